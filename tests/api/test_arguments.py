import os

import numpy as np
import pytest
import scipy.sparse as sp
from reference import bits, planted

import mod2vqls as mv

A, b = bits("101/110"), bits("10")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"b": None}, "b is missing"),
        ({"b": [1, 0, 1]}, "b has 3 entries, but A has 2 rows"),
        ({"A": [[1, 0], [1]]}, "row"),
        ({"A": [[0.5, 1], [1, 1]]}, "0.5"),
        ({"A": [[np.nan, 1], [1, 1]]}, "(?i)nan"),
        ({"method": "magic"}, "method must be one of auto, .*'magic'"),
        ({"method": mv.Gauss}, "method must be"),
        ({"solutions": 0}, "solutions .* not 0"),
        ({"max_executions": 0}, "max_executions .* not 0"),
        ({"max_shots": 2.5}, "max_shots .* not 2.5"),
        ({"max_wait": -1}, "max_wait .* not -1"),
        ({"seed": -1}, "seed .* not -1"),
        ({"debias": "no"}, "debias must be True, False or None"),
        ({"debias": True}, "IonQ.*not of builtin"),
        ({"debias": True, "backend": "aer"}, "IonQ.*not of aer"),
        ({"callback": 3}, "callback must be callable"),
        ({"executor": 3}, "executor must be"),
        ({"backend": "abacus"}, "'abacus'"),
        ({"backend": 3}, "backend must be"),
        ({"backend": "aer", "method": "gauss"}, "gauss runs on no back end"),
        ({"method": "rotations", "max_shots": 10}, "1024 shots, but max_shots is 10"),
        ({"method": mv.Variational(initial=[1, 2])}, "there are 3 parameters"),
        ({"method": mv.Variational(optimizer="sweep"), "backend": "aer"}, "needs the exact cost"),
        ({"method": mv.Variational(shots=None), "backend": "aer"}, "exact cost"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(mv.InputError, match=message) as caught:
        mv.solve(**({"A": A, "b": b} | arguments))
    assert "\n" not in str(caught.value)


@pytest.mark.parametrize(
    ("kind", "options", "message"),
    [
        (mv.Variational, {"ansatz": "spiral"}, "'spiral'"),
        (mv.Variational, {"cost": "cheap"}, "'cheap'"),
        (mv.Variational, {"optimizer": "luck"}, "'luck'"),
        (mv.Variational, {"shots": 0}, "shots"),
        (mv.Variational, {"target": 2}, "target"),
        (mv.Variational, {"layers": 3}, "brickwork"),
        (mv.Variational, {"optimizer": "sweep", "shots": 9}, "exact cost"),
        (mv.Variational, {"optimizer": "sweep", "ansatz": "brickwork"}, "rotations"),
        (mv.Variational, {"cost": "local", "shots": None}, "read from shots"),
        (mv.Adaptive, {"shots": 0}, "shots"),
        (mv.Gauss, {"threads": 0}, "threads"),
        (mv.Wiedemann, {"block": 100}, "block"),
        (mv.Wiedemann, {"block": 64, "sequences": 2}, "sequences"),
    ],
)
def test_bad_options(kind, options, message):
    with pytest.raises(mv.InputError, match=message):
        kind(**options)


def test_work_that_would_not_fit_is_refused():
    with pytest.raises(mv.InputError, match="state vector of 60 qubits"):
        mv.solve(*planted(np.random.default_rng(0), 3, 60), method="brickwork")
    size = 4_000_000
    ring = (
        sp.eye_array(size, format="csr") + sp.eye_array(size, k=1) + sp.eye_array(size, k=1 - size)
    )
    for method in "gauss", "adaptive":
        with pytest.raises(mv.InputError, match="wiedemann"):
            mv.solve(ring, np.zeros(size, bool), method=method)


def test_auto():
    rng = np.random.default_rng(0)
    assert mv.solve(*planted(rng, 6, 6), seed=0).method == "rotations"
    assert mv.solve(*planted(rng, 3, 5000), seed=0).method == "rotations"
    assert mv.solve(*planted(rng, 11, 11), seed=0).method == "adaptive"
    handed_over = mv.solve(bits("110/011/101"), bits("111"), seed=0)
    assert {record.method for record in handed_over.history} == {"rotations", "adaptive"}
    assert (handed_over.method, handed_over.converged) == ("adaptive", None)


def test_auto_turns_classical_only_without_a_back_end():
    A = sp.eye_array(60_000, format="csr")
    result = mv.solve(A, np.ones(60_000, bool))
    assert (result.method, result.executions) == ("sparse", 0)
    assert result.x.all()
    assert "classically" in result.notes[0]
    quantum = mv.solve(A, np.ones(60_000, bool), backend="builtin", max_executions=3)
    assert (quantum.method, quantum.status, quantum.executions) == ("adaptive", "not_found", 3)


def test_a_generator_is_a_seed():
    first, second = (mv.solve(A, b, seed=np.random.default_rng(5)) for _ in range(2))
    assert first.seed == second.seed
    assert first.history == second.history


def test_a_classical_result_has_no_circuit():
    with pytest.raises(mv.InputError, match="no circuit"):
        mv.solve(A, b, method="gauss").circuit()


@pytest.mark.parametrize(
    "keep_in",
    [
        lambda path: mv.solve("11", "1", journal=path),
        lambda path: mv.solve("11", "1", method=mv.Wiedemann(checkpoint=path)),
        lambda path: mv.factor(8051, relations=path),
    ],
    ids=["journal", "checkpoint", "relations"],
)
def test_a_file_to_resume_from_must_be_one(keep_in, tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    for path, cause in (3, "path, not 3"), ("", "empty"), (tmp_path, "folder"), (pipe, "regular"):
        with pytest.raises(mv.InputError, match=cause):
            keep_in(path)


def test_a_budget_may_be_huge():
    result = mv.solve("100/110/011", "110", method="rotations", max_executions=10**30, seed=1)
    assert result.x.tolist() == [1, 0, 0]
