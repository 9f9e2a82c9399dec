"""The legs on a different course in each lane, for a search that has one problem and much time."""

import numpy as np

from mod2vqls.decoding.model.graph import Tanner
from mod2vqls.decoding.model.kinds import Kinds
from mod2vqls.decoding.relay.batch import Batch, Limits, empty_batch
from mod2vqls.decoding.relay.legs import run_legs
from mod2vqls.decoding.relay.messages import Style
from mod2vqls.decoding.relay.splice import scratch_for, splice_in
from mod2vqls.gf2.bits import unpack
from mod2vqls.gf2.matrix import Sparse
from mod2vqls.support.types import Bits, Floats, Indices, Words

LANES = 16
"""On any CPU, so that a seed replays."""
_STYLE = Style(steps=30)
"""Longer than a decoder's legs, since nothing mends them."""


class Courses:
    """`weigh` comes first. Each run takes a syndrome and a course, any number, for each lane."""

    def __init__(self, matrix: Sparse, seed: int) -> None:
        self._kinds = Kinds(matrix)
        self._tanner, self._best = Tanner(self._kinds, seed), list[Words]()

    def weigh(self, weights: Floats) -> None:
        """A row of the columns' weights for each lane, or one for all."""
        prices = self._kinds.prices(weights)
        self._priors = self._tanner.priors(prices.weights)
        self._columns = prices.columns[:, self._tanner.kind_of]

    def solve(self, syndromes: Words, courses: Indices, legs: int) -> tuple[Words, int]:
        """Solutions for `splice`, and the iterations. Threads may call it at once."""
        batch = empty_batch(self._tanner.graph, syndromes)
        iterations = self._run(batch, courses, legs)
        return batch.best[batch.solved()], iterations

    def splice(self, solutions: list[Words]) -> Bits | None:
        """The best that can be made of these and all earlier ones, which share one syndrome."""
        if not len(found := np.vstack([*self._best, *solutions])):
            return None
        graph, self._best = self._tanner.graph, [found[0]]
        scratch, x = scratch_for(graph), np.zeros(self._kinds.cols, np.uint8)
        for other in found[1:]:
            splice_in(graph, self._priors.weights[0], found[0], other, scratch)
        x[self._columns[0]] = unpack(found[0], self._tanner.nodes)
        return x

    def orders(self, syndromes: Words, courses: Indices) -> tuple[Indices, int]:
        """For each lane the columns, likeliest first after one leg; and the iterations."""
        batch = empty_batch(self._tanner.graph, syndromes, with_beliefs=True)
        iterations, beliefs = (
            self._run(batch, courses, 1),
            np.full((LANES, self._kinds.cols), np.inf),
        )
        beliefs[np.arange(LANES)[:, None], self._columns] = batch.beliefs
        return np.argsort(beliefs, kind="stable"), iterations

    def _run(self, batch: Batch, courses: Indices, legs: int) -> int:
        batch.offsets[:], limits = courses, Limits(legs, legs, legs, legs)
        graph, shots = self._tanner.graph, np.arange(LANES)
        return max(run_legs(graph, self._priors, batch, shots, _STYLE, limits, LANES))
