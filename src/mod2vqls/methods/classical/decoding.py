"""Decode batches of syndromes, in the way that suits the matrix.

Few independent checks get an exact table. Otherwise erasures are eliminated, answers of very few
columns are looked up, beliefs are passed on threads, and what they leave open goes to elimination
and information sets.
"""

import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np

from mod2vqls.gf2 import lanes
from mod2vqls.gf2.bits import pack, unpack
from mod2vqls.gf2.decoding.answers import Answers, Choices, check_answers, no_choices, offer
from mod2vqls.gf2.decoding.batch import Batch, Effort, empty_batch
from mod2vqls.gf2.decoding.erasures import Erasures, prefer
from mod2vqls.gf2.decoding.few import Few
from mod2vqls.gf2.decoding.graph import Model, Priors
from mod2vqls.gf2.decoding.kinds import Kinds, Prices
from mod2vqls.gf2.decoding.lifting import lift
from mod2vqls.gf2.decoding.messages import Style
from mod2vqls.gf2.decoding.relay import relay
from mod2vqls.gf2.decoding.table import Filled, Table, independent_checks
from mod2vqls.gf2.matrix import Matrix
from mod2vqls.methods.classical.factorize import factorize
from mod2vqls.methods.classical.light.finders import is_sparse
from mod2vqls.methods.classical.ordered import ordered_solution
from mod2vqls.support.interrupts import plain_interrupts
from mod2vqls.support.machine import allowed_threads
from mod2vqls.support.types import Flags, Floats, Indices, Words

EFFORTS = {
    "fast": Effort(returns=1, doubt=1.0, solutions=6, patience=12, legs=120),
    "balanced": Effort(returns=3, doubt=1.0, solutions=11, patience=50, legs=450),
    "thorough": Effort(returns=16, solutions=64, patience=300, legs=600),
}
_STYLE = Style(steps=25, damping=0.08)
_LENIENT = partial(Effort, solutions=10**6, tolerance=0.5, small=6, near=4.0)
_BY_HALVES = {
    "fast": _LENIENT(returns=2, rivalry=2.0, patience=16, legs=120),
    "balanced": _LENIENT(returns=8, rivalry=6.0, patience=60, legs=450),
    "thorough": _LENIENT(returns=20, rivalry=20.0, patience=250, legs=1000),
}
_STYLE_BY_HALVES = Style(
    steps=2, iterations=3, hurried=10, weakest=-0.5, strongest=0.7, damping=0.3
)
"""Many short legs, each mended, find more than a few long ones."""

_REACH = 128
_MENDED_FROM = 1024
"""Checks. With fewer in one sector, waiting for a leg that converges everywhere is cheaper."""
_TABLE_WORK = 1 << 24
_TABLE_WORK_A_SHOT = 1 << 18
_WORTH_A_THREAD = 200_000
"""Edges times shots."""
_SEARCH_A_LEG = 2000


class Weighing(NamedTuple):
    """The columns' weights, a row for each shot or one for all, and what follows from them."""

    weights: Floats
    prices: Prices
    priors: Priors | None
    """None where the table decodes."""
    table: Filled | None
    """None too where each shot needs its own."""
    erasures: bool = False
    """Whether a shot may have columns that cost nothing."""


class Engine:
    def __init__(self, matrix: Matrix, observables: Matrix, effort: str, seed: int) -> None:
        self._kinds = kinds = Kinds(matrix.sparse(), observables.sparse())
        self._observables, self._seed = observables.sparse().transposed(), seed
        most = (_TABLE_WORK // max(kinds.count, 16)).bit_length() - 1
        pivots = independent_checks(kinds, most)
        self._table = None if pivots is None else Table(kinds, pivots)
        self._model, self._few = Model(kinds, seed, by_halves=True), Few(kinds)
        self._erasures = Erasures(kinds, partial(factorize, advice="erase fewer columns"))
        linked = self._model.linked
        self._effort = (_BY_HALVES if linked else EFFORTS)[effort]
        if linked or kinds.rows > _MENDED_FROM:
            self._effort = self._effort._replace(reach=_REACH)
        self._style = _STYLE_BY_HALVES if linked else _STYLE
        self._dense = not (linked or is_sparse(kinds.by_kind.transposed()))
        self._unseen = np.flatnonzero(kinds.by_kind.row_weights == 0)
        """The kinds that flip observables and no check."""

    def weigh(self, weights: Floats, *, odds: bool) -> Weighing:
        """From one row for all shots, or a matrix. `odds` says that they are not mere counts."""
        each, weights = weights.ndim == 2, np.atleast_2d(weights)
        prices = self._kinds.prices(weights, summed=odds and self._observables.nonzeros > 0)
        if self._table is None or (each and self._table.work > _TABLE_WORK_A_SHOT):
            priors = self._model.priors(prices.weights, odds=odds)
            return Weighing(weights, prices, priors, None, self._erasures.may_occur(prices.weights))
        table = None if each else self._table.filled(prices.weights[0])
        return Weighing(weights, prices, None, table)

    def decode(
        self, syndromes: Words, weighing: Weighing, out: Answers, threads: int | None = None
    ) -> None:
        """Fill the zeroed `out`."""
        weights, prices, priors, table, erasures = weighing
        left, choices = syndromes ^ prices.syndrome, no_choices(len(syndromes), self._kinds.count)
        with plain_interrupts():
            if priors is not None:
                search = self._search_with_erasures if erasures else self._search
                search(left, prices.weights, priors, choices, threads or allowed_threads())
                unseen = prices.weights[:, self._unseen].min(axis=1, initial=np.inf)
                np.minimum(choices.gaps, unseen, out=choices.gaps, where=choices.weights < np.inf)
            elif self._table is not None:
                _run(self._table.decode(left, prices.weights, table, choices))
            by_column = self._kinds.by_column
            check_answers(by_column, self._observables, syndromes, weights, prices, choices, out)

    def _search_with_erasures(
        self, syndromes: Words, prices: Floats, priors: Priors, choices: Choices, threads: int
    ) -> None:
        exact = no_choices(len(syndromes), self._kinds.count)
        settled = self._erasures.decode(syndromes, prices, exact)
        self._search(syndromes, prices, priors, choices, threads, ~settled, exact.weights == np.inf)
        prefer(exact, choices)

    def _search(
        self,
        syndromes: Words,
        prices: Floats,
        priors: Priors,
        choices: Choices,
        threads: int,
        wanted: Flags | bool = True,
        unanswered: Flags | bool = True,
    ) -> None:
        _run(self._few.search(syndromes, prices, choices))
        batch, effort = empty_batch(self._model.graph, syndromes), self._effort
        open_ = syndromes.any(axis=1) & wanted
        if self._dense:
            effort = effort._replace(legs=effort.patience)
            open_ &= ~(choices.weights < (self._few.depth + 1) * prices.min(axis=1))
        self._propagate(priors, batch, np.flatnonzero(open_), effort, threads)
        lift(self._model, prices, priors, batch, choices)
        doubtful = choices.weights == np.inf
        if self._dense:
            tallies = np.asarray(batch.tallies)
            doubtful |= tallies["legs"] < 1 + effort.returns + tallies["delay"]
        for shot, beliefs in self._first_beliefs(priors, syndromes, doubtful & open_ & unanswered):
            self._eliminate(syndromes[shot], prices[shot % len(prices)], beliefs, choices, shot)

    def _propagate(
        self, priors: Priors, batch: Batch, shots: Indices, effort: Effort, threads: int
    ) -> None:
        graph, width = self._model.graph, lanes.native_width()
        threads = min(
            threads, len(shots) // width, len(shots) * len(graph.row_nodes) // _WORTH_A_THREAD
        )
        stop = threading.Event()

        def work(share: Indices) -> None:
            for _ in relay(graph, priors, batch, share, self._style, effort, width):
                if stop.is_set():
                    return

        if threads <= 1:
            return work(shots) if len(shots) else None
        # Runs of 64 shots keep the threads' writes on cache lines of their own.
        turn = np.arange(len(shots)) // min(64, len(shots) // threads) % threads
        with ThreadPoolExecutor(threads - 1) as pool:
            try:
                others = [pool.submit(work, shots[turn == k]) for k in range(1, threads)]
                work(shots[turn == 0])
                for other in others:
                    other.result()
            finally:
                stop.set()
        return None

    def _first_beliefs(
        self, priors: Priors, syndromes: Words, wanted: Flags
    ) -> Iterator[tuple[int, Indices]]:
        """Those shots, each with its beliefs in the kinds after one leg. Links come last."""
        model, listed, width = self._model, np.flatnonzero(wanted), lanes.native_width()
        for start in range(0, len(listed), width):
            shots = listed[start : start + width]
            own = Priors._make(rows[shots] if len(rows) > 1 else rows for rows in priors)
            again = empty_batch(model.graph, syndromes[shots], with_beliefs=True)
            self._propagate(own, again, np.arange(len(shots)), Effort(0, 1, 1, 1), 1)
            beliefs = np.full((len(shots), self._kinds.count), 1 << 15)
            beliefs[:, model.kind_of[: model.nodes]] = again.beliefs
            yield from zip(shots.tolist(), beliefs, strict=True)

    def _eliminate(
        self, syndrome: Words, prices: Floats, beliefs: Indices, choices: Choices, shot: int
    ) -> None:
        kinds, work = self._kinds, _SEARCH_A_LEG * self._effort.legs
        b = unpack(syndrome, kinds.rows)
        x = ordered_solution(kinds.by_kind, b, prices, beliefs, self._seed, work)
        if x is not None:
            label = np.bitwise_xor.reduce(kinds.labels[x == 1])
            if offer(choices, shot, prices[x == 1].sum(), label, np.inf):
                choices.kinds[shot] = pack(x)


def _run(steps: Iterator[None]) -> None:
    """Between two steps of a kernel, Python can see Ctrl-C."""
    for _ in steps:
        pass
