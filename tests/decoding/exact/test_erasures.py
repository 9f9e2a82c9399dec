"""Columns that cost nothing, or nothing once their herald has fired, are decoded exactly."""

import numpy as np
import pytest
import scipy.sparse as sp
import stim
from codes import bicycle
from reference import rank, times

import mod2vqls as mv


def repetition(n):
    return sp.eye_array(n - 1, n) + sp.eye_array(n - 1, n, k=1), sp.eye_array(1, n)


def heralded(circuit, qubits, chance):
    circuit.append("HERALDED_ERASE", qubits, chance)
    for k in range(len(qubits)):
        circuit.append("DETECTOR", [stim.target_rec(k - len(qubits))])


@pytest.mark.parametrize("n", [5, 17, 40, 3000])
def test_a_code_that_is_all_erased_has_no_gap(n):
    H, L = repetition(n)
    syndromes = np.eye(3, n - 1, k=-1)
    assert mv.Decoder(H, 0.5, L).decode(syndromes).gaps.tolist() == [0, 0, 0]
    each = np.full((3, n), 0.5)
    each[1, n // 2] = 0
    assert mv.Decoder(H, 0.1, L).decode(syndromes, each).gaps.tolist() == [0, np.inf, 0]


@pytest.mark.parametrize("others", [0, 0.01])
@pytest.mark.parametrize("room", [1 << 16, 8], ids=["kernel", "general"])
def test_erasures_of_a_bicycle_code_against_ranks(monkeypatch, others, room):
    monkeypatch.setattr("mod2vqls.decoding.exact.erasures._CORE_WORDS", room)
    rng, (H, dual) = np.random.default_rng(0), bicycle(144, 12, 12)
    L = mv.logicals(H, dual)[0]
    erased = rng.random((60, 144)) < np.linspace(0.2, 0.6, 60)[:, None]
    errors = erased & (rng.random(erased.shape) < 0.5)
    out = mv.Decoder(H, 0.1, L).decode(times(H, errors.T).T, np.where(erased, 0.5, others))
    open_ = np.array([rank(np.vstack([H, L])[:, kept]) > rank(H[:, kept]) for kept in erased])
    assert 10 < open_.sum() < 50 and np.array_equal(out.gaps == 0, open_)
    assert out.solved.all() and not out.x[~erased].any() and not out.weights.any()
    assert np.array_equal(out.observables[~open_], times(L, errors.T).T[~open_])


def test_heralded_bits_are_never_mispredicted_while_one_is_left():
    circuit = stim.Circuit()
    heralded(circuit, range(25), 0.8)
    circuit.append("M", range(25))
    for k in range(24):
        circuit.append("DETECTOR", [stim.target_rec(k - 25), stim.target_rec(k - 24)])
    circuit.append("OBSERVABLE_INCLUDE", [stim.target_rec(-1)], 0)
    fired, flips = circuit.compile_detector_sampler(seed=1).sample(4000, separate_observables=True)
    out, lost = mv.Decoder(circuit).decode(fired), fired[:, :25].all(axis=1)
    assert lost.any() and np.array_equal(out.gaps == 0, lost)
    assert np.array_equal(out.observables[~lost], flips[~lost])


@pytest.mark.parametrize("room", [1 << 16, 8], ids=["kernel", "general"])
def test_a_heralded_qubit_takes_one_of_its_four_errors(monkeypatch, room):
    monkeypatch.setattr("mod2vqls.decoding.exact.erasures._CORE_WORDS", room)
    rng, (x, z) = np.random.default_rng(1), bicycle(72, 12, 6)
    code = mv.stabilizer_code(x=x, z=z)
    flips = np.vstack([code.A, code.observables]).reshape(-1, 72, 3)
    flips = np.pad(flips, [(0, 0), (0, 0), (0, 1)]).reshape(-1, 288)
    H, L = np.vstack([np.repeat(np.eye(72, dtype=np.uint8), 4, 1), flips[:72]]), flips[72:]
    erased = rng.random((40, 72)) < np.linspace(0.1, 0.5, 40)[:, None]
    errors = np.eye(4, dtype=np.uint8)[rng.integers(4, size=(40, 72))] * erased[..., None]
    errors, chances = errors.reshape(40, -1), np.repeat(rng.uniform(0.05, 0.2, 72), 4)
    out = mv.Decoder(H, chances, L, effort="fast").decode(times(H, errors.T).T)
    kept = np.repeat(erased, 4, axis=1)
    open_ = np.array([rank(flips[:, k]) > rank(flips[:72, k]) for k in kept])
    assert 5 < open_.sum() < 35 and np.array_equal(out.gaps == 0, open_)
    assert np.array_equal(out.x.reshape(40, 72, 4).sum(axis=2), erased)
    assert np.array_equal(out.observables[~open_], times(L, errors.T).T[~open_])


def test_an_erasure_that_explains_nothing_leaves_the_shot_to_the_search():
    H, L = repetition(40)
    chances, error = np.where(np.arange(40) < 10, 0.5, 0.01), np.isin(np.arange(40), [2, 30])
    out = mv.Decoder(H, chances, L).decode(times(H.astype(np.uint8), error))
    assert np.array_equal(out.x, error) and out.gaps > 0
