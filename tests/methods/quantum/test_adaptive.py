from collections import Counter

import numpy as np
import pytest
from qiskit.quantum_info import Statevector
from qiskit_aer.primitives import SamplerV2
from reference import bits, brute_force, planted, proves_inconsistent, rank, strings, times
from samplers import FunctionSampler, on_stim
from scipy.stats import chisquare

import mod2vqls as mv
from mod2vqls.backends.builtin import simulator
from mod2vqls.circuits.adaptive import Probe


@pytest.mark.parametrize("shape", [(1, 1), (40, 40), (64, 63), (70, 600), (600, 70), (600, 511)])
def test_one_shot_an_equation(shape):
    A, b = planted(np.random.default_rng(0), *shape)
    result = mv.solve(A, b, method="adaptive", seed=0)
    assert np.array_equal(times(A, result.x), b)
    assert result.shots == result.executions <= shape[0] + 1
    assert result.qubits == sum(shape) + 1


@pytest.mark.parametrize(
    ("backend", "shape"), [(SamplerV2(), (6, 8)), ("aer", (36, 40)), (None, (100, 130))]
)
def test_the_same_controller_solves_on_aer_and_stim(backend, shape):
    A, b = planted(np.random.default_rng(1), *shape)
    result = mv.solve(
        A, b, method="adaptive", backend=backend or FunctionSampler(on_stim()), seed=0
    )
    assert np.array_equal(times(A, result.x), b)
    assert result.shots == result.executions <= shape[0] + 1


def test_a_certificate_on_stim_is_counted():
    rng, sampler = np.random.default_rng(2), FunctionSampler(on_stim())
    A, b = rng.integers(2, size=(30, 20), dtype=np.uint8), rng.integers(2, size=30, dtype=np.uint8)
    result = mv.solve(A, b, method="adaptive", backend=sampler)
    assert proves_inconsistent(result.certificate, A, b)
    assert 31 < result.executions == len(sampler.jobs) <= 30 + 20 + 3


def test_the_simulator_reads_what_both_forms_of_each_probe_read(monkeypatch):
    measure, stim, compared = simulator.Simulator._measure, on_stim(), []

    def compare(self, circuit, shots, seed):
        block = measure(self, circuit, shots, seed)
        if isinstance(circuit, Probe):
            built, form = circuit.build(), circuit.for_device()
            assert built.num_nonlocal_gates() == circuit.two_qubit_gates
            assert (stim(built, 8) == block[circuit.network.free == 1, 0]).all()
            assert (stim(form.circuit, 8) == block[form.bits, 0]).all()
            assert not np.delete(block, form.bits).any()
            compared.append((form.circuit.num_nonlocal_gates(), circuit.two_qubit_gates))
        return block

    monkeypatch.setattr(simulator.Simulator, "_measure", compare)
    rng = np.random.default_rng(3)
    for density in 0.1, 0.5:
        A = (rng.random((25, 22)) < density).astype(np.uint8)
        mv.solve(A, rng.integers(2, size=25) * A.any(axis=1), method="adaptive")
    short, full = np.array(compared).T
    assert (short <= full).all()
    assert short.sum() < full.sum() / 2


def test_the_final_state_is_all_solutions_equally():
    A, b = bits("110100/011010/101110"), bits("101")
    circuit = mv.solve(A, b, method="adaptive").circuit().remove_final_measurements(inplace=False)
    state = {k[::-1]: p for k, p in Statevector(circuit).probabilities_dict().items() if p > 1e-12}
    assert state == pytest.approx({f"{x}1011": 1 / 16 for x in brute_force(A, b)})


@pytest.mark.parametrize("backend", [None, FunctionSampler(on_stim())], ids=["builtin", "stim"])
def test_samples_are_uniform(backend):
    A, b = planted(np.random.default_rng(4), 9, 14)
    counts = mv.solve(A, b, method=mv.Adaptive(shots=8000), backend=backend, seed=0).counts()
    assert set(counts) == brute_force(A, b)
    assert chisquare(list(counts.values())).pvalue > 1e-3


def test_the_first_solution_is_uniform():
    runs = (mv.solve(bits("1100/0111"), "10", method="adaptive", seed=seed) for seed in range(400))
    counts = Counter(run.x.tobytes() for run in runs)
    assert len(counts) == 4
    assert chisquare(list(counts.values())).pvalue > 1e-3


def test_asked_for_more_it_returns_all_and_stops():
    A, b = planted(np.random.default_rng(5), 5, 17)
    result = mv.solve(A, b, method="adaptive", solutions=10**9, seed=0)
    assert len(strings(result.solutions)) == len(result.solutions) == 2 ** (17 - rank(A))
    assert result.executions < 5 + 10
    assert result.notes == ("the system has only 4,096 solutions, so no more exist",)


@pytest.mark.parametrize("garbage", ["zeros", "ones", "random"])
@pytest.mark.parametrize("shape", [(30, 30), (40, 20), (3, 3)])
def test_a_broken_back_end_never_gives_a_wrong_verdict(garbage, shape):
    rng = np.random.default_rng(6)
    A, b = planted(rng, *shape)
    chance = {"zeros": 0, "ones": 1, "random": 0.5}[garbage]
    sampler = FunctionSampler(
        lambda circuit, shots: rng.random((shots, circuit.num_clbits)) < chance
    )
    result = mv.solve(A, b, method="adaptive", backend=sampler, max_executions=150)
    assert result.certificate is None
    assert result.status == "not_found" or shape == (3, 3)
    assert all(np.array_equal(times(A, x), b) for x in result.solutions)


@pytest.mark.parametrize("wrong_job", range(1, 9))
@pytest.mark.parametrize("consistent", [True, False])
def test_it_recovers_from_a_wrong_probe(wrong_job, consistent):
    A = bits("110100/011010/101110/000111/100001/010011")
    b = times(A, bits("101101")) ^ bits("000000" if consistent else "100000")
    measure = on_stim()

    def flip_once(circuit, shots):
        rows = measure(circuit, shots)
        rows[:, -1] ^= len(sampler.jobs) == wrong_job
        return rows

    sampler = FunctionSampler(flip_once)
    result = mv.solve(A, b, method="adaptive", backend=sampler)
    assert result.status == ("solved" if consistent else "inconsistent")


def test_close_votes_get_more_shots():
    A, b = planted(np.random.default_rng(7), 14, 14)
    sampler = FunctionSampler(on_stim(gate_error=0.04))
    result = mv.solve(A, b, method=mv.Adaptive(shots=16), backend=sampler)
    assert np.array_equal(times(A, result.x), b)
    assert result.history[0].shots == 16 < max(record.shots for record in result.history)
