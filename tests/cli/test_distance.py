"""The command `distance` on codes as people hold them."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
import stim
from codes import STEANE

import mod2vqls as mv

FILES = {
    "x": "IIIXXXX\nIXXIIXX\nXIXIXIX",
    "z": "IIIZZZZ\nIZZIIZZ\nZIZIZIZ",
    "eight": "XXXXXXXX\nZZZZZZZZ\nIXIXYZYZ\nIXZYIXZY\nIYXZXZIY",
    "five": "XZZXI\nIXZZX\nXIXZZ\nZXIXZ",
    "bell": "XX\nZZ",
    "gauges": "XXII\nIIXX\nZIZI\nIZIZ",
    "gx": "1100\n0011",
    "gz": "1010\n0101",
    "parts": "11110000\n00001111",
    "steane": "0001111\n0110011\n1010101",
    "hamming": "# generator matrix\n"
    "G = [1 0 0 0 1 1 0; 0 1 0 0 1 0 1; 0 0 1 0 0 1 1; 0 0 0 1 1 1 1]",
}


@pytest.fixture
def run(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).write_text(text)
    np.savez("css.npz", Hx=STEANE, Hz=STEANE)
    return lambda line: cli(*line.split())


@pytest.mark.parametrize(
    ("words", "parameters", "reading"),
    [
        ("x --dual z", "[[7, 1, 3]]", "stabilisers"),
        ("eight", "[[8, 3, 3]]", "stabilisers"),
        ("five --dual five", "[[5, 1, 3]]", "stabilisers"),
        ("bell", "[[2, 0, 2]]", "stabilisers"),
        ("css.npz", "[[7, 1, 3]]", "stabilisers"),
        ("parts --stabilizers", "[[4, 2, 2]]", "stabilisers"),
        ("gauges --gauges", "[[4, 1, 2]]", "a subsystem code"),
        ("gx --dual gz --gauges", "[[4, 1, 2]]", "a subsystem code"),
        ("steane --dual steane", "[[7, 1, 3]]", "a CSS code's parity checks"),
        ("steane", "[7, 4, 3]", "parity checks"),
        ("hamming --generator", "[7, 4, 3]", "a generator matrix"),
        ("hamming --no-generator", "[7, 3, 4]", "parity checks"),
    ],
)
def test_parameters_and_how_the_file_was_read(run, words, parameters, reading):
    code, out, err = run(f"distance {words}")
    assert code == 0 and f"code: {parameters}\n" in out
    assert f"taken as {reading}" in err and "warning" not in err


def test_a_file_that_says_generator_gets_a_warning(run):
    assert re.search("warning: .*--generator", run("distance hamming")[2])


def test_the_witness_is_a_pauli_string(run):
    fields = json.loads(run("distance eight --json")[1])
    assert (fields["n"], fields["k"], len(fields["x"])) == (8, 3, 24)
    for text in fields["pauli"], re.search("x = (.*)", run("distance eight")[1])[1]:
        witness = stim.PauliString(text)
        assert (len(witness), witness.weight) == (8, 3)
        assert all(witness.commutes(stim.PauliString(row)) for row in FILES["eight"].split())


@pytest.mark.parametrize("name", ["five", "css.npz", "steane"])
def test_json_is_what_python_gives(run, name):
    printed = json.loads(run(f"distance {name} --seed 1 --at-least 3 --json")[1])
    found = mv.distance(mv.read(name), seed=1, at_least=3).to_dict()
    assert printed | {"seconds": 0} == found | {"seconds": 0}


def test_a_circuit_s_witness_is_its_errors(run):
    circuit = stim.Circuit.generated(
        "repetition_code:memory", distance=3, rounds=2, after_clifford_depolarization=0.01
    )
    circuit.to_file("memory.stim")
    errors = re.findall(r"column \d+: (.*)", run("distance memory.stim")[1])
    certain = stim.DetectorErrorModel("\n".join(re.sub(r"\(.*\)", "(1)", line) for line in errors))
    fired, flipped, _ = certain.compile_sampler().sample(1)
    assert len(errors) == 3 and flipped.all() and not fired.any()


def test_chosen_observables_give_no_parameters(run):
    Path("logical").write_text("ZZZZZ")
    out = run("distance five --observables logical")[1]
    assert "flips an observable: weight 3" in out and "code:" not in out


@pytest.mark.parametrize("words", ["five", "steane --dual steane"])
def test_at_least(run, words):
    assert "at least 3: yes" in run(f"distance {words} --at-least 3")[1]
    code, out, _ = run(f"distance {words} --at-least 4 --json")
    assert code == 0 and json.loads(out)["at_least"] is False


def test_a_bound_left_open_is_exit_code_4(run, monkeypatch):
    x = np.ones(7, np.uint8)
    found = mv.Optimum(x=x, weight=7, lower_bound=2, method="classical", seed=0, seconds=0)
    monkeypatch.setattr("mod2vqls.api.distance.search", lambda *_, **__: found)
    code, out, _ = run("distance steane --at-least 3")
    assert code == 4 and "code: [7, 4, 2 to 7]\nat least 3: not settled" in out


@pytest.mark.parametrize(("words", "files"), [("five", 1), ("steane --dual steane", 2)])
def test_each_side_has_a_checkpoint_that_another_code_leaves_alone(run, words, files):
    assert run(f"distance {words} --checkpoint proof")[0] == 0
    assert sorted(map(str, Path().glob("proof*"))) == ["proof", "proof.dual"][:files]
    code, out, err = run(f"distance {words} --checkpoint proof")
    assert code == 0 and "weight 3, proved" in out and "resumed" in err
    kept = Path("proof").read_bytes()
    assert run("distance eight --checkpoint proof")[0] == 2
    assert Path("proof").read_bytes() == kept


def test_other_commands_warn_on_strings_unless_told(run):
    Path("shots").write_text("0001\n")
    for line in "lightest five --rhs 0001", "decode five --in shots --errors":
        assert "stabilizer_code (--stabilizers)" in run(line)[2]
        _, out, err = run(f"{line} --stabilizers")
        assert ("X0 = 1" in out or out == "1" + "0" * 14 + "\n") and "warning" not in err


def test_convert_keeps_a_code_or_says_that_it_does_not(run):
    assert "--stabilizers" in run("convert five bits.npz")[2]
    assert run("convert gauges code.npz --gauges")[0] == 0
    assert "[[4, 1, 2]]" in run("distance code.npz")[1]
    assert run("convert gauges gauges --gauges --to json")[0] == 2


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("gauges", "XXII and ZIZI.*--gauges"),
        ("gx --dual gz", "do not commute.*--gauges"),
        ("x --dual steane", "plain matrix"),
        ("gauges --gauges --generator", "cannot go with --gauges"),
        ("five --at-least 0", "--at-least must be"),
        ("five --checkpoint five", "different files"),
        ("- --dual -", "standard input"),
    ],
)
def test_refusals(run, words, message):
    code, out, err = run(f"distance {words}")
    assert (code, out) == (2, "") and re.search(message, err)
