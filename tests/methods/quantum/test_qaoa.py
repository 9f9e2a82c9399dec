import json
import pickle
from collections import Counter

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm2
from qiskit.circuit.library import DiagonalGate
from qiskit.quantum_info import Statevector
from reference import bits, times
from samplers import FunctionSampler
from structured import heawood, ring

import mod2vqls as mv
from mod2vqls.backends.builtin import layered
from mod2vqls.methods.quantum.qaoa import training

A, b = bits("1100/0111/1011/0001/1010/0000/1100"), bits("1011010")


def nearest(A, b, weights=None, method="qaoa", seed=0, **options):
    return mv.nearest(A, b, weights, method, seed=seed, **options)


def violated(A, b, weights):
    """For every x, in Qiskit's order."""
    xs = np.arange(2 ** A.shape[1])[:, None] >> np.arange(A.shape[1]) & 1
    return (xs @ A.T % 2 != b) @ weights


def frequencies(found):
    counts, n = Counter(found.counts()), len(found.x)
    return np.array([counts[f"{x:0{n}b}"[::-1]] for x in range(2**n)]) / counts.total()


@pytest.mark.parametrize("weights", [np.ones(7), np.array([0.3, 2, -1.5, 0, 1, 4, 1])])
def test_the_circuit_and_the_shots_follow_the_definition(weights):
    angles, V = [0.4, -0.7, 0.9, 0.2], violated(A, b, weights)
    defined = QuantumCircuit(4)
    defined.h(range(4))
    for gamma, beta in zip(angles[::2], angles[1::2], strict=True):
        defined.append(DiagonalGate(list(np.exp(-1j * gamma * V))), range(4))
        defined.rx(2 * beta, range(4))
    state = Statevector(mv.circuits.qaoa(A, b, 2, weights, False).assign_parameters(angles))
    assert state.equiv(Statevector(defined))
    number = state.expectation_value(mv.circuits.cost(A, b, "violations"))
    assert number == pytest.approx(state.probabilities() @ violated(A, b, np.ones(7)))
    found = nearest(A, b, weights, mv.QAOA(2, 100_000, initial=angles), max_executions=1)
    assert frequencies(found) == pytest.approx(state.probabilities(), abs=0.006)
    share = (frequencies(found) @ V - weights.clip(max=0).sum()) / np.abs(weights).sum()
    assert found.history[0].cost == pytest.approx(share)
    assert found.weight == pytest.approx(V.min()) and found.optimal


@pytest.mark.parametrize("n", [1, 7, 11, 13, 16, 17])
def test_every_kind_of_pass_matches_qiskit(n, monkeypatch):
    monkeypatch.setattr(layered, "_QUBITS_A_CALL", 15)
    rng = np.random.default_rng(n)
    A, b, angles = rng.random((n, n)) < 2 / n, rng.integers(2, size=n), rng.uniform(-1, 1, 4)
    state = Statevector(mv.circuits.qaoa(A, b, 2, measure=False).assign_parameters(angles))
    chances, V = state.probabilities(), violated(A, b, np.ones(n))
    found = nearest(A, b, method=mv.QAOA(2, None, initial=angles), max_executions=1)
    assert found.history[0].cost == pytest.approx(chances @ V / n, abs=1e-5)
    ones = [state.probabilities([qubit])[1] for qubit in range(n)]
    assert found.samples().xs.mean(axis=0) == pytest.approx(ones, abs=0.07)
    assert (b != times(A, found.samples().xs.T).T).mean() == pytest.approx(
        chances @ V / n, abs=0.03
    )


@pytest.mark.parametrize(
    ("A", "layers", "share"), [(ring(14), 3, 0.875), (heawood(), 1, 0.6924), (heawood(), 2, 0.7559)]
)
def test_exact_training_reaches_the_known_shares(A, layers, share):
    found = nearest(A, np.arange(len(A)) == 0, method=mv.QAOA(layers, None))
    first, *between, last = found.history
    assert 1 - last.cost == pytest.approx(share, abs=0.001)
    assert last.cost == min(record.cost for record in found.history)
    assert np.array_equal(last.parameters, found.parameters)
    assert (first.shots, last.shots, found.shots) == (1024, 1024, 2048) and len(between) > 5
    assert "exact costs are classical" in found.notes[0]


def powell(cost, start):
    from scipy.optimize import minimize

    minimize(cost, start, method="powell")


@pytest.mark.parametrize("optimizer", [None, "COBYLA", "spsa", "nelder-mead", powell])
def test_it_trains_although_the_first_shots_solve(optimizer):
    qaoa = mv.QAOA(1, optimizer=optimizer, initial=[0.3, -0.1])
    found = nearest(ring(6), np.ones(6), method=qaoa, max_executions=100)
    assert found.improvements == ((1, 0),) and found.history[0].cost > 0.4
    assert found.history[-1].cost < 0.3 and found.executions <= 100
    assert np.array_equal(found.history[-1].parameters, found.parameters)
    assert pickle.loads(pickle.dumps(found)).circuit() == found.circuit()


@pytest.mark.parametrize("shots", [None, 1024])
def test_every_budget_ends_with_a_measured_x(shots):
    for budget in {"max_executions": 2}, {"max_shots": 1024}, {"seconds": 1e-9}:
        found = nearest(ring(9), np.ones(9), method=mv.QAOA(shots=shots), **budget)
        assert sum(found.counts().values()) == 1024 and found.weight == 1
        assert found.shots <= budget.get("max_shots", 2048)


@pytest.mark.filterwarnings("ignore:::qiskit_ionq")
@pytest.mark.parametrize("backend", ["aer", "ibm", "ionq", "fake:manila"])
def test_devices_agree_with_the_simulator(backend, request):
    if backend in ("ibm", "ionq"):
        backend = request.getfixturevalue(backend).backend
    A, b, qaoa = bits("110/011/100"), bits("101"), mv.QAOA(1, 2000)
    found, ours = (
        nearest(A, b, method=qaoa, backend=on, max_executions=4) for on in (backend, None)
    )
    costs = [[record.cost for record in each.history[:3]] for each in (found, ours)]
    assert costs[0] == pytest.approx(costs[1], abs=0.06) and found.x.tolist() == [1, 0, 0]
    assert found.sent_circuit().num_parameters == 0


def test_a_journal_goes_on_and_pays_for_nothing_twice(tmp_path, monkeypatch):
    rng = np.random.default_rng(0)
    sampler = FunctionSampler(lambda _, shots: rng.integers(2, size=(shots, 4)))

    def run(most):
        options = {"backend": sampler, "journal": tmp_path / "run.jsonl", "max_executions": most}
        found = nearest(A, b, method=mv.QAOA(1, 64, "spsa"), **options)
        return found, sum(map(len, sampler.jobs))

    for most in 4, 9, 9, 14:
        found, paid = run(most)
        assert found.executions == paid == most
    monkeypatch.setattr(training, "_LONG_STEP", 0.3)  # As another machine's rounding would.
    again, paid = run(14)
    assert (again.executions, paid, again.weight) == (14, 14, found.weight)


def test_long_layers_report_and_can_be_interrupted(monkeypatch):
    monkeypatch.setattr(layered, "_QUBITS_WORTH_PROGRESS", 1)

    def progress(step):
        if (step.stage, step.done, step.total) == ("layers of execution 3", 1, 3):
            raise KeyboardInterrupt

    found = nearest(A, b, method=mv.QAOA(shots=None), progress=progress)
    assert found.interrupted and found.executions == 2 and found.x is not None


@pytest.mark.parametrize("shape", [(0, 0), (0, 3), (3, 0), (2, 2)])
def test_a_matrix_without_ones(shape):
    found = nearest(np.zeros(shape, int), np.ones(shape[0], int))
    assert (len(found.x), found.weight, found.executions) == (shape[1], shape[0], 1)


def test_noise_is_weighed_before_anything_is_sent():
    options = {"method": mv.QAOA(2, 8), "backend": mv.Noisy(0.2, readout=0.1), "max_executions": 1}
    plan = mv.dry_run(mv.nearest, A, b, **options)
    assert plan.fault_free == pytest.approx(0.8**plan.two_qubit_gates * 0.9**4)
    with pytest.warns(mv.SolverWarning, match=f"no fault is {plan.fault_free:.2g}"):
        nearest(A, b, **options)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: nearest(ring(40), np.ones(40)), "state vector of 40 qubits"),
        (lambda: nearest(A, b, method=mv.QAOA(shots=None), backend="noisy:0"), "exact cost"),
        (lambda: nearest(A, b, method=mv.QAOA(optimizer=lambda *_: 0)), "without calling"),
        (lambda: nearest(A, b, simplify=False), "simplify does not apply"),
        (lambda: nearest(A, b, prove=True), "cannot prove"),
        (lambda: mv.circuits.qaoa(A, b, 1, [np.inf] * 7), "must be finite"),
        (lambda: mv.solve(A, b, method="qaoa"), "which is a method of nearest"),
        (lambda: mv.QAOA(0), "layers must be"),
        (lambda: mv.QAOA(optimizer="sweep"), "optimizer must be"),
        (lambda: mv.QAOA(initial=[1, 2]), "6 parameters"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(mv.InputError, match=message):
        call()


def test_the_command(cli, tmp_path):
    mv.write(path := tmp_path / "system.cnf", mv.System(A, b))
    plot, qasm = tmp_path / "run.svg", tmp_path / "qaoa.qasm"
    flags = "--layers", 1, "--exact", "--json", "--plot", plot, "--circuit", qasm
    code, out, _ = cli("nearest", path, *flags)
    assert (code, json.loads(out)["method"], json.loads(out)["layers"]) == (0, "qaoa", 1)
    assert "exact mean" in plot.read_text() and qasm2.load(qasm).num_qubits == 4
    code, _, errors = cli("nearest", path, "--layers", 2, "--degree", 2)
    assert code == 2 and "--layers does not apply" in errors
