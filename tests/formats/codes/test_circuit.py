import numpy as np
import pytest
import stim

import mod2vqls as mv

SMALL = "R 0 1\nX_ERROR(0.125) 0\nM 0 1\nDETECTOR rec[-2]\nOBSERVABLE_INCLUDE(0) rec[-2]\n"


@pytest.mark.parametrize("spell_out", [str, repr])
def test_a_circuit_is_read_as_its_model(load, tmp_path, spell_out):
    circuit = stim.Circuit.generated(
        "surface_code:rotated_memory_x", distance=3, rounds=4, after_clifford_depolarization=0.01
    )
    found, expected = load(spell_out(circuit)), mv.System(circuit.detector_error_model())
    assert (found.A != expected.A).nnz == (found.observables != expected.observables).nnz == 0
    assert np.array_equal(found.probabilities, expected.probabilities)
    assert repr(mv.Decoder.from_dem(tmp_path / "input")) == repr(mv.Decoder(expected))


@pytest.mark.parametrize(
    "text",
    [SMALL, SMALL.lower(), "# a { comment\n" + "H 1\n" * 20 + SMALL, f"REPEAT 1 {{\n{SMALL}}}"],
)
def test_short_circuits_are_recognised(load, text):
    for options in {}, {"format": "stim"}:
        assert load(text, **options).probabilities.tolist() == [0.125]


def test_disjoint_errors_are_approximated_with_a_note(load):
    system = load(SMALL.replace("X_ERROR", "HERALDED_ERASE"))
    assert "taken as independent" in system.notes[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SMALL.replace("M 0", "MEASURE 0"), "line 3: Stim cannot read"),
        (f"{SMALL}H[open", "line 6: Stim cannot read"),
        (f"REPEAT 2 {{\n{SMALL}", "line 6: the file is truncated"),
        (f"REPEAT 999999999999 {{\n{SMALL}}}", "past the limit"),
        (SMALL.replace("R 0", "RX 0"), "non-deterministic"),
        (SMALL.replace("-2", "-3"), "Stim makes no error model"),
        (SMALL.replace("0.125", "0"), "add its noise"),
        ("X_ERROR(0.1) 0\nCX 0 1\nM 0 1", "no DETECTOR"),
    ],
)
def test_refusals(refusal, text, message):
    assert message in refusal(text)


def test_observables_with_pauli_targets_alone(load):
    text = "R 0\nOBSERVABLE_INCLUDE(0) Z0\nX_ERROR(0.125) 0\nOBSERVABLE_INCLUDE(0) Z0\n"
    for shown in text, text.lower(), "I 1\n" * 500 + text:
        system = load(shown)
        assert (system.probabilities.tolist(), system.observables.shape) == ([0.125], (1, 1))
