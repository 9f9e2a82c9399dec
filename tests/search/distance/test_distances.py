"""What only a distance has: its trees, halves, finders, thresholds and checkpoints."""

import json
import math
from collections import deque
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import stim
from codes import bicycle, extended_residue_code
from reference import rank, times

import mod2vqls as mv
from mod2vqls.decoding.model.halves import Halves
from mod2vqls.gf2.bits import pack
from mod2vqls.inputs.matrices import matrix_of
from mod2vqls.search.distance import halves
from mod2vqls.search.distance.code import open_code
from mod2vqls.search.engine import checkpoint, passes
from mod2vqls.search.engine.means import Means
from mod2vqls.search.engine.trees import WHOLE, Task
from mod2vqls.search.finders.beliefs import guided_sets
from mod2vqls.search.finders.subcodes import fixed_subcodes
from mod2vqls.search.provers import growth
from mod2vqls.search.provers.collisions import Collisions
from mod2vqls.search.provers.cycles import Cycles
from mod2vqls.search.provers.growth import WordClusters, trivial_words
from mod2vqls.support.limit import TimeLimit

STORED = Path(__file__).parents[2] / "stored" / "distance-1.ckpt"


def least(H, tags):
    """By listing the whole kernel."""
    basis = mv.kernel(H)
    sums = np.arange(1, 2 ** len(basis))[:, None] >> np.arange(len(basis)) & 1
    words = sums @ basis & 1
    words = words if tags is None else words[(words @ tags.T & 1).any(axis=1)]
    return words.sum(axis=1, dtype=float).min(initial=math.inf)


def random_code(rng, heaviest):
    """Columns of a few ones, and in most codes tags, at times more than a word of them."""
    rows = rng.integers(4, 22)
    H = np.zeros((rows, rows + rng.integers(1, 8)), np.uint8)
    for column in H.T:
        ones = heaviest if rng.random() < 0.9 else rng.integers(heaviest)
        column[rng.permutation(rows)[:ones]] = 1
    tags = np.zeros((rng.choice([1, 2, 70]), H.shape[1]), np.uint8)
    tags[-2:] = rng.random(tags[-2:].shape) < 0.15
    return H, tags if rng.random() < 0.7 and tags.any() else None


def lightest_in(tree, shape, limit, H, tags):
    """A whole pass, in tasks of a few nodes whose rests are split."""
    queue, weight = deque([WHOLE]), math.inf
    while queue:
        rest, x, _ = tree.search(Task(0, queue.popleft(), shape, min(limit, weight - 1), 3))
        queue.extend(rest.halves() if rest else ())
        if x is not None:
            assert not times(H, x).any() and (tags is None or times(tags, x).any())
            weight = min(weight, int(x.sum()))
    return weight


@pytest.mark.parametrize("kind", ["growth", "cycles", "collisions"])
def test_each_tree_finds_the_least_weight_and_nothing_below(kind):
    rng, seen = np.random.default_rng(0), set()
    for _ in range(120):
        H, tags = random_code(rng, 2 if kind == "cycles" else 3)
        checks, marks = matrix_of(H).sparse(), None if tags is None else pack(tags.T.copy())
        if not 1 + (kind == "collisions") <= (d := least(H, tags)) < 9:
            continue
        for limit in range(max(2, int(d) - 1) if d > 1 else 1, int(d) + 1):
            if kind == "growth":
                trivial = None if tags is None else trivial_words(checks, marks, 1e7)
                tree, shape = WordClusters(checks, marks, np.arange(H.shape[1]), trivial), ()
            elif kind == "cycles":
                tree, shape = Cycles(checks, marks), ()
            else:
                tree, shape = Collisions(checks, marks), (limit, int(rng.integers(5)))
            assert lightest_in(tree, shape, limit, H, tags) == (d if limit == d else math.inf)
        seen.add(d)
    assert len(seen) >= 5


def test_halves_hold_however_the_checks_are_dealt(monkeypatch):
    """Two codes, with columns that span both, tags that may, and some checks on the wrong side."""
    rng, halved = np.random.default_rng(0), 0
    monkeypatch.setattr(halves, "_FEWEST_COLUMNS", 0)
    for _ in range(150):
        sides = np.arange(10) // 5
        H = rng.integers(2, size=(10, 14), dtype=np.uint8) * (sides[:, None] == np.arange(14) // 7)
        tags = rng.integers(2, size=(2, 14), dtype=np.uint8) * (np.c_[:2] == np.arange(14) // 7)
        both = np.vstack([H, tags])
        both = np.hstack(
            [both, both[:, rng.integers(7, size=4)] ^ both[:, 7 + rng.integers(7, size=4)]]
        )
        both[rng.integers(12), rng.integers(18)] ^= rng.random() < 0.5
        both = both[:, rng.random(18) < 0.9]
        H, tags = both[:10], times(rng.integers(2, size=(rng.integers(1, 4), 12)), both)
        dealt = Halves(sides ^ (rng.random(10) < 0.05), None)
        monkeypatch.setattr(halves, "find_halves", lambda _, dealt=dealt: dealt)
        found = mv.distance(H, observables=tags, seed=0)
        assert found.optimal and found.weight == least(H, tags)
        halved += any("a half" in note for note in found.notes)
    assert halved > 30


def test_a_surface_code_s_circuit_is_proved_on_its_graph():
    circuit = stim.Circuit.generated(
        "surface_code:rotated_memory_z", distance=7, rounds=4, after_clifford_depolarization=0.01
    )
    found = mv.distance(circuit.detector_error_model(), seconds=None)
    assert (found.weight, found.optimal) == (len(circuit.shortest_graphlike_error()), True)
    assert "a half" in found.notes[0]


@pytest.mark.parametrize(("bits", "expected"), [(300, 6), (3007, 4)])
def test_crc_32(bits, expected):
    powers = [1]
    while len(powers) < bits:
        powers.append(powers[-1] << 1 ^ 0x104C11DB7 * (powers[-1] >> 31))
    found = mv.distance(np.array(powers) >> np.c_[:32] & 1, seconds=None, seed=0)
    assert (found.weight, found.optimal) == (expected, True)


@pytest.mark.parametrize("way", ["subcodes", "guided"])
def test_each_finder_reaches_a_published_distance(way):
    order = np.random.default_rng(0).permutation(144)
    Hx, Hz = (H[:, order] for H in bicycle(144, 12, 12))
    means, spent = Means(TimeLimit(None), True, 0), 0
    code = open_code(matrix_of(Hx), matrix_of(mv.logicals(Hx, Hz)[0]), means)
    if way == "subcodes":
        steps = fixed_subcodes(code.checks, code.tags, lambda: code._symmetries, code.bounds, means)
    else:
        steps = guided_sets(code.checks, code.tags, code.bounds, means)
    assert code.bounds.weight > 12
    with means.at_end:
        while code.bounds.weight > 12 and spent < 1e9:
            spent += next(steps)
    assert code.bounds.weight == 12 and rank(np.vstack([Hz, code.bounds.x])) > rank(Hz)


def test_at_least_stops_on_either_side():
    code = bicycle(288, 12, 18)
    above, below = (mv.distance(*code, at_least=d, seconds=None, seed=0) for d in (8, 25))
    assert 8 <= above.lower_bound <= 10 and "is at least 8" in above.notes[-1]
    assert 18 <= below.weight < 25 and below.lower_bound < 12 and "is below 25" in below.notes[-1]


@pytest.fixture
def short_steps(monkeypatch):
    monkeypatch.setattr(checkpoint, "_SECONDS", 0)
    monkeypatch.setattr(growth, "_REFINED_FROM", 0)
    monkeypatch.setattr(passes, "_FIRST_NODES", 1000)
    monkeypatch.setattr(passes, "_LOCAL_NODES", 1000)
    monkeypatch.setattr(passes, "_REMOTE_NODES", 1000)


@pytest.mark.parametrize("remote", [False, True])
@pytest.mark.parametrize("dense", [False, True])
def test_a_proof_in_pieces_searches_on(dense, remote, tmp_path, short_steps, monkeypatch):
    """Each piece is shorter than the last pass, so the proof ends only if passes are resumed."""
    code = [extended_residue_code(47)] if dense else bicycle(144, 12, 12)
    path, advance, calls = tmp_path / "proof", passes.Passes.advance, []

    def few(self):
        calls.append(self.nodes)
        if len(calls) % (9 if remote else 3) == 0:
            raise KeyboardInterrupt
        return advance(self)

    monkeypatch.setattr(passes.Passes, "advance", few)
    with ThreadPoolExecutor(1) as pool:
        options = {"checkpoint": path, "seconds": None, "executor": pool if remote else None}
        pieces = (mv.distance(*code, seed=seed, **options) for seed in range(100))
        found = next(piece for piece in pieces if not piece.interrupted)
    assert (found.weight, found.optimal) == (12, True) and "resumed" in found.notes[0]
    before = len(calls)
    assert mv.distance(*code, checkpoint=path).optimal and len(calls) == before


def test_a_stored_checkpoint_resumes_and_others_are_left_alone(tmp_path):
    Hx, Hz = bicycle(144, 12, 12)
    path, sample = tmp_path / "proof", STORED.read_bytes()
    (stored,) = json.loads(sample.split(b"\n", 2)[2])["searches"].values()
    assert stored["lower"] == 10 and stored["proofs"]["growth"]["last_pass"]["branches"]
    path.write_bytes(sample)
    at_once = mv.distance(Hx, Hz, checkpoint=path, at_least=1)
    assert (at_once.lower_bound, np.flatnonzero(at_once.x).tolist()) == (10, stored["ones"])
    assert mv.distance(Hx, Hz, checkpoint=path, seconds=None).lower_bound == 12
    for content, code, message in [
        (sample, (Hz, Hx), "another code"),
        (sample, (Hx,), "another code"),
        (sample.replace(b'"lower":10', b'"lower":12'), (Hx, Hz), "damaged"),
        (sample.replace(b"checkpoint 1", b"checkpoint 3"), (Hx, Hz), "upgrade"),
        (b"notes\n", (Hx, Hz), "is not a checkpoint"),
    ]:
        path.write_bytes(content)
        with pytest.raises(mv.InputError, match=message):
            mv.distance(*code, checkpoint=path)
        assert path.read_bytes() == content


@pytest.mark.parametrize("version", [1, 2])
def test_a_stored_pass_goes_on_where_it_stopped(version, tmp_path, monkeypatch):
    sample, path = STORED.with_name(f"distance-{version}.ckpt").read_bytes(), tmp_path / "proof"
    path.write_bytes(sample)
    (stored,) = json.loads(sample.split(b"\n", 2)[2])["searches"].values()
    begun, resumed, resume = [], [], growth.GrowthProof.resume
    monkeypatch.setattr(passes.Passes, "begin", lambda _, *shape: begun.append(shape))
    monkeypatch.setattr(
        growth.GrowthProof,
        "resume",
        lambda p, proof: (resume(p, proof), resumed.append(p.stored())),
    )
    assert mv.distance(*bicycle(144, 12, 12), checkpoint=path, seconds=None).lower_bound == 12
    proof = stored["proofs"]["growth"]
    assert not begun and resumed[0]["last_pass"] == proof["last_pass"]
    assert [*resumed[0]["state"].values()] == proof.get(
        "learned", [*proof.get("state", {}).values()]
    )


def test_both_sides_of_a_css_code():
    Hx, Hz = ["111111"], ["110000", "011000", "000110", "000011"]
    one, both = mv.distance(Hz, Hx), mv.distance(Hz, Hx, both_sides=True, at_least=2)
    assert (one.weight, one.sides) == (3, ()) and "one side" in one.notes[0]
    assert (both.weight, both.optimal, both.n, both.k, both.at_least) == (2, True, 6, 1, True)
    assert [side.weight for side in both.sides] == [3, 2] and "dual does not" in both.notes[-1]
    assert [side["weight"] for side in both.to_dict()["sides"]] == [3, 2]


def test_a_worker_s_failure_is_a_backend_error(tmp_path):
    pool = ThreadPoolExecutor(1)
    pool.shutdown()
    with pytest.raises(mv.BackendError, match="a worker failed"):
        mv.study.run("paper", tmp_path, sizes=[2], repeats=1, executor=pool)
