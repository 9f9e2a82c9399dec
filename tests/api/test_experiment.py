"""`Experiment`, `Shots` and `dry_run`: the parts that `solve` is made of, called alone."""

import json
import pickle
from dataclasses import asdict

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter
from qiskit.circuit.library import efficient_su2
from qiskit.quantum_info import Statevector
from reference import bits, times

import mod2vqls as mv
from mod2vqls.backends.devices import compiler

A, b = bits("101/110"), bits("10")
BASIS_STATE = [np.pi, 0, 0]


def turning(gate):
    circuit = QuantumCircuit(3)
    getattr(circuit, gate)(Parameter("t"), 0)
    return circuit


@pytest.mark.parametrize("backend", [None, "aer", mv.Noisy(0)], ids=str)
@pytest.mark.parametrize("ansatz", ["rotations", "brickwork", efficient_su2(3, reps=1)], ids=len)
def test_whole_distributions_against_qiskit(ansatz, backend):
    with mv.Experiment(A, b, ansatz, backend, seed=0) as lab:
        angles = np.random.default_rng(0).uniform(0, 3, len(lab.start))
        shots = lab.run(angles, shots=8000)
    circuit = mv.circuits.variational(A, b, ansatz=ansatz, measure=False)
    chances = Statevector(circuit.assign_parameters(angles)).probabilities()
    seen = np.bincount(np.hstack([shots.xs, shots.ys]) @ (1 << np.arange(5)), minlength=32)
    assert np.abs(seen / 8000 - chances).max() < 0.02
    assert shots.valid.all() and np.array_equal(shots.parameters, angles)
    assert (shots.xs.dtype, shots.ys.dtype, len(shots)) == (np.uint8, np.uint8, 8000)


def test_noisy_shots_are_raw():
    shots = mv.Experiment(A, b, backend=mv.Noisy(0.1, readout=0.1), seed=0).run([1, 2, 3], 333)
    assert np.array_equal(shots.violated, (shots.ys != b).sum(axis=1))
    assert np.array_equal(shots.valid, (shots.ys == times(A, shots.xs.T).T).all(axis=1))
    assert 0.3 < shots.valid.mean() < 0.8 and sum(shots.counts().values()) == 333
    assert np.array_equal(pickle.loads(pickle.dumps(shots)).ys, shots.ys)


def test_it_routes_once_and_counts_what_was_sent(monkeypatch):
    routings, lay_out = [], compiler.lay_out
    monkeypatch.setattr(compiler, "lay_out", lambda *given: routings.append(1) or lay_out(*given))
    seen = []
    with mv.Experiment("111/110", "10", backend="fake:manila", callback=seen.append) as lab:
        lab.run(lab.start, 100)
        lab.run([lab.start, BASIS_STATE], 50)
    gates = lab.sent_circuit().num_nonlocal_gates()
    assert (len(routings), lab.executions, lab.shots, lab.two_qubit_gates) == (1, 3, 200, 3 * gates)
    assert seen == list(lab.history) and seen[-1].parameters.tolist() == BASIS_STATE
    with pytest.raises(mv.InputError, match="closed"):
        lab.run(lab.start)


@pytest.mark.filterwarnings("ignore:::qiskit_ionq")
@pytest.mark.parametrize("vendor", ["ibm", "ionq"])
def test_a_batch_is_one_job_and_a_journal_pays_once(vendor, request, tmp_path):
    service, batches = request.getfixturevalue(vendor), []
    for _ in range(2):
        with mv.Experiment(A, b, backend=service.backend, journal=tmp_path / "paid") as lab:
            batches.append(lab.run([BASIS_STATE, [0, np.pi, 0], lab.start], 64))
            with pytest.raises(mv.InputError, match="97 of the budget's 100"):
                lab.run([lab.start] * 98, 1)
        assert len(service.on("submit")) == 1 and lab.executions == 3
    assert [each.counts() for each in batches[0][:2]] == [{"100": 64}, {"010": 64}]
    assert np.array_equal(batches[0][2].xs, batches[1][2].xs)


def test_a_journal_has_one_writer_and_one_ansatz(tmp_path):
    path = tmp_path / "journal"
    with mv.Experiment(A, b, turning("ry"), journal=path) as lab:
        lab.run([np.pi])
        with pytest.raises(mv.InputError, match="another process"):
            mv.Experiment(A, b, turning("ry"), journal=path)
    with pytest.raises(mv.InputError, match="belongs to another method"):
        mv.Experiment(A, b, turning("rz"), journal=path)
    with mv.Experiment(A, b, turning("ry"), journal=path) as again:
        assert again.seed == lab.seed


def test_a_budget_refuses_a_whole_batch_before_any_of_it():
    lab = mv.Experiment(A, b, max_executions=3, max_shots=250)
    lab.run(lab.start, 100)
    for count, shots, limit in (3, 1, "max_executions"), (2, 100, "max_shots"):
        with pytest.raises(mv.InputError, match=limit):
            lab.run([lab.start] * count, shots)
    assert len(lab.run([lab.start] * 2, 75)) == 2 and lab.shots == 250
    assert lab.run(np.zeros((0, 3))) == []


@pytest.mark.parametrize(
    ("angles", "shots", "message"),
    [
        ([1, 2], 1, "3 parameters"),
        ([[[1, 2, 3]]], 1, "shape"),
        ([1, 2, np.nan], 1, "finite"),
        ([1, 2, 3], 0, "shots must be"),
        ([1, 2, 3], 10**15, "memory"),
    ],
)
def test_bad_arguments(angles, shots, message):
    with pytest.raises(mv.InputError, match=message):
        mv.Experiment(A, b).run(angles, shots)


def test_it_measures_what_solve_does():
    result = mv.solve(A, b, method="rotations", seed=5, max_executions=1)
    lab = mv.Experiment(A, b, seed=5)
    assert np.array_equal(lab.run(lab.start).xs, result.samples().xs)


@pytest.mark.parametrize(
    ("function", "options"),
    [
        (mv.solve, {"method": "rotations", "max_executions": 7}),
        (mv.solve, {"method": "adaptive", "solutions": 2}),
        (mv.lightest, {"method": "variational", "shots": 32}),
        (mv.nearest, {"method": "dqi"}),
    ],
)
def test_a_dry_run_is_the_command_s(cli, tmp_path, function, options):
    mv.write(path := tmp_path / "system.txt", mv.System(A, b))
    options |= {"backend": "noisy:0.01", "journal": tmp_path / "journal", "seed": 0}
    plan = mv.dry_run(function, A, b, **options)
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]
    words = function.__name__, path, "--dry-run", *flags
    assert json.loads(cli(*words, "--json")[1]) == json.loads(json.dumps(asdict(plan)))
    assert cli(*words)[1] == f"{plan}\n" and not options["journal"].exists()
    ran = function(A, b, **options)
    assert ran.executions <= plan.executions >= plan.jobs and ran.shots <= plan.shots


def test_what_a_dry_run_refuses():
    assert mv.dry_run(mv.kernel, A, left=True, method="adaptive").qubits >= 4
    with pytest.raises(mv.InputError, match="classical"):
        mv.dry_run(mv.kernel, A)
    with pytest.raises(mv.InputError, match=r"dry_run\(mod2vqls.solve, A, b\)"):
        mv.dry_run(A, b)
    with pytest.raises(mv.InputError, match="option of a method"):
        mv.dry_run(mv.solve, A, b, shots=5)
