import json
import math
import pickle
from collections import Counter

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm2
from qiskit.circuit.library import grover_operator
from qiskit.quantum_info import Statevector
from reference import bits, brute_force, planted, rank, strings, times
from samplers import FunctionSampler

import mod2vqls as mv
from mod2vqls.study.blocks import speed_up

A, b = bits("1101/0110/1011/0011"), bits("1100")  # Of rank 3.


def solve(A, b, *, method="amplify", seed=0, **options):
    return mv.solve(A, b, method=method, seed=seed, **options)


def frequencies(result):
    counts, n = Counter(result.counts()), result.solutions.shape[1]
    return np.array([counts[f"{x:0{n}b}"[::-1]] for x in range(2**n)]) / result.shots


@pytest.mark.parametrize("b", [b, bits("1000"), bits("0000")])
@pytest.mark.parametrize("rounds", [0, 1, 2, 5])
def test_whole_distributions_are_those_of_qiskit_s_grover_operator(b, rounds):
    grover = QuantumCircuit(8)
    grover.h(range(4))
    for _ in range(rounds):
        grover.compose(grover_operator(mv.circuits.oracle(A, b)), inplace=True)
    exact = Statevector(grover).probabilities()
    assert exact[:16].sum() == pytest.approx(1)
    result = solve(A, b, method=mv.Amplify(rounds, 100_000), max_executions=1)
    ours = Statevector(result.circuit().remove_final_measurements(inplace=False))
    assert ours.probabilities() == pytest.approx(exact, abs=1e-9)
    assert frequencies(result) == pytest.approx(exact[:16], abs=0.007)
    assert result.products == 2 * rounds * 100_000


@pytest.mark.parametrize(("A", "b"), [(A, b), (bits("110/"), [0]), (np.zeros((0, 2), int), [])])
def test_the_oracle_turns_the_signs_of_the_solutions(A, b):
    oracle, n = mv.circuits.oracle(A, b), A.shape[1]
    start = Statevector.from_label("0" * len(A) + "+" * n)
    signs = start.evolve(oracle).data[: 2**n] * 2 ** (n / 2)
    solutions = brute_force(A, np.array(b))
    assert signs == pytest.approx([(-1) ** (f"{x:0{n}b}"[::-1] in solutions) for x in range(2**n)])


@pytest.mark.parametrize(("m", "n", "most"), [(40, 40, 40), (12, 300, 12), (40, 40, 6)])
def test_the_blocks_follow_the_rank_that_it_does_not_know(m, n, most):
    rng, factors = np.random.default_rng(m + n), []
    for seed in range(25):
        A = rng.integers(2, size=(m, most)) @ rng.integers(2, size=(most, n)) % 2
        result = solve(A, b := times(A, rng.integers(2, size=n)), seed=seed)
        assert np.array_equal(times(A, result.x), b)
        factors.append(result.products / 2 ** (rank(A) / 2))
    assert 1 < np.mean(factors) < 4


def test_the_rounds_depend_on_the_shape_and_the_readings_alone():
    def rounds_sent(A):
        zeros = FunctionSampler(lambda _, shots: np.zeros((shots, 6), np.uint8))
        return solve(A, [1] * 6, backend=zeros, max_executions=9).products

    assert rounds_sent(np.eye(6, dtype=int)) == rounds_sent(np.ones((6, 6), int)) > 9 * 2 * 32


def test_it_gathers_all_solutions_and_says_what_it_knows():
    A, b = planted(np.random.default_rng(1), 5, 9)
    result = solve(A, b, solutions=1000)
    assert strings(result.solutions) == brute_force(A, b)
    assert "tiny chance" in result.notes[-1] and "eliminates" in result.notes[0]
    assert rank(mv.kernel(A, method="amplify", seed=0)) == 9 - rank(A)
    none = solve(np.eye(9, dtype=int), np.zeros(9), nonzero=True)
    assert none.status == "not_found" and "only solution, but for a tiny" in none.notes[-1]


def test_without_a_solution_it_ends_unaided():
    result = solve(np.vstack([np.eye(40, dtype=int)] * 2), np.arange(80) == 3)
    assert (result.status, result.certificate) == ("not_found", None)
    assert result.executions < 100 and "no shot solved" in result.notes[-1]
    assert pickle.loads(pickle.dumps(result)).products == result.products


@pytest.mark.filterwarnings("ignore:::qiskit_ionq")
@pytest.mark.parametrize("backend", ["aer", "ibm", "ionq", "fake:manila"])
def test_devices_solve_and_a_journal_replays(backend, request, tmp_path):
    if backend in ("ibm", "ionq"):
        backend = request.getfixturevalue(backend).backend
    options = {"backend": backend, "journal": tmp_path / "run.jsonl"}
    first, again = (
        solve(bits("11/01"), [1, 1], method=mv.Amplify(shots=200), **options) for _ in range(2)
    )
    assert first.counts()["01"] > 120 and again.counts() == first.counts()
    assert "1 of the executions came from" in again.notes[-1]
    assert not any("eliminates" in note for note in first.notes)


def test_the_study_s_model_of_noise_is_near_a_simulation():
    A, b, device = bits("110/011/001"), bits("101"), mv.Noisy(0.01)
    options = {"method": mv.Amplify(1, 2000), "backend": device}
    plan = mv.dry_run(mv.solve, A, b, **options)
    assert plan.fault_free == pytest.approx(0.99**plan.two_qubit_gates)
    measured = solve(A, b, **options).counts()["011"] / 2000
    assert measured * 8 / 3 == pytest.approx(speed_up(3, plan.fault_free), rel=0.1)


def test_a_circuit_that_noise_would_drown_is_warned_of_once():
    options = {"method": mv.Amplify(9, 4), "backend": "noisy:0.2", "max_executions": 2}
    with pytest.warns(mv.SolverWarning, match="meets no fault") as caught:
        result = solve(bits("11/11"), [0, 1], **options)
    assert len(caught) == 1 and str(caught[0].message) in result.notes


def test_a_dry_run_sizes_the_longest_circuit():
    plan = mv.dry_run(mv.solve, A, b, method="amplify")
    circuit = solve(A, b, method=mv.Amplify(math.floor(math.pi))).circuit()
    assert (plan.qubits, plan.depth, plan.fault_free) == (8, circuit.depth(), None)
    assert mv.dry_run(mv.solve, np.eye(60, dtype=int), np.ones(60), method="amplify").depth > 10**9


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: solve(np.eye(200, dtype=int), np.ones(200)), r"about 10\^30 rounds"),
        (lambda: solve(np.eye(30, dtype=int), np.ones(30), backend="noisy:0"), "25,735 rounds"),
        (lambda: solve(A, b, method=mv.Amplify(shots=9), max_shots=8), "takes 9 shots"),
        (lambda: solve(A, b, backend="fake:manila"), "needs 8 qubits"),
        (lambda: solve(A, b, rounds=2), r"Amplify\(rounds="),
        (lambda: mv.Amplify(-1), "rounds must be"),
        (lambda: mv.Amplify(shots=None), "shots must be"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(mv.InputError, match=message):
        call()


def test_the_command(cli, tmp_path):
    mv.write(path := tmp_path / "system.cnf", mv.System(A, b))
    code, out, _ = cli("solve", path, "--rounds", 2, "--json", "--plot", tmp_path / "run.svg")
    answer = json.loads(out)
    assert (code, answer["method"], answer["products"]) == (0, "amplify", 4 * answer["shots"])
    assert cli("circuit", path, "--rounds", 2, "--start", "-o", tmp_path / "out.qasm")[0] == 0
    assert qasm2.load(tmp_path / "out.qasm").num_clbits == 4
