import pickle
import signal
import tracemalloc
from itertools import combinations, product

import numpy as np
import pytest
import scipy.sparse as sp
import stim
import structured
from codes import STEANE, bicycle, extended_residue_code
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import bits, times

import mod2vqls as mv
from mod2vqls.decoding import engine, ordered
from mod2vqls.decoding.relay import driver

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


@settings(max_examples=200)
@given(
    st.integers(0, 10**6),
    st.sampled_from(["shared", "call", "shot"]),
    st.sampled_from(["table", "ordered", "growing"]),
    st.booleans(),
)
def test_against_brute_force(seed, given_for, path, with_halves):
    """With repeated and empty columns, empty rows, and probabilities at both ends."""
    rng = np.random.default_rng(seed)
    rows, cols, shots = rng.integers(7), rng.integers(9), 12
    A, L = (
        (rng.random((rows, cols)) < 0.35) * 1,
        rng.integers(2, size=(rng.choice([0, 2, 70]), cols)),
    )
    if with_halves:  # Three columns a qubit: X, Y and Z.
        A, L = np.kron(A[:3, :3], [[1, 1, 0], [0, 1, 1]]), np.kron(L[:, :3], [1, 1, 0])
        rows, cols = A.shape
    p = rng.choice([0, 1e-30, 0.01, 0.1, 0.1, 0.3, 0.5, 0.9, 1], (shots, cols))
    p = p if given_for == "shot" else np.tile(p[0], (shots, 1))
    syndromes = rng.integers(2, size=(shots, rows))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(engine, "_TABLE_WORK", 10**6 * (path == "table"))
        patch.setattr(ordered, "_WHOLE_UP_TO", 1000 * (path == "ordered"))
        decoder = mv.Decoder(A, p[0] if given_for == "shared" else None, L, effort="thorough")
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
    assert np.array_equal(out.observables, times(L, out.x.T).T) and (out.gaps >= 0).all()


@given(st.integers(0, 10**6), st.booleans())
def test_few_checks_give_the_least_weight_and_the_true_gap(seed, each):
    rng = np.random.default_rng(seed)
    effects = rng.choice(np.arange(1, 256), 11, replace=False) >> np.arange(8)[:, None] & 1
    A, L = np.vstack([effects[:6], effects[0] ^ effects[1]]), effects[6:]
    weights, xs = rng.uniform(-1, 5, (8, 11)), np.array(list(product((0, 1), repeat=11)))
    weights = weights if each else weights[[0] * 8]
    syndromes = times(A, rng.integers(2, size=(11, 8))).T
    out = mv.Decoder(A, None, L).decode(syndromes, weights=weights if each else weights[0])
    for shot, syndrome in enumerate(syndromes):
        possible = xs[(syndrome == times(A, xs.T).T).all(axis=1)]
        totals = possible @ weights[shot]
        rivals = totals[(out.observables[shot] != times(L, possible.T).T).any(axis=1)]
        assert out.weights[shot] == pytest.approx(totals.min())
        assert out.gaps[shot] == pytest.approx(rivals.min(initial=np.inf) - totals.min())


def errors_of_weight(weight, n):
    return np.eye(n, dtype=np.uint8)[np.array(list(combinations(range(n), weight)))].sum(axis=1)


def test_perfect_codes_correct_all_that_they_can():
    hamming = np.arange(1, 128) >> np.arange(7)[:, None] & 1
    golay = mv.kernel(extended_residue_code(23)[:, :23])
    for H, errors in (hamming, errors_of_weight(1, 127)), (golay, errors_of_weight(3, 23)):
        assert np.array_equal(mv.Decoder(H, 0.01).decode(times(H, errors.T).T).x, errors)
    assert mv.Decoder("11011/10111/01111", 0.1).decode([[1, 0, 0]]).x.tolist() == [[0, 0, 1, 1, 0]]


def bch(t):
    """The checks of the binary BCH code of length 255 that corrects t errors."""
    powers = [1]
    for _ in range(254):
        powers.append(powers[-1] << 1 ^ 0x11D * (powers[-1] >> 7))
    values = np.array(powers)[np.outer(np.arange(1, 2 * t, 2), np.arange(255)) % 255]
    return (values[:, None] >> np.arange(8)[:, None] & 1).reshape(-1, 255)


def reed_muller(order, m):
    """Its generator, which checks the code of order m - order - 1 and distance 2^(order + 1)."""
    points = np.arange(2**m)
    return np.array([points & s == s for s in range(2**m) if s.bit_count() <= order]) * 1


@pytest.mark.parametrize("H", [bch(3), bch(15), reed_muller(2, 7), reed_muller(5, 8)], ids=len)
def test_dense_codes_correct_three_errors(H):
    rng = np.random.default_rng(0)
    errors = (rng.random((300, H.shape[1])).argsort() < rng.integers(1, 4, (300, 1))) * 1
    assert np.array_equal(mv.Decoder(H, 0.01).decode(times(H, errors.T).T).x, errors)


def test_no_answer_is_much_heavier_than_a_pair_of_faults():
    system = mv.System(surface_model(5, 0.001))
    A, p = system.A.toarray(), system.probabilities
    pairs = np.random.default_rng(0).integers(len(p), size=(2, 3000))
    out = mv.Decoder(system, effort="fast").decode(A.T[pairs[0]] ^ A.T[pairs[1]])
    assert (out.weights <= np.log((1 - p) / p)[pairs].sum(axis=0) + 1).all()
    assert np.array_equal(out.observables[:, 0], system.observables.toarray()[0, pairs].sum(0) & 1)


@pytest.mark.parametrize("padding", [0, 40])
def test_errors_with_one_effect_add_up(padding):
    """The padding takes the model past the table."""
    lines = ["error(0.1) D0"] * 3 + ["error(0.15) D0 L0"]
    lines += [f"error(0.1) D{k + 1}" for k in range(padding)]
    decoder = mv.Decoder.from_dem(stim.DetectorErrorModel("\n".join(lines)))
    out, odd = decoder.decode([1] + [0] * padding), (1 - 0.8**3) / 2
    assert out.observables.tolist() == [0] and out.x.sum() == 1
    assert out.gaps == pytest.approx(np.log(odd / (1 - odd) * 0.85 / 0.15))


@pytest.fixture(scope="module")
def whole():
    model = surface_model(5, 0.012, decompose_errors=True)
    fired, flipped, _ = model.compile_sampler(seed=1).sample(3000)
    return model, fired, flipped, mv.Decoder(model, threads=1).decode(fired)


def test_a_whole_model_beats_matching_and_its_gaps_foretell_the_failures(whole):
    import pymatching

    model, fired, flipped, out = whole
    matched = pymatching.Matching.from_detector_error_model(model).decode_batch(fired)
    failed = (out.observables != flipped).any(axis=1)
    assert 30 < failed.sum() < 0.9 * (matched != flipped).sum()
    assert failed[out.gaps > np.quantile(out.gaps, 0.2)].sum() < failed.sum() / 4


def test_an_answer_on_halves_depends_on_its_shot_alone(whole, monkeypatch):
    model, fired, _, out = whole
    p, decoder = mv.System(model).probabilities, mv.Decoder(model, threads=2)
    monkeypatch.setattr(driver, "_WORTH_A_THREAD", 1)
    monkeypatch.setattr("mod2vqls.gf2.lanes.native_width", lambda: 32)
    for other in (
        decoder.decode(fired[:100]),
        decoder.decode(fired[:100], np.tile(p, (100, 1))),
        decoder.decode(fired[:100], sp.csr_array(p[None])),
        decoder.decode(fired[:3], weights=np.log1p(-p) - np.log(p)),
    ):
        count = len(other.x)
        assert np.array_equal(other.x, out.x[:count])
        assert np.array_equal(other.gaps, out.gaps[:count])


def test_a_long_experiment_takes_about_as_many_legs_as_a_short_one(monkeypatch):
    relay, iterations = driver.run_legs, []
    monkeypatch.setattr(driver, "run_legs", lambda *a: iterations.append(max(relay(*a))) or ())
    for rounds in 30, 300:
        circuit = stim.Circuit.generated(
            "surface_code:rotated_memory_z",
            distance=3,
            rounds=rounds,
            after_clifford_depolarization=0.002,
        )
        fired = circuit.compile_detector_sampler(seed=1).sample(64)
        decoder = mv.Decoder(circuit, threads=1)
        out = decoder.decode(fired)
    assert len(iterations) == 2 and iterations[1] < 1.5 * iterations[0]
    assert np.array_equal(decoder.decode(fired[::-1]).x, out.x[::-1]) and out.solved.all()


@pytest.mark.parametrize("effort", EFFORTS)
def test_every_single_error_of_the_steane_code(effort):
    out = mv.Decoder(STEANE, 0.01, effort=effort).decode(STEANE.T)
    assert np.array_equal(out.x, np.eye(7))


def test_more_effort_is_lighter_and_nearly_always_as_light_as_the_error(gross):
    H, errors = gross[0], np.random.default_rng(0).random((4000, 144)) < 0.06
    syndromes = times(H, errors.T).T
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
    monkeypatch.setattr(driver, "_WORTH_A_THREAD", 1)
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
    relay, steps = driver.run_legs, []

    def endless(*arguments):
        next(relay(*arguments))
        while True:
            steps.append(0)
            if len(steps) == 50:
                signal.raise_signal(signal.SIGINT)
            yield

    monkeypatch.setattr(driver, "run_legs", endless)
    with pytest.raises(KeyboardInterrupt):
        mv.Decoder(gross[0], threads=2).decode(np.tile(gross[2], (4, 1)))


def test_progress_counts_the_shots(gross, monkeypatch):
    monkeypatch.setattr("mod2vqls.decoding.relay.legs._EDGES_A_CALL", 100_000)
    steps = []
    decoder = mv.Decoder(gross[0], progress=steps.append)
    decoder.predict(gross[2])
    done = [step.done for step in steps]
    assert (
        done == sorted(done)
        and 0 < done[0] < 600
        and steps[-1] == mv.Progress("decoding", 600, 600)
    )


def test_a_table_s_decoder_builds_no_graph(monkeypatch):
    monkeypatch.setattr(engine, "Relay", None)
    assert mv.Decoder(STEANE, 0.1).decode("101").solved


def test_a_wrong_answer_is_caught(monkeypatch):
    monkeypatch.setattr(engine.Trellis, "decode", lambda *a: a[-1].weights.fill(0) or ())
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
        (lambda: mv.Decoder(STEANE).decode("101", 0.1, 2), "not both"),
        (lambda: mv.Decoder(STEANE).decode("101", weights=sp.eye(1, 7)), "must be dense"),
        (lambda: mv.Decoder("11/11").predict(["11", "10"]), "shot 1, counted from 0"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(mv.InputError, match=message):
        call()
