"""Detector error models, against Stim's own parser."""

import subprocess
import sys

import numpy as np
import pytest
import stim
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import dense

import mod2vqls as mv
from mod2vqls.inputs.qec import statements


def assert_is(system, model):
    errors = [each for each in model.flattened() if each.type == "error"]
    A = np.zeros((model.num_detectors, len(errors)), int)
    L = np.zeros((model.num_observables, len(errors)), int)
    for column, error in enumerate(errors):
        for target in error.targets_copy():
            if not target.is_separator():
                (A if target.is_relative_detector_id() else L)[target.val, column] ^= 1
    assert np.array_equal(dense(system.A), A)
    assert np.array_equal(dense(system.observables), L)
    assert system.probabilities.tolist() == [error.args_copy()[0] for error in errors]


TAG = st.sampled_from(["", "", "[a]", "[# D1 } (x)]"])
SMALL = st.integers(0, 4)
GROUP = st.lists(st.builds("{}{}".format, st.sampled_from("DDDdL"), SMALL), min_size=1, max_size=3)
TARGETS = st.lists(GROUP.map(" ".join), max_size=3).map(" ^ ".join)
LINE = st.one_of(
    st.builds("error{}({!r}) {}".format, TAG, st.floats(0, 1, allow_subnormal=False), TARGETS),
    st.builds("\tERROR( 1e-3 )\t{}  # D7 {{".format, TARGETS),
    st.builds("detector{}(1, -2.5) D{}".format, TAG, SMALL),
    st.builds("logical_observable{} L{}".format, TAG, SMALL),
    st.builds("shift_detectors{}(0, 1) {}".format, TAG, SMALL),
    st.just("\n# a comment\nshift_detectors 1"),
)
MODELS = st.recursive(
    LINE,
    lambda inner: (
        st.lists(inner, min_size=2, max_size=4).map("\n".join)
        | st.builds("repeat{} {} {{\n{}\n}}".format, TAG, st.integers(0, 3), inner)
    ),
    max_leaves=12,
)


@settings(max_examples=200)
@given(MODELS, st.sampled_from([20, 2**20]))
def test_agrees_with_stim(load, tmp_path, monkeypatch, text, chunk):
    monkeypatch.setattr(statements, "_CHUNK", chunk)
    model = stim.DetectorErrorModel(text)
    system = load(text)
    assert_is(system, model)
    assert_is(mv.System(model), model)
    mv.write(tmp_path / "out.dem", system)
    assert_is(system, stim.DetectorErrorModel.from_file(tmp_path / "out.dem"))


def test_a_generated_circuit(load):
    circuit = stim.Circuit.generated(
        "surface_code:rotated_memory_x", distance=3, rounds=9, after_clifford_depolarization=0.01
    )
    model = circuit.detector_error_model(decompose_errors=True)
    assert "repeat" in str(model)
    for system in load(str(model)), mv.System(model):
        assert_is(system, model)
    assert (load(repr(model)).A != system.A).nnz == 0
    assert mv.rank(model) == model.num_detectors
    with pytest.raises(mv.InputError, match=r"System\(circuit\)"):
        mv.rank(circuit)


def test_a_published_model(codes):
    system = mv.read(codes / "surf_d3.dem")
    assert (system.A.shape, mv.rank(system)) == ((24, 221), 24)
    assert_is(system, stim.DetectorErrorModel.from_file(codes / "surf_d3.dem"))


def test_reading_needs_no_stim():
    code = (
        "import sys; sys.modules['stim'] = None; import mod2vqls; print(mod2vqls.read('-').A.nnz)"
    )
    text = b"error(0.1) D0 D1 ^ D1 L0"
    assert subprocess.check_output([sys.executable, "-c", code], input=text).strip() == b"1"


def test_a_huge_block_that_holds_no_error_is_quick(spell):
    assert spell("error(0.1) D1\nrepeat 999999999999999 {\nshift_detectors 7\n}") == "0/1"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("error(0.1) D0\nerror(1.5) D1", "line 2: the probability 1.5"),
        ("error(0.1) D0\n\nerror(0.1) D", "line 3: 'error(0.1) D' is malformed"),
        ("error(0.1) D0 ^", "line 1"),
        ("error(0.1) D-1", "line 1"),
        ("error(0,1) D1", "line 1"),
        ("error(0.1) D0\nfault(0.1) D1", "line 2: 'fault(0.1) D1' is not an instruction"),
        ("error(0.1) D0\nrepeat 2 {\nerror(0.1) D0", "line 2: the file is truncated"),
        ("error(0.1) D0\n}", "line 2: '}' closes no block"),
        ("#\nrepeat 99999999999 {\nerror(0.1) D0\n}", "line 2: 99,999,999,999 columns are past"),
        ("repeat 99999 {\n" * 90 + "error(0.1) D0\n" + "}\n" * 90, "limit"),
        ("repeat 1 {\n" * 5000, "line 101: the blocks nest past the limit"),
        ("error(0.1) D0\nerror(0.1) D99999999999", "line 2"),
        ("error(0.1) L99999999999", "limit"),
        ("error(0.1) D" + "9" * 30, "limit"),
        ("shift_detectors 4294967296\nerror(0.1) D0", "limit"),
    ],
)
def test_refusals(refusal, text, message):
    assert message in refusal(text)
