import pickle
import signal
import tracemalloc
from itertools import product

import numpy as np
import pytest
import scipy.sparse as sp
import stim
import structured
from codes import STEANE, bicycle
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import bits, times

import mod2vqls as mv
from mod2vqls.methods.classical import decoding

EFFORTS = "fast", "balanced", "thorough"


def surface_model(distance=3, p=0.01, **options):
    noise = {"after_clifford_depolarization": p, "before_measure_flip_probability": p}
    circuit = stim.Circuit.generated(
        "surface_code:rotated_memory_z", distance=distance, rounds=distance, **noise
    )
    return circuit.detector_error_model(**options)


@pytest.fixture(scope="module")
def gross():
    H = bicycle(144, 12, 12)[0]
    errors = (np.random.default_rng(0).random((600, 144)) < 0.06).astype(np.uint8)
    return H, errors, times(H, errors.T).T


@settings(max_examples=150)
@given(st.integers(0, 10**6), st.sampled_from(["shared", "call", "shot"]), st.booleans())
def test_against_brute_force(seed, given_for, ordered):
    """With repeated and empty columns, empty rows, and probabilities at both ends."""
    rng = np.random.default_rng(seed)
    rows, cols, shots = rng.integers(7), rng.integers(9), 12
    A, L = (
        (rng.random((rows, cols)) < 0.35) * 1,
        rng.integers(2, size=(rng.choice([0, 2, 70]), cols)),
    )
    p = rng.choice([0, 1e-30, 0.01, 0.1, 0.1, 0.3, 0.5, 0.9, 1], (shots, cols))
    p = p if given_for == "shot" else np.tile(p[0], (shots, 1))
    syndromes = rng.integers(2, size=(shots, rows))
    decoder = mv.Decoder(A, p[0] if given_for == "shared" else None, L, effort="thorough")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(decoding, "_ORDERED_UP_TO", 1000 * ordered)
        out = decoder.decode(syndromes, {"shared": None, "call": p[0], "shot": p}[given_for])
    xs = np.array(list(product((0, 1), repeat=cols)), np.uint8).reshape(2**cols, cols)
    for shot, x in enumerate(out.x):
        allowed = ~np.where(xs, p[shot] == 0, p[shot] == 1).any(axis=1)
        possible = xs[(syndromes[shot] == times(A, xs.T).T).all(1) & allowed]
        assert out.solved[shot] == bool(len(possible))
        if out.solved[shot]:
            assert (possible == x).all(axis=1).any()
            chosen = p[shot][(x == 1) & (p[shot] < 1)]
            assert out.weights[shot] == pytest.approx(np.log((1 - chosen) / chosen).sum())
        else:
            assert not x.any() and out.weights[shot] == np.inf
    assert np.array_equal(out.observables, times(L, out.x.T).T)


@pytest.mark.parametrize("effort", EFFORTS)
def test_every_single_error_of_the_steane_code(effort):
    out = mv.Decoder(STEANE, 0.01, effort=effort).decode(STEANE.T)
    assert np.array_equal(out.x, np.eye(7))


def test_more_effort_is_lighter_and_nearly_always_as_light_as_the_error(gross):
    H, errors, syndromes = gross
    weights = [mv.Decoder(H, effort=effort).decode(syndromes).weights for effort in EFFORTS]
    assert weights[0].sum() > weights[1].sum() > weights[2].sum()
    assert np.mean(weights[2] <= errors.sum(axis=1)) > 0.98


def test_it_agrees_with_matching():
    import pymatching

    A = structured.toric_code(6)[0]
    rng = np.random.default_rng(0)
    p = rng.uniform(0.02, 0.12, 72)
    syndromes = times(A, (rng.random((1000, 72)) < p).T).T
    matching = pymatching.Matching.from_check_matrix(A, weights=np.log((1 - p) / p))
    least = matching.decode_batch(syndromes) @ np.log((1 - p) / p)
    found = mv.Decoder(A, p, effort="thorough").decode(syndromes).weights
    assert (found >= least - 1e-4).all() and np.mean(found <= least + 1e-4) > 0.99


def test_an_answer_depends_on_its_shot_alone(gross, monkeypatch):
    H, _, syndromes = gross
    monkeypatch.setattr(decoding, "_WORTH_A_THREAD", 1)
    whole = mv.Decoder(H, 0.06, threads=1).decode(syndromes).x
    decoder, order = mv.Decoder(H, 0.06, threads=3), np.random.default_rng(0).permutation(600)
    assert np.array_equal(decoder.decode(syndromes[order]).x, whole[order])
    assert np.array_equal(decoder.decode(syndromes, np.full((600, 144), 0.06)).x, whole)
    assert all(np.array_equal(decoder.decode(syndromes[k]).x, whole[k]) for k in range(40))
    assert np.array_equal(
        pickle.loads(pickle.dumps(decoder)).decode(sp.csr_array(syndromes)).x, whole
    )
    for width in 16, 32:
        monkeypatch.setattr("mod2vqls.gf2.lanes.native_width", width.__int__)
        assert np.array_equal(decoder.decode(syndromes).x, whole)
    assert not np.array_equal(mv.Decoder(H, 0.06, seed=1).decode(syndromes).x, whole)


def test_erasures_are_filled_from_each_shot_s_probabilities(gross):
    H, rng = gross[0], np.random.default_rng(1)
    erased = rng.random((100, 144)) < 0.4
    syndromes = times(H, (erased & (rng.random(erased.shape) < 0.5)).T).T
    for elsewhere in 0, 1e-9:
        out = mv.Decoder(H).decode(syndromes, np.where(erased, 0.5, elsewhere))
        assert out.solved.all() and np.mean(out.weights == 0) > 0.95
        assert elsewhere or not out.x[~erased].any()


def test_a_dense_matrix_that_defeats_belief_propagation_is_still_solved():
    rng = np.random.default_rng(0)
    A, syndromes = rng.integers(2, size=(40, 70)), rng.integers(2, size=(20, 40))
    out = mv.Decoder(A, effort="fast").decode(syndromes)
    assert np.array_equal(times(A, out.x.T).T, syndromes) and out.weights.mean() < 14


def test_from_a_model_or_its_file(tmp_path):
    model = surface_model(decompose_errors=True)
    model.to_file(tmp_path / "model.dem")
    fired, flipped, _ = model.compile_sampler(seed=1).sample(2000)
    predicted = mv.Decoder.from_dem(model).predict(fired)
    assert np.array_equal(mv.Decoder.from_dem(tmp_path / "model.dem").predict(fired), predicted)
    assert np.mean(predicted != flipped) < np.mean(flipped) / 3


def test_no_shots_and_one_syndrome():
    decoder = mv.Decoder(STEANE, observables="1111111")
    for none in [], np.zeros((0, 3), bool):
        assert decoder.decode(none).x.shape == (0, 7) and decoder.predict(none).shape == (0, 1)
    out = decoder.decode("101")
    assert (out.x.tolist(), out.solved, out.weights) == (bits("0000100").tolist(), True, 1)
    assert decoder.predict([1, 0, 1]).tolist() == [1]


def test_predict_holds_no_x(monkeypatch):
    monkeypatch.setattr("mod2vqls.api.decoder._BYTES_AT_ONCE", 1 << 20)
    decoder = mv.Decoder(np.tile(STEANE, 1000), observables=np.ones(7000, int))
    syndromes = np.ones((20_000, 3), np.uint8)
    decoder.predict(syndromes[:2])
    tracemalloc.start()
    assert decoder.predict(syndromes).all()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20_000 * 7000 / 20


def test_ctrl_c_stops_every_thread(gross, monkeypatch):
    relay, steps = decoding.relay, []

    def endless(*arguments):
        next(relay(*arguments))
        while True:
            steps.append(0)
            if len(steps) == 50:
                signal.raise_signal(signal.SIGINT)
            yield

    monkeypatch.setattr(decoding, "relay", endless)
    with pytest.raises(KeyboardInterrupt):
        mv.Decoder(gross[0], threads=2).decode(np.tile(gross[2], (4, 1)))


def test_a_wrong_answer_is_caught(monkeypatch):
    monkeypatch.setattr(decoding.Engine, "_propagate", lambda _, p, batch, t: batch.solved.fill(1))
    with pytest.raises(RuntimeError, match="failed its check"):
        mv.Decoder(STEANE).decode("101")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: mv.Decoder(STEANE, [0.1] * 6 + [np.nan]), r"probabilities\[6\] is nan"),
        (lambda: mv.Decoder(STEANE, weights=[np.nan] * 7), r"weights\[0\] is nan"),
        (lambda: mv.Decoder(STEANE, 0.1, weights=1), "not both"),
        (lambda: mv.Decoder(STEANE, effort="best"), "fast, balanced, thorough"),
        (lambda: mv.Decoder(STEANE, threads=0), "threads must be"),
        (lambda: mv.Decoder(STEANE, observables="11"), "observables has 2 columns"),
        (lambda: mv.Decoder.from_dem(STEANE), "DetectorErrorModel"),
        (lambda: mv.Decoder(STEANE).decode([[1, 0]]), "2 entries, but A has 3 rows"),
        (lambda: mv.Decoder(STEANE).decode(["101"], np.ones((2, 7))), "there are 1 shots"),
        (lambda: mv.Decoder(STEANE).decode(["101"], [[0] * 6 + [2]]), r"\[0, 6\] is 2"),
        (lambda: mv.Decoder("11/11").predict(["11", "10"]), "shot 1, counted from 0"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(mv.InputError, match=message):
        call()
