"""A false proof is the worst fault, so every prover is held to brute force, alone and together."""

import math
import warnings
from concurrent.futures import BrokenExecutor, ThreadPoolExecutor
from contextlib import contextmanager
from itertools import product

import numpy as np
import pytest
import scipy.sparse as sp
import stim
import structured
from codes import STEANE, bicycle, extended_residue_code
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import proves_inconsistent, rank, times
from scipy.optimize import LinearConstraint, milp

import mod2vqls as mv
from mod2vqls.inputs.matrices import matrix_of
from mod2vqls.search import lightest, symmetry
from mod2vqls.search.distance import code
from mod2vqls.search.engine import bounds, passes, schedule
from mod2vqls.search.provers import growth
from mod2vqls.search.provers.combinations import CombinationProof
from mod2vqls.search.provers.rising import RisingProof
from mod2vqls.search.provers.transform import TransformProof

PROVERS = [None, RisingProof, CombinationProof]


@st.composite
def matrices(draw, most_rows=9, most_cols=12):
    """Dense or sparse, with repeated and empty columns, and sometimes in two parts."""
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    rows, cols = rng.integers(most_rows + 1), rng.integers(most_cols + 1)
    A = (rng.random((rows, cols)) < rng.choice([0.2, 0.35, 0.5])).astype(np.uint8)
    if cols and rng.random() < 0.3:
        A[:, rng.integers(cols)] = A[:, rng.integers(cols)]
    if rng.random() < 0.2:
        A[: rows // 2, : cols // 2] = A[rows // 2 :, cols // 2 :] = 0
    return A, rng


def some_weights(rng, count):
    return [
        np.ones(count),
        np.full(count, 0.1),
        rng.integers(-2, 5, count) * 1.0,
        rng.integers(1, 1000, count) * 1.0,
        rng.normal(1, 1, count) * (rng.random(count) < 0.9),
        10 ** rng.uniform(-6, 6, count),
        1 + 1e-7 * rng.random(count),
    ][rng.integers(7)]


def every_vector(cols):
    return np.array(list(product((0, 1), repeat=cols)), np.uint8).reshape(2**cols, cols)


@contextmanager
def only(prover):
    """That prover alone, with no finder's help, in tasks of a few nodes."""
    steps = schedule.steps

    def alone(held, finders, all_provers, budget, goal=None):
        chosen = [each for each in all_provers if isinstance(each, prover)]
        return steps(held, [], chosen, budget)

    with pytest.MonkeyPatch.context() as patch:
        if prover is not None:
            patch.setattr(schedule, "steps", alone)
            patch.setattr(lightest, "_at_a_glance", lambda *_: None)
            patch.setattr(passes, "_FIRST_NODES", 2)
            patch.setattr(passes, "_LOCAL_NODES", 4)
            patch.setattr(growth, "_REFINED_FROM", 1e7)
            patch.setattr(code, "is_graph", lambda _: False)
            patch.setattr(code, "_GLANCE_EFFORT", 0)
            patch.setattr(RisingProof, "cost", lambda _: 2e7)
            patch.setenv("OMP_NUM_THREADS", "1")
        yield


@pytest.mark.parametrize("prover", PROVERS)
@settings(max_examples=150)
@given(matrices())
def test_lightest(prover, case):
    A, rng = case
    weights, xs = some_weights(rng, A.shape[1]), every_vector(A.shape[1])
    b = times(A, xs[rng.integers(len(xs))]) if rng.random() < 0.9 else rng.integers(2, size=len(A))
    best = (xs @ weights)[(b == times(A, xs.T).T).all(axis=1)].min(initial=math.inf)
    with only(prover):
        found = mv.lightest(A, b, weights=weights, prove=True, seed=1)
    assert found.optimal and found.weight == pytest.approx(best, rel=1e-11, abs=1e-11)
    if best == math.inf:
        assert found.x is None and proves_inconsistent(found.certificate, A, b)
    else:
        assert np.array_equal(times(A, found.x), b)
        assert found.lower_bound == found.weight == pytest.approx(found.x @ weights, abs=1e-9)


@pytest.mark.parametrize("prover", [None, CombinationProof, TransformProof])
@settings(max_examples=120)
@given(matrices(most_rows=16, most_cols=9))
def test_nearest(prover, case):
    A, rng = case
    weights, b = some_weights(rng, len(A)), rng.integers(2, size=len(A), dtype=np.uint8)
    best = ((times(A, every_vector(A.shape[1]).T).T ^ b) @ weights).min()
    with only(prover):
        found = mv.nearest(sp.csr_array(A) if len(A) % 2 else A, b, weights, prove=True, seed=1)
    assert found.weight == pytest.approx((times(A, found.x) ^ b) @ weights, abs=1e-9)
    assert found.lower_bound <= best + 1e-9
    assert not found.optimal or found.weight == pytest.approx(best, rel=1e-11, abs=1e-9)
    assert found.optimal or (prover is TransformProof and weights.max() > 1e3 * weights.min())


def check_distance(H, prover, **options):
    words = every_vector(H.shape[1])[1:]
    words = words[~times(H, words.T).any(axis=0)]
    if "observables" in options:
        words = words[times(options["observables"], words.T).any(axis=0)]
    if "dual" in options:
        dual = options["dual"]
        words = words[[rank(np.vstack([dual, word])) > rank(dual) for word in words]]
    with only(prover):
        found = mv.distance(H, seed=1, **options)
    assert found.optimal and found.weight == words.sum(axis=1, dtype=float).min(initial=math.inf)
    assert (found.x is None) if not len(words) else (words == found.x).all(axis=1).any()


@pytest.mark.parametrize("prover", PROVERS)
@settings(max_examples=100)
@given(matrices(), st.sampled_from(["classical", "observables", "dual"]))
def test_distance(prover, case, kind):
    H, rng = case
    options = {}
    if kind == "observables":
        options[kind] = (rng.random((rng.integers(3), H.shape[1])) < 0.3).astype(np.uint8)
    if kind == "dual":
        basis = mv.kernel(H)
        options[kind] = times(
            rng.integers(2, size=(rng.integers(len(basis) + 1), len(basis))), basis
        )
    check_distance(H, prover, **options)


@settings(max_examples=100)
@given(st.integers(0, 10**6), st.sampled_from(["exact", "checks", "observables"]))
def test_codes_that_are_almost_symmetric(seed, flaw):
    rng = np.random.default_rng(seed)
    size = rng.integers(3, 8)
    row = (rng.random((2, size)) < 0.4).astype(np.uint8)
    H = np.array([np.roll(row, shift, axis=1).ravel() for shift in range(size)])
    H[rng.integers(size), rng.integers(2 * size)] ^= flaw == "checks"
    marks = {"observables": (rng.random((1, 2 * size)) < 0.15).astype(np.uint8)}
    order = rng.permutation(2 * size) if seed % 2 else slice(None)
    check_distance(H[:, order], RisingProof, **marks if flaw == "observables" else {})


@pytest.mark.parametrize("columns", [slice(None), slice(1, None), [*range(23), 0]])
def test_weights_step_by_four_only_in_a_doubly_even_code(columns):
    """The Golay code, and two that a column keeps from being doubly even."""
    H = mv.kernel(extended_residue_code(23)[:, columns])
    basis = mv.kernel(H)
    least = times(every_vector(len(basis))[1:], basis).sum(axis=1).min()
    with only(CombinationProof), pytest.MonkeyPatch.context() as patch:
        patch.setattr(passes, "_LOCAL_NODES", 1000)
        assert mv.distance(H, seed=0).lower_bound == least


@pytest.mark.parametrize("prover", PROVERS[1:])
@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_every_bound_on_the_way_holds_against_an_integer_program(prover, real, seed, monkeypatch):
    rng = np.random.default_rng(seed)
    A = structured.regular(rng, 36).toarray()
    b, weights = times(A, rng.integers(2, size=36)), 1 + real * rng.random(36)
    parity = LinearConstraint(np.hstack([A, -2 * np.eye(18)]), b, b)
    best = milp(
        np.pad(weights, (0, 18)), constraints=parity, integrality=1, options={"mip_rel_gap": 0}
    )
    lowers, at_least = [], bounds.Bounds.at_least
    monkeypatch.setattr(
        bounds.Bounds, "at_least", lambda s, x: (at_least(s, x), lowers.append(s.lower))
    )
    with only(prover):
        monkeypatch.setattr(passes, "_LOCAL_NODES", 300)
        found = mv.lightest(A, b, weights=weights, prove=True, seed=seed)
    assert found.optimal and found.weight == pytest.approx(best.fun)
    assert len(set(lowers)) > 1 and max(lowers) <= best.fun + 1e-6


def test_barred_and_required_columns():
    found = mv.lightest(STEANE, "101", probabilities=[0.1, 1, 0.1, 0.1, 0, 0.1, 0.2])
    assert (found.x.tolist(), found.optimal) == ([0, 1, 0, 0, 0, 0, 1], True)
    assert found.weight == pytest.approx(math.log(4))
    barred = mv.lightest("11/01", "01", [1, math.inf])
    assert (barred.x, barred.weight, barred.certificate.tolist()) == (None, math.inf, [0, 1])
    assert "barred" in barred.notes[0]


@pytest.mark.parametrize("known", [(72, 12, 6), (90, 8, 10), (144, 12, 12)])
def test_published_distances_of_shuffled_bicycle_codes(known):
    order = np.random.default_rng(0).permutation(known[0])
    Hx, Hz = (H[:, order] for H in bicycle(*known))
    found = mv.distance(Hx, dual=Hz, seconds=None)
    assert (found.weight, found.lower_bound) == (known[2], known[2])
    assert not times(Hx, found.x).any() and rank(np.vstack([Hz, found.x])) > rank(Hz)


@pytest.mark.parametrize(("p", "expected"), [(23, 8), (47, 12)])
def test_published_distances_of_dense_codes(p, expected):
    found = mv.distance(extended_residue_code(p), seconds=None)
    assert (found.weight, found.optimal) == (expected, True)


@pytest.mark.filterwarnings("ignore:duplicate entries")
def test_published_distances_of_real_files(data):
    codes, options = data.parent / "codes", {"seconds": None}
    qx, qz = mv.read(data / "QX900.mtx"), mv.read(codes / "QZ900.mtx")
    assert mv.distance(qx, dual=qz, **options).lower_bound == 8
    circuit, marks = mv.read(data / "surf_d5_H.mmx"), mv.read(codes / "surf_d5_L.mmx")
    assert mv.distance(circuit, observables=marks, **options).lower_bound == 5


@pytest.mark.parametrize("form_fits", [True, False])
def test_a_circuit_s_distance_agrees_with_stim(form_fits, monkeypatch):
    monkeypatch.setattr(code, "form_fits", lambda *_: form_fits)
    monkeypatch.setattr(code, "is_graph", lambda _: False)
    circuit = stim.Circuit.generated(
        "surface_code:rotated_memory_x", distance=3, rounds=3, after_clifford_depolarization=0.01
    )
    found = mv.distance(circuit.detector_error_model(), seconds=None)
    assert (found.weight, found.optimal) == (len(circuit.shortest_graphlike_error()), True)


def test_symmetry_survives_shuffling_and_needs_the_caller_s_word():
    rng = np.random.default_rng(0)
    H = matrix_of(sp.csr_array(rng.permutation(bicycle(288, 12, 18)[0][:, rng.permutation(288)])))
    rows = {frozenset(row) for row in H.indices.reshape(-1, 6).tolist()}

    def keeps(mapping):
        return rows == {frozenset(mapping[list(row)].tolist()) for row in rows}

    assert len(set(symmetry.orbits(symmetry.generators(H, keeps, 2e8), 288))) <= 2
    assert not symmetry.generators(H, lambda _: False, 2e7)


def test_planted_vectors_are_found():
    rng = np.random.default_rng(0)
    A, x = rng.integers(2, size=(80, 160), dtype=np.uint8), (rng.permutation(160) < 13) * 1
    found = mv.lightest(A, times(A, x), seed=0)
    assert np.array_equal(found.x, x) and 0 < found.lower_bound < 13 and not found.optimal
    A, x = rng.integers(2, size=(600, 64), dtype=np.uint8), rng.integers(2, size=64)
    assert np.array_equal(mv.nearest(A, times(A, x) ^ (rng.permutation(600) < 60), seed=0).x, x)


def test_annealing_cuts_a_graph_as_well_as_the_planted_cut():
    rng = np.random.default_rng(0)
    ends = np.array([rng.choice(500, 2, replace=False) for _ in range(3000)])
    A = sp.csr_array((np.ones(6000, np.uint8), (np.arange(6000) // 2, ends.ravel())))
    b = times(A, rng.integers(2, size=500)) ^ (rng.permutation(3000) < 600)
    assert mv.nearest(A, b, seed=0).weight <= 600


@pytest.mark.parametrize("question", [mv.lightest, mv.nearest])
def test_a_seed_replays_on_any_number_of_threads(question, monkeypatch):
    monkeypatch.setattr("mod2vqls.search.engine.budget._SHORT_EFFORT", 6e7)
    rng = np.random.default_rng(0)
    A = structured.regular(rng, 400)
    A = A if question is mv.lightest else A.T
    b, answers = rng.integers(2, size=A.shape[0]), []
    for threads in 1, 3:
        monkeypatch.setattr("mod2vqls.search.engine.means.allowed_threads", threads.__int__)
        answers.append(question(A, b, seed=5))
    assert np.array_equal(answers[0].x, answers[1].x) and not answers[0].optimal
    assert answers[0].lower_bound == answers[1].lower_bound


@pytest.mark.parametrize("question", ["lightest", "nearest", "distance"])
def test_ctrl_c_and_the_clock_leave_both_bounds(question):
    rng = np.random.default_rng(0)
    A = rng.integers(2, size=(300, 150) if question == "nearest" else (150, 300))
    arguments = [A] if question == "distance" else [A, rng.integers(2, size=len(A))]

    def interrupt(progress):
        if "at least" in progress.stage and not progress.stage.endswith("least 0"):
            raise KeyboardInterrupt

    stopped = getattr(mv, question)(*arguments, seconds=math.inf, progress=interrupt)
    late = getattr(mv, question)(*arguments, seconds=0.05)
    assert stopped.interrupted and not late.interrupted
    assert 0 < stopped.lower_bound < stopped.weight < math.inf and not late.optimal


def test_a_lost_task_proves_nothing(monkeypatch):
    monkeypatch.setattr(passes, "_LOCAL_NODES", 10_000)
    monkeypatch.setattr(passes, "_REMOTE_NODES", 20_000)
    Hx, Hz = bicycle(144, 12, 12)

    class Losing(ThreadPoolExecutor):
        sent, lost = 0, None

        def submit(self, *arguments):
            self.sent += 1
            return super().submit(*[self.fail] if self.sent == self.lost else arguments)

        def fail(self):
            raise BrokenExecutor

    with Losing(2) as pool:
        assert mv.distance(Hx, Hz, seconds=None, executor=pool).lower_bound == 12
        pool.sent, pool.lost = 0, pool.sent // 2
        with pytest.raises(mv.BackendError) as caught:
            mv.distance(Hx, Hz, seconds=None, executor=pool)
    assert caught.value.result.lower_bound < 12


@pytest.mark.parametrize("question", [mv.lightest, mv.nearest])
def test_workers_share_the_other_proofs_too(question, monkeypatch):
    monkeypatch.setattr(passes, "_FIRST_NODES", 100)
    monkeypatch.setattr(passes, "_LOCAL_NODES", 100)
    monkeypatch.setattr(passes, "_REMOTE_NODES", 20_000)
    rng = np.random.default_rng(0)
    A = rng.integers(2, size=(30, 60) if question is mv.lightest else (60, 18))
    b, pool = rng.integers(2, size=len(A)), ThreadPoolExecutor(2)
    alone, shared = (question(A, b, prove=True, executor=each, seed=0) for each in (None, pool))
    assert alone.optimal and (shared.weight, shared.optimal) == (alone.weight, True)
    pool.shutdown()
    with pytest.raises(mv.BackendError, match="a worker failed") as caught:
        question(A, b, prove=True, executor=pool, seed=0)
    assert caught.value.result.solved and not caught.value.result.optimal


def test_weights_that_look_like_probabilities_are_warned_of():
    with pytest.warns(mv.InputWarning, match="probabilities=") as caught:
        mv.lightest(STEANE, "101", [0.1] * 7)
    assert caught[0].filename == __file__
    with warnings.catch_warnings(action="error"):
        mv.lightest(STEANE, "101", weights=[0.1] * 7)
        mv.lightest(STEANE, "101", [0.1] * 6 + [1])


def test_a_proof_on_dask(monkeypatch):
    from distributed import Client

    monkeypatch.setattr(passes, "_LOCAL_NODES", 10_000)
    with Client(
        n_workers=2, threads_per_worker=1, dashboard_address=None, host="127.0.0.1"
    ) as client:
        found = mv.distance(*bicycle(144, 12, 12), seconds=None, executor=client)
        assert (found.weight, found.optimal) == (12, True)
        assert sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) > 3


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: mv.distance(STEANE, dual=["1000000"]), "row 2 of H and row 0 of dual.*orthogonal"),
        (lambda: mv.distance(STEANE, dual=["11"]), "H has 7 columns, but dual has 2"),
        (lambda: mv.distance(STEANE, observables="11"), "observables has 2 columns, but H has 7"),
        (lambda: mv.distance(STEANE, STEANE, STEANE), "not both"),
        (lambda: mv.distance(STEANE, seconds=0), "seconds must be"),
        (lambda: mv.lightest(STEANE, "101", [1, 2]), "weights has 2 entries, but A has 7 columns"),
        (lambda: mv.nearest(STEANE, "101", [1, 2]), "weights has 2 entries, but A has 3 equations"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(mv.InputError, match=message):
        call()
