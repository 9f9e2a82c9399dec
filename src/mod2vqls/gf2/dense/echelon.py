"""Blocked elimination, 512 columns at a time.

A panel's pivot rows are fully reduced among themselves. The multiples of them that clear any other
row are then that row's own bits in the panel, so the update is one product with the panel as it
stands: there is no triangular factor to form or to solve with.
"""

from concurrent.futures import Executor, ThreadPoolExecutor
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from mod2vqls.gf2.bits import ONE, aligned_zeros, pack, parities, units, unpack, word_count
from mod2vqls.gf2.dense.panel import Pivots, find_pivots
from mod2vqls.gf2.factors import Factors
from mod2vqls.gf2.product.multiply import PANEL_WORDS, add_product
from mod2vqls.gf2.simd import popcount
from mod2vqls.support.jit import compiled
from mod2vqls.support.progress import Progress, Reporter
from mod2vqls.support.threads import split
from mod2vqls.support.types import Bits, Indices, Words

_CHUNK_WORDS = 128
_WORTH_THREADS = 1 << 16
"""Words in an update below which starting a thread costs more than it saves."""


def empty_strips(rows: int, words: int) -> Words:
    """Zeroed strips, each on a cache line and an odd number of lines from the next."""
    return aligned_zeros(words, 8 * ((rows + 7) // 8 | 1))


class _Panel(NamedTuple):
    """A step of the elimination. Its strips still hold, below its pivot rows, their multiples."""

    first: int
    last: int
    top: int
    bottom: int
    pivots: Pivots


class Echelon(Factors):
    """The echelon form of A, made in place from its strips. Each step can be replayed on a b."""

    def __init__(
        self,
        strips: Words,
        rows: int,
        cols: int,
        *,
        threads: int = 1,
        progress: Reporter | None = None,
    ) -> None:
        self.rows, self.cols, self.rank = rows, cols, 0
        self._strips, self._threads = strips, threads
        self._panels: list[_Panel] = []
        with ThreadPoolExecutor(max(1, threads - 1)) as pool:
            pivots = self._find_pivots(0)
            for first in range(0, len(strips), PANEL_WORDS):
                if self.rank == rows:
                    break
                if progress is not None:
                    progress(Progress("elimination", first, len(strips)))
                pivots = self._eliminate(first, pivots, pool)

    def pivot_rows(self) -> Indices:
        return np.sort(self._row_order(self._panels)[: self.rank])

    def pivot_columns(self) -> Indices:
        columns = (64 * panel.first + panel.pivots.cols for panel in self._panels)
        return np.concatenate([np.empty(0, np.int64), *columns])

    def free_columns(self) -> Indices:
        return self._free

    @cached_property
    def _free(self) -> Indices:
        return np.delete(np.arange(self.cols), self.pivot_columns())

    def solve(self, block: Words) -> Words:
        if block.shape[1] == 1 and block.max(initial=0) <= 1:
            return self.solve_one(block[:, 0].astype(np.uint8)).astype(np.uint64)[:, None]
        right = empty_strips(self.rows, block.shape[1])
        right[:, : self.rows] = block.T
        x = self._unknowns(block.shape[1])

        def solve_part(start: int, stop: int) -> None:
            for panel in self._panels:
                self._update(panel, right[start:stop])
            self._substitute(x[start:stop], right[start:stop])

        split(solve_part, len(x), self._threads, step=PANEL_WORDS)
        return np.ascontiguousarray(x[:, : self.cols].T)

    def solve_one(self, b: Bits) -> Bits:
        """By dot products: the product kernel would do the work of hundreds of vectors."""
        right, x = self._reduced(b), np.zeros(len(self._strips), np.uint64)
        for first, _, top, bottom, pivots in reversed(self._panels):
            _substitute_one(self._strips, first, top, pivots.cols, right[top:bottom], x)
        return unpack(x, self.cols)

    def is_consistent(self, b: Bits) -> bool:
        return not self._reduced(b)[self.rank :].any()

    def kernel_block(self, first: int, count: int) -> Words:
        x = self._unknowns(word_count(count))
        x[:, : self.cols] = units(self.cols, self._free[first : first + count]).T
        split(lambda i, j: self._substitute(x[i:j], None), len(x), self._threads, step=PANEL_WORDS)
        return np.ascontiguousarray(x[:, : self.cols].T)

    def reduced_rows(self) -> Words:
        """The packed rows of the reduced form. Only strips with a free column need any work."""
        pivots = self.pivot_columns()
        mixed = np.unique(self._free >> 6)
        form = np.zeros((len(self._strips), self.rank), np.uint64)
        right = self._strips[mixed, : self.rank]
        for first, _, top, bottom, _ in self._panels:
            right[mixed < first, top:bottom] = 0  # Multiples, which are no part of the form.
        x = self._unknowns(len(mixed))
        split(lambda i, j: self._substitute(x[i:j], right[i:j]), len(x), self._threads, step=8)
        form[pivots >> 6, np.arange(self.rank)] = ONE << (pivots & 63).astype(np.uint64)
        form[mixed] = x[:, pivots]
        return np.ascontiguousarray(form.T)

    def certificate(self, b: Bits) -> Bits:
        """Trace a row that reads 0 = 1 back through the steps."""
        y = np.zeros(self.rows, np.uint8)
        y[self.rank + np.flatnonzero(self._reduced(b)[self.rank :])[:1]] = 1
        for panel in reversed(self._panels):
            _, _, top, bottom, pivots = panel
            used = _sum_of_rows(self._multiples(panel), y[bottom:])[pivots.cols]
            y[top:bottom] = _sum_of_rows(pivots.recipe, used)[: bottom - top]
            y[self._row_order([panel])] = y.copy()
        return y

    def _row_order(self, panels: list[_Panel]) -> Indices:
        """Where each row stood before these panels' swaps."""
        order = np.arange(self.rows, dtype=np.uint64)[None]
        for panel in panels:
            _raise_rows(order, panel.top, panel.pivots.rows)
        return order.ravel().astype(np.int64)

    def _multiples(self, panel: _Panel) -> Words:
        return self._strips[panel.first : panel.last, panel.bottom : self.rows]

    def _reduced(self, b: Bits) -> Bits:
        """b after all the steps."""
        right = b.astype(np.uint64)[None]
        for panel in self._panels:
            first, last, top, bottom, pivots = panel
            _raise_rows(right, top, pivots.rows)
            upper = _dots(pivots.recipe, pack(right[0, top:bottom].astype(np.uint8)))
            spread = np.zeros(64 * (last - first), np.uint8)
            right[0, top:bottom] = spread[pivots.cols] = upper
            right[0, bottom:] ^= _dots(self._multiples(panel), pack(spread))
        return right.ravel().astype(np.uint8)

    def _find_pivots(self, first: int) -> Pivots:
        return find_pivots(self._strips[first : first + PANEL_WORDS, self.rank : self.rows])

    def _eliminate(self, first: int, pivots: Pivots, pool: Executor) -> Pivots:
        """Clear a panel and return the next one's pivots, found while other threads update."""
        top, end = self.rank, len(self._strips)
        last = min(first + PANEL_WORDS, end)
        if not len(pivots.rows):
            return self._find_pivots(last)
        self.rank += len(pivots.rows)
        self._panels.append(panel := _Panel(first, last, top, self.rank, pivots))
        _raise_rows(self._strips[first:last], top, pivots.rows)
        self._strips[first:last, top : self.rank] = pivots.reduced

        def update(start: int, stop: int) -> None:
            self._update(panel, self._strips[start:stop])

        threads = self._threads if (end - last) * (self.rows - top) >= _WORTH_THREADS else 1
        # The next panel comes first. Parts then shrink, so that the threads finish together.
        cuts = [min(last + PANEL_WORDS, end) if threads > 1 else end]
        while cuts[-1] < end:
            cuts.append(min(end, cuts[-1] + max(8, (end - cuts[-1]) // (6 * threads) * 4)))
        parts = iter(list(pairwise(cuts)))

        def update_parts() -> None:
            for part in parts:
                update(*part)

        others = [pool.submit(update_parts) for _ in range(threads - 1)]
        update(last, cuts[0])
        following = self._find_pivots(last)
        update_parts()
        for other in others:
            other.result()
        return following

    def _update(self, panel: _Panel, strips: Words) -> None:
        """Carry a step out on other strips: reduce the pivot rows, and clear the rows below."""
        first, last, top, bottom, pivots = panel
        for start in range(0, len(strips), _CHUNK_WORDS):
            chunk = strips[start : start + _CHUNK_WORDS]
            _raise_rows(chunk, top, pivots.rows)
            upper = chunk[:, top:bottom]
            spare = np.zeros((len(chunk), 64 * (last - first)), np.uint64)
            spare[:, : bottom - top] = upper
            upper[:] = 0
            add_product(upper, pivots.recipe, spare[:, : 64 * len(pivots.recipe)])
            if bottom - top == spare.shape[1]:
                spare = upper
            else:
                spare[:] = 0
                spare[:, pivots.cols] = upper
            add_product(chunk[:, bottom : self.rows], self._multiples(panel), spare)

    def _unknowns(self, words: int) -> Words:
        return np.zeros((words, 64 * len(self._strips)), np.uint64)

    def _substitute(self, x: Words, right: Words | None) -> None:
        """Fill in the pivot unknowns of the strips `x`, whose free unknowns are set."""
        for first, _, top, bottom, pivots in reversed(self._panels):
            values = np.zeros((len(x), bottom - top), np.uint64)
            if right is not None:
                values[:] = right[:, top:bottom]
            add_product(values, self._strips[first:, top:bottom], x[:, 64 * first :])
            x[:, 64 * first + pivots.cols] = values


def _dots(strips: Words, vector: Words) -> Bits:
    """Each row's product with a packed vector."""
    return parities(np.bitwise_xor.reduce(strips & vector[:, None]))


def _sum_of_rows(strips: Words, chosen: Bits) -> Bits:
    total = np.bitwise_xor.reduce(strips, axis=1, where=chosen == 1, initial=0)
    return unpack(total, 64 * len(strips))


@compiled
def _substitute_one(
    strips: Words, first: int, top: int, cols: Indices, right: Bits, x: Words
) -> None:
    sums = right.astype(np.uint64)
    for w in range(first, len(x)):
        rows, word = strips[w, top : top + len(cols)], x[w]
        for k in range(len(cols)):
            sums[k] ^= rows[k] & word
    for k in range(len(cols)):
        x[first + (cols[k] >> 6)] |= np.uint64(popcount(sums[k]) & 1) << np.uint64(cols[k] & 63)


@compiled
def _raise_rows(strips: Words, top: int, rows: Indices) -> None:
    """Swap the ascending `rows`, counted from `top`, up to `top`."""
    settled = 0
    while settled < len(rows) and rows[settled] == settled:
        settled += 1
    for w in range(len(strips)):
        for k in range(settled, len(rows)):
            i, j = top + k, top + rows[k]
            strips[w, i], strips[w, j] = strips[w, j], strips[w, i]
