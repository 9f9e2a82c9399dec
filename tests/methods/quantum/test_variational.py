import tracemalloc

import numpy as np
import pytest
from reference import bits, planted, strings, times
from scipy.optimize import minimize

import mod2vqls as mv
from mod2vqls.gf2.dense import echelon
from mod2vqls.methods.quantum.optimizers import SCIPY_MINIMISERS, first_simplex
from mod2vqls.study.instances import xorsat

A, b = planted(np.random.default_rng(0), 6, 6)


@pytest.mark.parametrize("method", ["rotations", "brickwork"])
@pytest.mark.parametrize("n", [1, 4, 7, 9])
def test_the_paper_s_sizes_converge(method, n):
    A, b = planted(np.random.default_rng(n), n, n)
    result = mv.solve(A, b, method=method, seed=n)
    assert result.converged
    assert result.history[-1].cost <= 0.5 < min([r.cost for r in result.history[:-1]], default=1)
    assert result.shots == 1024 * result.executions
    assert np.array_equal(times(A, result.x), b)


@pytest.mark.parametrize("method", ["rotations", "brickwork", "local", "adaptive", "auto"])
def test_no_quantum_method_eliminates(monkeypatch, method):
    monkeypatch.delattr(echelon.Steps, "eliminate")
    monkeypatch.setattr("mod2vqls.gf2.small.calls.jobs", None)
    assert mv.solve(A, b, method=method, seed=0).status == "solved"
    with pytest.raises(AttributeError):
        mv.solve(A, b, method="gauss")


@pytest.mark.parametrize("name", [*SCIPY_MINIMISERS, "Nelder-Mead"])
def test_every_scipy_minimiser_lowers_the_cost(name):
    method = mv.Variational(optimizer=name, shots=None, initial=[2, 1, 1.2])
    result = mv.solve(bits("100/110/011"), "110", method=method, seed=0)
    assert result.history[0].cost > 0.5
    assert (result.converged, result.x.tolist()) == (True, [1, 0, 0])


def test_a_callable_optimizer_and_its_restarts():
    starts = []

    def one_look(cost, start):
        starts.append(start)
        assert 0.5 < cost(start) <= 1

    result = mv.solve(A, b, method=mv.Variational(optimizer=one_look, restarts=2), seed=0)
    assert (result.executions, result.converged) == (3, False)
    assert np.allclose(starts[0], np.pi / 2)
    assert not np.allclose(starts[1], starts[2])
    with pytest.raises(mv.InputError, match="without calling"):
        mv.solve(A, b, method=mv.Variational(optimizer=lambda cost, start: start))


def test_the_first_simplex_is_cobyla_s():
    ours, theirs = [], []

    def recording(points):
        return lambda x: points.append(x.copy()) or float(np.sin(3 * x + np.arange(6)).sum())

    first_simplex(recording(ours), np.ones(6))
    minimize(recording(theirs), np.ones(6), method="COBYLA")
    assert np.allclose(ours, theirs[:7])


def test_a_tight_target():
    result = mv.solve(A, b, method=mv.Variational(target=0.01), seed=0)
    assert result.converged
    assert mv.theory.cost(A, b, result.parameters) < 0.03


def test_stop_at_the_first_checked_sample():
    result = mv.solve(A, b, method=mv.Variational(stop="first", shots=8), seed=0)
    assert [record.solutions for record in result.history] == [0] * (result.executions - 1) + [1]
    assert (result.status, result.converged) == ("solved", False)


def test_budgets_are_hard_and_samples_are_kept():
    seen = []
    result = mv.solve(A, b, method="rotations", max_executions=2, callback=seen.append, seed=0)
    assert (result.status, result.converged, result.executions) == ("solved", False, 2)
    assert seen == list(result.history)
    for optimizer in "cobyla", "spsa", "bfgs":
        method = mv.Variational(optimizer=optimizer)
        assert mv.solve(A, b, method=method, max_shots=3500, seed=0).shots == 3072


def test_ctrl_c_reports_what_was_found():
    def interrupt(record):
        if record.index == 2:
            raise KeyboardInterrupt

    result = mv.solve(A, b, callback=interrupt, seed=0)
    assert (result.interrupted, result.executions, result.status) == (True, 2, "solved")


@pytest.mark.parametrize("cost", ["global", "swap"])
def test_the_zero_vector_counts_as_a_miss(cost):
    method = mv.Variational(cost=cost, initial=[0, 0, 0])
    result = mv.solve(bits("110/011"), "00", method=method, nonzero=True, max_executions=1)
    assert (result.history[0].cost, result.status) == (1, "not_found")


@pytest.mark.parametrize("method", ["rotations", "local"])
def test_a_hopeless_run_warns_first(method):
    with pytest.warns(mv.SolverWarning, match="stall.*adaptive") as caught:
        mv.solve(*planted(np.random.default_rng(0), 40, 40), method=method, max_executions=2)
    assert caught[0].filename == __file__


@pytest.mark.filterwarnings("ignore::mod2vqls.SolverWarning")
def test_rotations_stays_sparse():
    A, x = xorsat(np.random.default_rng(0), 100_000, 100_000)
    tracemalloc.start()
    result = mv.solve(A, times(A, x), method="rotations", max_executions=2)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (result.executions, result.qubits, result.two_qubit_gates) == (2, 200_000, 600_000)
    assert peak < 200e6


@pytest.mark.parametrize("seed", range(3))
def test_local_solves_large_xorsat(seed):
    A, x = xorsat(np.random.default_rng(seed), 500, 1000)
    result = mv.solve(A, times(A, x), method="local", max_executions=300, seed=seed)
    assert np.array_equal(times(A, result.x), times(A, x))
    assert (result.method, result.converged, result.shots) == (
        "local",
        True,
        64 * result.executions,
    )


@pytest.mark.parametrize("shape", [(1, 1), (9, 9), (120, 120), (50, 110), (90, 30)])
def test_the_sweep_takes_n_plus_one_evaluations(shape):
    A, b = planted(np.random.default_rng(1), *shape)
    result = mv.solve(A, b, method=mv.Variational(optimizer="sweep"))
    assert (result.executions, result.shots, result.converged) == (shape[1] + 1, 0, True)
    assert np.array_equal(times(A, result.x), b)


def test_the_sweep_passes_the_underflow_of_doubles():
    b = np.arange(1100) % 2
    result = mv.solve(np.eye(1100, dtype=bool), b, method=mv.Variational(optimizer="sweep"))
    assert strings(result.solutions) == strings([b])


@pytest.mark.parametrize(
    ("options", "part"),
    [
        ({"optimizer": "sweep"}, "no shot is measured"),
        ({"shots": None}, "exact costs"),
        ({"shots": None, "ansatz": "brickwork"}, "exact costs"),
        ({"cost": "local"}, "local search"),
        ({"stop": "first"}, "check of every measured x"),
        ({}, None),
    ],
)
def test_a_note_names_the_classical_part(options, part):
    result = mv.solve("100/110/011", "110", method=mv.Variational(**options), seed=1)
    assert [part in note for note in result.notes if "classical" in note] == [True] * bool(part)
