"""Each step of the relay alone, against brute force. No elimination stands behind them here."""

from itertools import combinations, product

import numpy as np
import pytest
from reference import times

from mod2vqls.decoding import Kinds
from mod2vqls.decoding.answers import no_choices
from mod2vqls.decoding.model.graph import Tanner
from mod2vqls.decoding.relay.batch import Limits, empty_batch
from mod2vqls.decoding.relay.legs import run_legs
from mod2vqls.decoding.relay.lifting import lift
from mod2vqls.decoding.relay.messages import Style
from mod2vqls.decoding.relay.splice import scratch_for, splice_in
from mod2vqls.gf2.bits import pack, unpack
from mod2vqls.inputs.matrices import matrix_of


def subsets(count):
    return np.array([*product((0, 1), repeat=count)], np.uint8)


def distinct_columns(rng, rows, cols, most):
    supports = [s for ones in range(1, most + 1) for s in combinations(range(rows), ones)]
    chosen = rng.choice(len(supports), cols, replace=False)
    return np.array([np.isin(np.arange(rows), supports[k]) for k in chosen], np.uint8).T


def model(A, weights, L=None, **how):
    """The graph, its priors, and the columns of its nodes. Each column is a kind."""
    tanner = Tanner(
        Kinds(matrix_of(A).sparse(), L if L is None else matrix_of(L).sparse()), 0, **how
    )
    return tanner, tanner.priors(weights[None], odds=True), tanner.kind_of[: tanner.nodes]


def chains(rng):
    """Two repetition codes of five bits, and links between them that close no loop."""
    chain = np.eye(4, 5, dtype=np.uint8) + np.eye(4, 5, 1, dtype=np.uint8)
    nodes = np.kron(np.eye(2, dtype=np.uint8), chain)
    links = [(k, 5 + k) for k in range(5)] + [(k, 6 + k) for k in (0, 1, 3)]
    A = np.column_stack([nodes, *(nodes[:, i] ^ nodes[:, j] for i, j in links)])
    return A, links, rng.uniform(2, 5, A.shape[1])


def pairings(held, links):
    """Every x that a set of the ten nodes stands for."""
    for chosen in subsets(len(links)):
        ends = np.bincount(np.array(links)[chosen == 1].ravel(), minlength=10)
        if (ends <= held).all():
            yield np.append(held - ends, chosen)


def test_pairing_sums_all_pairings_and_lifts_to_one_of_them():
    rng, likeliest = np.random.default_rng(0), []
    for _ in range(60):
        A, links, weights = chains(rng)
        tanner, priors, columns = model(A, weights, by_halves=True)
        assert sorted(columns) == [*range(10)]
        held = rng.integers(2, size=10, dtype=np.uint8)
        xs = np.array([*pairings(held, links)])
        batch, out = empty_batch(tanner.graph, np.zeros((1, 1), np.uint64)), no_choices(1, 18)
        batch.best[0], out.labels[0] = pack(held[columns]), 1  # Against another class, all count.
        lift(tanner, weights[None], priors, batch, out)
        assert out.weights[0] == pytest.approx(-np.log(np.exp(-xs @ weights).sum()), abs=0.01)
        x = unpack(out.kinds[0], 18)
        assert (xs == x).all(axis=1).any()
        likeliest.append(x @ weights == pytest.approx((xs @ weights).min()))
    assert np.mean(likeliest) > 0.9


def test_splicing_takes_the_best_of_each_part_within_the_class():
    rng, gains = np.random.default_rng(0), 0
    for _ in range(100):
        blocks = [distinct_columns(rng, 3, 5, 3) for _ in range(3)]
        A = np.block([[B if i == k else 0 * B for k, B in enumerate(blocks)] for i in range(3)])
        L, weights = np.ones((1, 15), np.uint8) * (rng.random(15) < 0.1), rng.uniform(1, 5, 15)
        tanner, priors, columns = model(A, weights, L)
        one, other = rng.integers(2, size=(2, 15), dtype=np.uint8)
        parts = list(np.diag(one ^ other)[one != other])
        for i, j in product(
            np.flatnonzero(one ^ other), repeat=2
        ):  # Join those that share a check.
            if A[:, i] @ A[:, j]:
                joined = [part for part in parts if part[i] or part[j]]
                parts = [part for part in parts if not (part[i] or part[j])] + [sum(joined)]
        closed = [part for part in parts if not times(np.vstack([A, L]), part).any()]
        least = (
            (one ^ subsets(len(closed)) @ np.reshape(closed, (-1, 15)).astype("u1")) @ weights
        ).min()
        best, graph = pack(one[columns]), tanner.graph
        change = splice_in(graph, priors.weights[0], best, pack(other[columns]), scratch_for(graph))
        assert unpack(best, 15) @ weights[columns] == pytest.approx(least)
        assert change == pytest.approx(least - one @ weights)
        gains += change < 0
    assert gains > 5


def test_mending_solves_what_one_step_of_beliefs_leaves():
    rng, left = np.random.default_rng(0), 0
    for _ in range(20):
        A, weights = distinct_columns(rng, 8, 11, 3), rng.uniform(1, 5, 11)
        weights[0] = np.inf
        tanner, priors, columns = model(A, weights)
        syndromes, possible = (
            subsets(8),
            {*map(bytes, times(A[:, 1:], subsets(10).T).T.astype("u1"))},
        )
        plain, mended = (empty_batch(tanner.graph, pack(syndromes)) for _ in range(2))
        for batch, reach in (plain, 0), (mended, 128):
            limits = Limits(0, 1, 1, 1, reach=reach)
            max(run_legs(tanner.graph, priors, batch, np.arange(256), Style(1), limits, 16))
        assert mended.solved().tolist() == [bytes(row) in possible for row in syndromes]
        xs = unpack(mended.best, 11)[mended.solved()]
        assert np.array_equal(times(A[:, columns], xs.T).T, syndromes[mended.solved()])
        assert not xs[:, columns == 0].any()
        left += (mended.solved() & ~plain.solved()).sum()
    assert left > 1000
