"""Decode batches of syndromes, in the way that suits the matrix.

Few independent checks get an exact table. Otherwise erasures are eliminated, answers of very few
columns are looked up, beliefs are passed on threads, and what they leave open goes to elimination
and information sets.
"""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mod2vqls.decoding.answers import Answers, Choices, check_answers, no_choices, offer
from mod2vqls.decoding.exact.erasures import Erasures, prefer
from mod2vqls.decoding.exact.few import Few
from mod2vqls.decoding.exact.table import Filled, Trellis
from mod2vqls.decoding.model.graph import Priors
from mod2vqls.decoding.model.kinds import Kinds, Prices
from mod2vqls.decoding.ordered import ordered_solution
from mod2vqls.decoding.relay.driver import Relay
from mod2vqls.gf2.bits import pack, unpack
from mod2vqls.gf2.matrix import Matrix
from mod2vqls.gf2.spanned import few_independent_rows
from mod2vqls.support.interrupts import plain_interrupts
from mod2vqls.support.machine import allowed_threads
from mod2vqls.support.types import Floats, Indices, Words

_TABLE_WORK, _TABLE_WORK_A_SHOT = 1 << 24, 1 << 18
"""Kinds times syndromes: some hundredths of a second, or about what a shot's legs would take."""
_ENTRY_KINDS = 16
"""With fewer kinds than this, it is the entries' memory that limits a table."""
_SEARCH_A_LEG = 2000
"""The effort of information sets on a shot that is left open, for each leg that it was allowed."""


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
    """Each way is set up when it is first needed, so a table's decoder builds no graph."""

    def __init__(self, matrix: Matrix, observables: Matrix, effort: str, seed: int) -> None:
        self._kinds = kinds = Kinds(matrix.sparse(), observables.sparse())
        self._observables = observables.sparse().transposed()
        self._effort, self._seed = effort, seed
        most = (_TABLE_WORK // max(kinds.count, _ENTRY_KINDS)).bit_length() - 1
        pivots = few_independent_rows(kinds.by_kind.transposed(), most)
        self._table = None if pivots is None else Trellis(kinds, pivots)

    @cached_property
    def _relay(self) -> Relay:
        return Relay(self._kinds, self._effort, self._seed)

    @cached_property
    def _few(self) -> Few:
        return Few(self._kinds)

    @cached_property
    def _erasures(self) -> Erasures:
        return Erasures(self._kinds)

    def weigh(self, weights: Floats, *, odds: bool) -> Weighing:
        """From one row for all shots, or a matrix. `odds` says that they are not mere counts."""
        each, weights = weights.ndim == 2, np.atleast_2d(weights)
        prices = self._kinds.prices(weights, summed=odds and self._observables.nonzeros > 0)
        if self._table is None or (each and self._table.work > _TABLE_WORK_A_SHOT):
            priors = self._relay.tanner.priors(prices.weights, odds=odds)
            return Weighing(weights, prices, priors, None, self._erasures.may_occur(prices.weights))
        table = None if each else self._table.filled(prices.weights[0])
        return Weighing(weights, prices, None, table)

    def decode(
        self,
        syndromes: Words,
        weighing: Weighing,
        out: Answers,
        threads: int | None,
        report: Callable[[int], object],
    ) -> None:
        """Fill the zeroed `out`. Now and then `report` is told about how many shots are left."""
        weights, prices, priors, table, _ = weighing
        left, choices = syndromes ^ prices.syndrome, no_choices(len(syndromes), self._kinds.count)
        with plain_interrupts():
            if priors is not None:
                self._search(left, weighing, priors, choices, threads or allowed_threads(), report)
            elif self._table is not None:
                _run(self._table.decode(left, prices.weights, table, choices))
            by_column = self._kinds.by_column
            check_answers(by_column, self._observables, syndromes, weights, prices, choices, out)

    def _search(
        self,
        syndromes: Words,
        weighing: Weighing,
        priors: Priors,
        out: Choices,
        threads: int,
        report: Callable[[int], object],
    ) -> None:
        prices, relay, open_ = weighing.prices.weights, self._relay, syndromes.any(axis=1)
        exact = no_choices(len(syndromes), self._kinds.count) if weighing.erasures else None
        if exact is not None:
            open_ &= ~self._erasures.decode(syndromes, prices, exact)
        _run(self._few.search(syndromes, prices, out))
        if relay.dense:
            open_ &= ~(out.weights < (self._few.depth + 1) * prices.min(axis=1))
        shots = np.flatnonzero(open_)
        open_ &= relay.decode(syndromes, shots, (prices, priors), out, threads, report)
        if exact is not None:
            open_ &= exact.weights == np.inf
        for shot, beliefs in relay.first_beliefs(priors, syndromes, np.flatnonzero(open_)):
            self._eliminate(syndromes[shot], prices[shot % len(prices)], beliefs, out, shot)
        if exact is not None:
            prefer(exact, out)
        # A kind that flips observables and no check makes a rival of any answer.
        unseen = prices[:, self._kinds.by_kind.row_weights == 0].min(axis=1, initial=np.inf)
        np.minimum(out.gaps, unseen, out=out.gaps, where=out.weights < np.inf)

    def _eliminate(
        self, syndrome: Words, prices: Floats, beliefs: Indices, choices: Choices, shot: int
    ) -> None:
        kinds, work = self._kinds, _SEARCH_A_LEG * self._relay.limits.legs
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
