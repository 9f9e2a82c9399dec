"""Blocked elimination, 512 columns at a time.

A panel's pivot rows are fully reduced among themselves. The multiples of them that clear any other
row are then that row's own bits in the panel, so the update is one product with the panel as it
stands: there is no triangular factor to form or to solve with.
"""

from concurrent.futures import Executor, ThreadPoolExecutor
from itertools import pairwise

import numpy as np

from mod2vqls.gf2.bits import aligned_zeros, pack, transposed, unpack, word_count
from mod2vqls.gf2.dense.panel import Pivots, find_pivots
from mod2vqls.gf2.product.multiply import PANEL_WORDS, add_product
from mod2vqls.gf2.simd import popcount
from mod2vqls.support.jit import compiled
from mod2vqls.support.progress import Progress, Reporter
from mod2vqls.support.types import Bits, Indices, Words

_CHUNK_WORDS = 128
_WORTH_THREADS = 1 << 16
"""Words in an update below which starting a thread costs more than it saves."""


def empty_strips(rows: int, words: int) -> Words:
    """Zeroed strips, each on a cache line and an odd number of lines from the next."""
    return aligned_zeros(words, 8 * ((rows + 7) // 8 | 1))


class Echelon:
    """The echelon form of [A | B], made in place from their strips; B starts on a new strip."""

    def __init__(
        self,
        strips: Words,
        rows: int,
        cols: int,
        *,
        threads: int = 1,
        progress: Reporter | None = None,
    ) -> None:
        self.cols = cols
        self.rank = 0
        self._strips = strips
        self._rows, self._threads = rows, threads
        self._words = word_count(cols)
        self._panels: list[tuple[int, int, Indices]] = []
        with ThreadPoolExecutor(max(1, threads - 1)) as pool:
            pivots = self._find_pivots(0)
            for first in range(0, self._words, PANEL_WORDS):
                if self.rank == rows:
                    break
                if progress is not None:
                    progress(Progress("elimination", first, self._words))
                pivots = self._eliminate(first, pivots, pool)

    @property
    def consistent(self) -> bool:
        """Whether A X = B has a solution."""
        return not self._strips[self._words :, self.rank : self._rows].any()

    def pivot_columns(self) -> Indices:
        return np.concatenate([np.empty(0, np.int64), *(cols for _, _, cols in self._panels)])

    def free_columns(self) -> Indices:
        return np.delete(np.arange(self.cols), self.pivot_columns())

    def solutions(self, choices: Bits) -> Bits:
        """Solve for B's one column, once for each row of values of the first free unknowns."""
        count, chosen = choices.shape
        if count == 1:
            return self._one_solution(choices[0])[None]
        x = self._unknowns(count)
        x[:, self.free_columns()[:chosen]] = pack(choices.T).T
        self._substitute(x, pack(np.ones(count, np.uint8))[:, None] * self._strips[self._words])
        return self._vectors(x, count)

    def kernel(self, count: int) -> Bits:
        """The basis vectors of A's kernel that belong to the first `count` free unknowns."""
        x, k = self._unknowns(count), np.arange(count)
        x[k >> 6, self.free_columns()[:count]] = np.uint64(1) << (k & 63).astype(np.uint64)
        self._substitute(x, None)
        return self._vectors(x, count)

    def quotient(self) -> Words:
        """The packed rows of an X with A X = B."""
        x = self._unknowns(64 * (len(self._strips) - self._words))
        self._substitute(x, self._strips[self._words :])
        return np.ascontiguousarray(x[:, : self.cols].T)

    def _panel(self, first: int) -> Words:
        """The strips of the panel that starts at strip `first`, below the pivot rows so far."""
        return self._strips[first : min(first + PANEL_WORDS, self._words), self.rank : self._rows]

    def _find_pivots(self, first: int) -> Pivots:
        return find_pivots(self._panel(first))

    def _eliminate(self, first: int, pivots: Pivots, pool: Executor) -> Pivots:
        """Clear a panel and return the next one's pivots, found while other threads update."""
        top, last, end = self.rank, first + len(self._panel(first)), len(self._strips)
        if not len(pivots.rows):
            return self._find_pivots(last)
        self.rank += len(pivots.rows)
        self._panels.append((first, top, 64 * first + pivots.cols))
        _raise_rows(self._strips, first, last, top, pivots.rows)
        self._strips[first:last, top : self.rank] = pivots.reduced
        panel = self._panel(first)

        def update(start: int, stop: int) -> None:
            for at in range(start, stop, _CHUNK_WORDS):
                self._update(panel, top, pivots, at, min(at + _CHUNK_WORDS, stop))

        threads = self._threads if (end - last) * (self._rows - top) >= _WORTH_THREADS else 1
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

    def _update(self, panel: Words, top: int, pivots: Pivots, start: int, stop: int) -> None:
        """Reduce the pivot rows, and clear the rows below them, in strips start to stop."""
        rank = len(pivots.rows)
        _raise_rows(self._strips, start, stop, top, pivots.rows)
        upper = self._strips[start:stop, top : self.rank]
        spare = np.zeros((stop - start, 64 * len(panel)), np.uint64)
        spare[:, :rank] = upper
        upper[:] = 0
        add_product(upper, pivots.recipe, spare[:, : 64 * len(pivots.recipe)])
        if rank == spare.shape[1]:
            spare = upper
        else:
            spare[:] = 0
            spare[:, pivots.cols] = upper
        add_product(self._strips[start:stop, self.rank : self._rows], panel, spare)

    def _one_solution(self, choice: Bits) -> Bits:
        """By dot products: the product kernel would do the work of hundreds of vectors."""
        bits = np.zeros(64 * self._words + 1, np.uint8)
        bits[-1] = 1  # B's column, as one more unknown.
        if len(choice):
            bits[self.free_columns()[: len(choice)]] = choice
        x = pack(bits)
        for first, top, cols in reversed(self._panels):
            _substitute_one(self._strips, first, top, cols, x)
        return unpack(x, self.cols)

    def _unknowns(self, count: int) -> Words:
        return np.zeros((word_count(count), 64 * self._words), np.uint64)

    def _substitute(self, x: Words, right: Words | None) -> None:
        """Fill in the pivot unknowns of the strips `x`, whose free unknowns are set."""
        for first, top, cols in reversed(self._panels):
            rows = slice(top, top + len(cols))
            values = np.zeros((len(x), len(cols)), np.uint64)
            if right is not None:
                values[:] = right[:, rows]
            add_product(values, self._strips[first : self._words, rows], x[:, 64 * first :])
            x[:, cols] = values

    def _vectors(self, x: Words, count: int) -> Bits:
        block = np.ascontiguousarray(x[:, : self.cols].T)
        if count <= 64:
            return np.ascontiguousarray(unpack(block, count).T)
        return unpack(transposed(block, count), self.cols)


@compiled
def _substitute_one(strips: Words, first: int, top: int, cols: Indices, x: Words) -> None:
    sums = np.zeros(len(cols), np.uint64)
    for w in range(first, len(x)):
        rows, word = strips[w, top : top + len(cols)], x[w]
        for k in range(len(cols)):
            sums[k] ^= rows[k] & word
    for k in range(len(cols)):
        x[cols[k] >> 6] |= np.uint64(popcount(sums[k]) & 1) << np.uint64(cols[k] & 63)


@compiled
def _raise_rows(strips: Words, first: int, last: int, top: int, rows: Indices) -> None:
    """In strips first to last, swap the ascending `rows`, counted from `top`, up to `top`."""
    settled = 0
    while settled < len(rows) and rows[settled] == settled:
        settled += 1
    for w in range(first, last):
        for k in range(settled, len(rows)):
            i, j = top + k, top + rows[k]
            strips[w, i], strips[w, j] = strips[w, j], strips[w, i]
