"""Run the legs of a batch on threads, with the settings that suit the model."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from mod2vqls.decoding.answers import Choices
from mod2vqls.decoding.model.graph import Priors, Tanner, is_sparse
from mod2vqls.decoding.model.kinds import Kinds
from mod2vqls.decoding.relay.batch import Batch, Limits, empty_batch
from mod2vqls.decoding.relay.legs import run_legs
from mod2vqls.decoding.relay.lifting import lift
from mod2vqls.decoding.relay.messages import Style
from mod2vqls.gf2 import lanes
from mod2vqls.support.threads import Threads
from mod2vqls.support.types import Flags, Floats, Indices, Words

EFFORTS = {
    "fast": Limits(returns=1, doubt=1.0, solutions=6, patience=12, legs=120),
    "balanced": Limits(returns=3, doubt=1.0, solutions=11, patience=50, legs=450),
    "thorough": Limits(returns=16, solutions=64, patience=300, legs=600),
}
_STYLE = Style(steps=25, damping=0.08)
"""These and the next are set against the peers of the benchmarks of decoding."""
_LENIENT = partial(Limits, solutions=10**6, tolerance=0.5, small=6, near=4.0)
_BY_HALVES = {
    "fast": _LENIENT(returns=2, rivalry=2.0, patience=16, legs=120),
    "balanced": _LENIENT(returns=8, rivalry=6.0, patience=60, legs=450),
    "thorough": _LENIENT(returns=20, rivalry=20.0, patience=250, legs=1000),
}
_STYLE_BY_HALVES = Style(
    steps=2, iterations=3, hurried=10, weakest=-0.5, strongest=0.7, damping=0.3
)
"""Many short legs, each mended, find more than a few long ones."""
_REACH, _MENDED_FROM = 128, 1024
"""Checks: a whole patch; and the fewest of a sector for which mending beats waiting for a leg."""
_WORTH_A_THREAD = 200_000
"""Edges times shots."""
_RUN = 64
"""Shots in a row for one thread, which keeps its writes on cache lines of its own."""
_UNLIKELY = 1 << 15
"""Above every belief."""


class Relay:
    def __init__(self, kinds: Kinds, effort: str, seed: int) -> None:
        self.tanner, self._kinds = Tanner(kinds, seed, by_halves=True), kinds.count
        linked = self.tanner.linked
        reach = _REACH if linked or kinds.rows > _MENDED_FROM else 0
        self.limits = (_BY_HALVES if linked else EFFORTS)[effort]._replace(reach=reach)
        self._style = _STYLE_BY_HALVES if linked else _STYLE
        self.dense = not (linked or is_sparse(kinds.by_kind.transposed()))

    def decode(
        self,
        syndromes: Words,
        shots: Indices,
        weights: tuple[Floats, Priors],
        out: Choices,
        threads: int,
        report: Callable[[int], object],
    ) -> Flags:
        """Improve `out` on those shots, and tell `report` how many are still to begin.

        Returns the shots whose legs gave no answer or, on a dense code, did not agree.
        """
        batch, limits = empty_batch(self.tanner.graph, syndromes), self.limits
        tallies = np.asarray(batch.tallies)
        limits = limits._replace(legs=limits.patience) if self.dense else limits
        graph, width = self.tanner.graph, lanes.native_width()
        worth = len(shots) * len(graph.row_nodes) // _WORTH_A_THREAD
        threads = max(1, min(threads, len(shots) // width, worth))
        turn = np.arange(len(shots)) // min(_RUN, len(shots) // threads or 1) % threads
        with Threads(threads) as pool:

            def work(k: int) -> None:
                for _ in self._legs(weights[1], batch, shots[turn == k], limits):
                    if pool.stopping.is_set():
                        return
                    if not k:
                        report(int(np.count_nonzero(tallies["handed"][shots] == 0)))

            pool.each(work, range(threads if len(shots) else 0))
        lift(self.tanner, *weights, batch, out)
        doubtful: Flags = out.weights == np.inf
        if self.dense:
            doubtful |= tallies["legs"] < 1 + limits.returns + tallies["delay"]
        return doubtful

    def first_beliefs(
        self, priors: Priors, syndromes: Words, listed: Indices
    ) -> Iterator[tuple[int, Indices]]:
        """Those shots, each with its beliefs in the kinds after one leg. Links come last."""
        tanner, width = self.tanner, lanes.native_width()
        for start in range(0, len(listed), width):
            shots = listed[start : start + width]
            own = Priors._make(rows[shots] if len(rows) > 1 else rows for rows in priors)
            again = empty_batch(tanner.graph, syndromes[shots], with_beliefs=True)
            max(self._legs(own, again, np.arange(len(shots)), Limits(0, 1, 1, 1)))
            beliefs = np.full((len(shots), self._kinds), _UNLIKELY)
            beliefs[:, tanner.kind_of[: tanner.nodes]] = again.beliefs
            yield from zip(shots.tolist(), beliefs, strict=True)

    def _legs(self, priors: Priors, batch: Batch, shots: Indices, limits: Limits) -> Iterator[int]:
        graph, width = self.tanner.graph, lanes.native_width()
        return run_legs(graph, priors, batch, shots, self._style, limits, width)
