import math
import pickle
from itertools import product

import numpy as np
import pytest
import scipy.sparse as sp
import stim
from hypothesis import given
from hypothesis import strategies as st
from qiskit.quantum_info import Statevector
from reference import bits, brute_force, planted, proves_inconsistent, times
from samplers import FunctionSampler, on_stim
from scipy.stats import chisquare

import mod2vqls as mv

STEANE = bits("1010101/0110011/0001111")
WEIGHTS = st.sampled_from([1, 1, 0, -1, 0.25, 2.5, -0.75, 1e6, math.inf, -math.inf])


def lightest(A, b, *args, seed=0, **options):
    return mv.lightest(A, b, *args, method="variational", seed=seed, **options)


def with_light_solution(seed, rows, cols, weight):
    rng = np.random.default_rng(seed)
    A = rng.integers(2, size=(rows, cols), dtype=np.uint8)
    return A, times(A, rng.permutation(cols) < weight)


def weigh(x, weights):
    pairs = list(zip(x, weights, strict=True))
    if any(w == (math.inf if bit else -math.inf) for bit, w in pairs):
        return math.inf
    return sum(w for bit, w in pairs if bit and math.isfinite(w))


@given(st.integers(1, 6), st.lists(WEIGHTS, min_size=1, max_size=9), st.integers(0, 999))
def test_against_brute_force(rows, weights, seed):
    rng = np.random.default_rng(seed)
    A = (rng.random((rows, len(weights))) < rng.choice([0.2, 0.5])).astype(np.uint8)
    b = rng.integers(2, size=rows, dtype=np.uint8) * A.any(axis=1) if seed % 5 else A[:, 0] ^ 1
    best = min((weigh(bits(x), weights) for x in brute_force(A, b)), default=math.inf)
    found = lightest(sp.csr_array(A) if seed % 2 else A, b, weights, seed=seed)
    assert found.weight == best >= found.lower_bound
    if best == math.inf:
        left = b ^ times(A, np.isneginf(weights))
        assert found.x is None and found.optimal
        assert proves_inconsistent(found.certificate, A[:, np.isfinite(weights)], left)
    else:
        assert np.array_equal(times(A, found.x), b) and weigh(found.x, weights) == best


def test_it_finds_a_planted_solution_and_claims_no_proof():
    A, b = with_light_solution(0, 24, 48, 5)
    found = lightest(A, b, max_executions=400)
    assert np.array_equal(times(A, found.x), b)
    assert (found.weight, found.lower_bound, found.optimal) == (found.x.sum(), 1, False)
    assert found.weight <= 5 and found.improvements[-1][1] == found.weight
    assert found.executions == len(found.history) == 400
    assert found.shots == sum(record.shots for record in found.history)
    assert [record.cost is None for record in found.history[:25]] == [True] * 24 + [False]
    assert found.dropped == 0 and any("classical" in note for note in found.notes)
    assert found.improvements == lightest(A, b, max_executions=400).improvements


@pytest.mark.parametrize(("rows", "cols"), [(30, 600), (70, 130)])
def test_every_shot_solves_whichever_qubits_are_pivots(rows, cols):
    A, b = with_light_solution(1, rows, cols, 9)
    found = lightest(A, b, max_executions=4 * rows)
    assert found.dropped == 0 and found.history[rows].cost is not None
    assert all(np.array_equal(times(A, bits(x)), b) for x in found.counts())


@pytest.mark.parametrize("backend", [None, FunctionSampler(on_stim())], ids=["builtin", "stim"])
def test_the_shots_follow_the_exported_circuit(backend):
    A, b = planted(np.random.default_rng(2), 3, 8)
    weights = [1, 2, 0.5, -1, 1.5, 1, 0.7, 3]
    found = lightest(A, b, weights, shots=20_000, max_executions=4, backend=backend)
    circuit = pickle.loads(pickle.dumps(found)).circuit()
    state = Statevector(circuit.remove_final_measurements(inplace=False))
    odds = {x[::-1]: p for x, p in state.probabilities_dict(range(8)).items() if p > 1e-12}
    assert set(odds) == brute_force(A, b) and "ry" in circuit.count_ops()
    counts = [found.counts().get(x, 0) for x in odds]
    assert chisquare(counts, 20_000 * np.array([*odds.values()])).pvalue > 1e-3


@pytest.mark.parametrize("simplify", [True, False])
def test_it_learns_from_a_device_and_counts_its_jobs(simplify):
    (A, b), sampler = with_light_solution(3, 10, 26, 2), FunctionSampler(on_stim())
    found = lightest(A, b, backend=sampler, simplify=simplify, max_executions=33)
    assert found.weight == 2 and found.executions == len(sampler.jobs)
    last = sampler.jobs[-1][0]
    assert found.sent_circuit() == last.parameter_values.bind(last.circuit, ())
    assert any("simplified" in note for note in found.notes) == simplify


def test_steane_syndromes_on_aer():
    for syndrome in product((0, 1), repeat=3):
        found = lightest(STEANE, syndrome, backend="aer")
        assert tuple(times(STEANE, found.x)) == syndrome
        assert found.weight == max(syndrome) and found.optimal


def test_a_noisy_fake_device_gives_a_checked_solution():
    found = lightest(STEANE, "101", backend="fake:guadalupe")
    assert found.x.tolist() == [0, 0, 0, 0, 1, 0, 0]
    assert 0 < found.dropped < found.shots
    assert any("dropped" in note for note in found.notes)


def test_dropped_shots_are_counted_exactly():
    (A, b), measure, wrong = with_light_solution(4, 8, 22, 3), on_stim(gate_error=0.01), []

    def count(circuit, shots):
        rows = measure(circuit, shots)
        if "ry" in circuit.count_ops():
            wrong.extend((b != times(A, rows.T).T).any(axis=1))
        return rows

    found = lightest(A, b, backend=FunctionSampler(count), max_executions=80)
    assert found.dropped == sum(wrong) > 0
    assert np.array_equal(times(A, found.x), b)


@pytest.mark.parametrize("wrong_job", range(1, 22, 2))
def test_a_wrong_probe_proves_nothing_false(wrong_job):
    A = bits("11010010/01101001/10111000/00011101/11010010")
    b, measure = times(A, bits("01000110")), on_stim()

    def flip_once(circuit, shots):
        rows = measure(circuit, shots)
        rows[:, -wrong_job % rows.shape[1]] ^= len(sampler.jobs) == wrong_job
        return rows

    sampler = FunctionSampler(flip_once)
    found = lightest(A, b, backend=sampler, shots=16)
    assert np.array_equal(times(A, found.x), b)
    assert found.lower_bound <= min(x.count("1") for x in brute_force(A, b))


@pytest.mark.parametrize("chance", [0, 0.5, 1])
def test_a_broken_back_end_teaches_it_nothing(chance):
    (A, b), rng = with_light_solution(5, 30, 40, 6), np.random.default_rng(0)
    sampler = FunctionSampler(lambda c, shots: rng.random((shots, c.num_clbits)) < chance)
    found = lightest(A, b, backend=sampler, max_executions=120)
    assert (found.x, found.certificate, found.optimal) == (None, None, False)


@pytest.mark.parametrize("shape", [(12, 4), (6, 9)])
def test_a_certificate_from_a_device(shape):
    A, b = planted(np.random.default_rng(6), *shape)
    A[-1], b[-1] = A[0] ^ A[1], b[0] ^ b[1] ^ 1
    found = lightest(A, b, backend=FunctionSampler(on_stim()))
    assert proves_inconsistent(found.certificate, A, b)
    assert (found.x, found.weight, found.lower_bound) == (None, math.inf, math.inf)


def test_probabilities_are_log_odds():
    found = lightest("110/011", "11", None, [0.4, 0.01, 0.4])
    assert found.x.tolist() == [1, 0, 1] and found.weight == pytest.approx(2 * math.log(1.5))


def test_a_system_or_a_model_brings_its_probabilities():
    model = stim.DetectorErrorModel("error(0.4) D0\nerror(0.01) D0 D1\nerror(0.4) D1")
    system = mv.System("110/011", "11", probabilities=[0.4, 0.01, 0.4])
    assert lightest(system, None).x.tolist() == lightest(model, "11").x.tolist() == [1, 0, 1]
    assert lightest(system, None, 1).x.tolist() == [0, 1, 0]


def test_limits_and_ctrl_c_return_the_best_so_far():
    A, b = with_light_solution(7, 20, 50, 6)

    def interrupt(record):
        if record.index == 30:
            raise KeyboardInterrupt

    stopped = lightest(A, b, callback=interrupt)
    assert (stopped.interrupted, stopped.executions) == (True, 30)
    timed = lightest(A, b, seconds=0.2, max_executions=10**9)
    assert any("0.2 s" in note for note in timed.notes)
    frugal = lightest(A, b, max_shots=1000)
    assert frugal.shots <= 1000
    assert all(np.array_equal(times(A, found.x), b) for found in (stopped, frugal))
    early = lightest(A, b, max_executions=5)
    assert (early.x, early.weight, early.optimal) == (None, math.inf, False)


def test_a_failed_device_leaves_the_best_so_far_and_a_journal_goes_on(tmp_path):
    (A, b), measure = with_light_solution(8, 8, 24, 3), on_stim()

    def fail_late(circuit, shots):
        if len(failing.jobs) > 12:
            raise RuntimeError("broken")
        return measure(circuit, shots)

    failing, sampler = FunctionSampler(fail_late), FunctionSampler(measure)
    options = {"journal": tmp_path / "run.jsonl", "max_executions": 40}
    with pytest.raises(mv.BackendError) as caught:
        lightest(A, b, backend=failing, **options)
    assert np.array_equal(times(A, caught.value.result.x), b)
    first, again = (lightest(A, b, backend=sampler, **options) for _ in range(2))
    assert first.weight <= caught.value.result.weight
    assert len(sampler.jobs) == 40 - 12 and first.improvements == again.improvements


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "local"}, "classical, variational"),
        ({"prove": True}, "cannot prove"),
        ({"seconds": math.nan}, "seconds"),
        ({"shots": 0}, "shots"),
        ({"shots": 10**12}, "memory"),
        ({"max_shots": 100}, "max_shots is 100"),
        ({"weights": [1, 2]}, "2 entries"),
        ({"weights": 1, "probabilities": 0.1}, "not both"),
        ({"method": "classical", "backend": "aer"}, "leave out backend"),
        ({"backend": "fake:manila"}, "qubits"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(mv.InputError, match=message):
        mv.lightest(STEANE, "101", **({"method": "variational"} | options))


@pytest.mark.filterwarnings("ignore:::qiskit_ionq")
@pytest.mark.parametrize("simplify", [True, False])
@pytest.mark.parametrize("vendor", ["ibm", "ionq"])
def test_the_vendors_clients_on_their_mocks(request, tmp_path, vendor, simplify):
    service = request.getfixturevalue(vendor)
    options = {"backend": service.backend, "journal": tmp_path / "run.jsonl", "simplify": simplify}
    first, again = (lightest("110/011", "11", [1, 3, 1], **options) for _ in range(2))
    assert first.x.tolist() == again.x.tolist() == [1, 0, 1]
    assert len(service.jobs) == first.executions
