"""The commands `lightest` and `nearest`, with their quantum methods."""

import json
from pathlib import Path

import numpy as np
import pytest
from matplotlib.image import imread
from qiskit import qasm2

LIGHTEST = "lightest named.txt --method variational --seed 1"
NEAREST = "nearest ring.txt --rhs 111 --method local --seed 1"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("ring.txt").write_text("1 1 0\n0 1 1\n1 0 1\n")
    Path("named.txt").write_text("rain + sun = 1\nsun + wind = 1\n")


@pytest.fixture
def run(cli):
    return lambda line: cli(*line.split())


def strict(text):
    return json.loads(text, parse_constant=pytest.fail)


def test_for_a_person(run):
    code, out, err = run(LIGHTEST)
    assert code == 0 and "classical help" in err
    assert "weight 1, proved optimal\nrain = 0, sun = 1, wind = 0\nchecked" in out
    code, out, _ = run(NEAREST)
    assert code == 0 and "weight 1" in out and "violates equation " in out


@pytest.mark.parametrize(
    ("text", "x", "weight"),
    [
        ("1\n3\n1.5\n", "101", 2.5),
        ("# rain, sun, wind\r\n[1, inf, 1e-1]", "101", 1.1),
        ("-inf 0 −2", "101", -2),
        ("2;.5;2", "010", 0.5),
    ],
)
def test_weights(run, text, x, weight):
    Path("w").write_bytes(text.encode())
    _, out, err = run(f"{LIGHTEST} --weights w --json")
    answer = strict(out)
    assert "in the order rain, sun, wind\n" in err
    assert (answer["x"], answer["weight"], answer["optimal"]) == (x, weight, True)
    assert answer["names"] == ["rain", "sun", "wind"] and answer["executions"] > 2


def test_weights_of_equations_from_numpy(run):
    np.save("w.npy", [3, 0.5, 2])
    answer = strict(run(f"{NEAREST} --weights w.npy --json")[1])
    assert (answer["violated"], answer["weight"], answer["method"]) == ("010", 0.5, "local")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1\nheavy\n1", "w: line 2: 'heavy' is not a number"),
        ("1\n1\nnan", "line 3"),
        ("1\n1\n1e999", "line 3"),
        ("1\ninf\n1", "line 2: the weight inf must be finite"),
        ("1,,1,1", "line 1: a weight is missing"),
        ("1 1 1\n\n1", "line 3: too many"),
        ("1", "too few weights: there are 1, but A has 3 equations"),
    ],
)
def test_bad_weights(run, text, message):
    Path("w").write_text(text)
    code, out, err = run(f"{NEAREST} --weights w")
    assert (code, out) == (2, "") and message in err


def test_no_solution_and_none_found(run):
    line = "lightest ring.txt --rhs 111 --method variational"
    code, out, _ = run(f"{line} --json")
    answer = strict(out)
    assert (code, answer["certificate"], answer["status"]) == (3, "111", "inconsistent")
    assert answer["x"] is answer["weight"] is answer["lower_bound"] is None
    assert "mod2vqls nearest" in run(line)[1]
    assert run(f"{line} --max-executions 1 --circuit c.qasm --plot p.png")[0] == 4
    Path("w").write_text("inf inf 1")
    code, out, _ = run(f"{LIGHTEST} --weights w")
    assert code == 3 and "barred" in out and "nearest" not in out


def test_solve_points_a_person_to_nearest(run):
    line = "solve ring.txt --rhs 111"
    assert "mod2vqls nearest" in run(line)[1]
    assert all("nearest" not in run(f"{line} {flag}")[1] for flag in ("--json", "--dimacs"))


@pytest.mark.parametrize("line", [LIGHTEST, NEAREST])
def test_a_dry_run_sends_and_writes_nothing(run, line, monkeypatch):
    monkeypatch.setattr("mod2vqls.backends.devices.device.Device.run", pytest.fail)
    code, out, _ = run(f"{line} --backend aer --dry-run --json --journal j --max-executions 70")
    assert (code, strict(out)["max_executions"]) == (0, 70) and strict(out)["two_qubit_gates"]
    assert not Path("j").exists()


@pytest.mark.parametrize(("line", "bits"), [(LIGHTEST, (5, 3)), (NEAREST, (6, 6))])
def test_plots_and_circuits(run, line, bits):
    assert run(f"{line} --plot p.png --circuit whole.qasm")[0] == 0
    assert run(f"{line} --backend aer --circuit sent.qasm --sent")[0] == 0
    assert imread("p.png").std() > 0.01
    assert tuple(qasm2.load(f"{name}.qasm").num_clbits for name in ("whole", "sent")) == bits


@pytest.mark.parametrize(
    "line",
    [
        "lightest link.png --method variational --plot kept.png",
        "circuit link.png -o kept.png",
        "circuit ring.txt --rhs link.png -o kept.png",
        "circuit named.txt --journal link.png -o kept.png",
        f"{LIGHTEST} --weights link.png --plot kept.png",
        f"{LIGHTEST} --weights link.png --journal kept.png",
        f"{NEAREST} --journal link.png --circuit kept.png",
    ],
)
def test_no_output_replaces_a_file_that_is_read_or_kept(run, line):
    Path("kept.png").write_text("1 1 1")
    Path("link.png").hardlink_to("kept.png")
    code, _, err = run(line)
    assert code == 2 and "different files" in err
    assert Path("kept.png").read_text() == "1 1 1"
