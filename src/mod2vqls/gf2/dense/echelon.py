"""A dense matrix's echelon form, and the answers that it gives."""

from functools import cached_property

import numpy as np

from mod2vqls.gf2.bits import (
    ONE,
    address_of,
    aligned_zeros,
    parities_at,
    place_of,
    units,
    unpack,
    word_count,
)
from mod2vqls.gf2.dense.steps import Steps
from mod2vqls.gf2.factors import Factors
from mod2vqls.gf2.simd import both, load, load_word, popcount, prefetch, splat, store, xor_from
from mod2vqls.support.jit import compiled
from mod2vqls.support.progress import Reporter
from mod2vqls.support.types import Bits, Indices, Words

_MOST_REUSED_WORDS = 3 << 20
"""With the spare ones, just under the 32 MiB from which glibc keeps no block."""


def empty_strips(rows: int, words: int) -> Words:
    """Zeroed strips, each on a cache line and an odd number of lines from the next.

    glibc gives memory back once twice its largest block lies free. A quarter to spare keeps these,
    the packed rows and the scratch below that, so that the next solve need not fault them in anew.
    """
    spare = rows * words // 4 if rows * words < _MOST_REUSED_WORDS else 0
    return aligned_zeros(words, 8 * ((rows + 7) // 8 | 1), spare=spare)


class Echelon(Factors):
    """Made in place from A's strips. Below each panel's pivot rows they keep its multiples."""

    def __init__(
        self,
        strips: Words,
        rows: int,
        cols: int,
        *,
        threads: int = 1,
        progress: Reporter | None = None,
    ) -> None:
        self.rows, self.cols = rows, cols
        self._strips, self._threads = strips, threads
        order = np.arange(rows, dtype=np.uint64)
        with Steps(strips, rows, threads, progress) as steps:
            self._panels = steps.eliminate(order, 0, len(strips), 0)
        self._order = order.view(np.int64)
        self._pivots = np.concatenate([np.empty(0, np.int64), *(p.cols for p in self._panels)])
        self.rank = len(self._pivots)

    def pivot_rows(self) -> Indices:
        return np.sort(self._order[: self.rank])

    def pivot_columns(self) -> Indices:
        return self._pivots.copy()

    def free_columns(self) -> Indices:
        return self._free

    @cached_property
    def _free(self) -> Indices:
        return np.delete(np.arange(self.cols), self._pivots)

    def solve(self, block: Words) -> Words:
        if block.shape[1] == 1 and block.max(initial=0) <= 1:
            return self.solve_one(block[:, 0].astype(np.uint8)).astype(np.uint64)[:, None]
        right = self._empty(block.shape[1])
        right[:] = block[self._order[: self.rank]].T
        with Steps(self._strips, self.rows, self._threads) as steps:
            steps.forward(self._panels, right)
        x = np.zeros((self.cols, block.shape[1]), np.uint64)
        x[self._pivots] = self._substituted(right).T
        return x

    def solve_one(self, b: Bits) -> Bits:
        """By dot products: the product kernel would do the work of hundreds of vectors."""
        right, x = self._reduced(b), np.zeros(64 * len(self._strips), np.uint8)
        for first, last, top, bottom, cols, _ in reversed(self._panels):
            x[cols] = right[top:bottom]
            _add_dots(place_of(self._strips[first:]), x[64 * first : 64 * last], right[:top])
        return x[: self.cols]

    def is_consistent(self, b: Bits) -> bool:
        return not self._reduced(b)[self.rank :].any()

    def kernel_block(self, first: int, count: int) -> Words:
        chosen, right = self._free[first : first + count], self._empty(word_count(count))
        _take_columns(self._strips, chosen, self._heights[chosen >> 6], right)
        x = units(self.cols, chosen)
        x[self._pivots] = self._substituted(right).T
        return x

    def reduced_rows(self) -> Words:
        """The packed rows of the reduced form. Only strips with a free column need any work."""
        mixed = np.unique(self._free >> 6)
        right = self._empty(len(mixed))
        for strip, word, height in zip(right, mixed, self._heights[mixed], strict=True):
            strip[:height] = self._strips[word, :height]
        form = np.zeros((self.rank, len(self._strips)), np.uint64)
        form[np.arange(self.rank), self._pivots >> 6] = ONE << (self._pivots & 63).astype(np.uint64)
        form[:, mixed] = self._substituted(right).T
        return form

    def certificate(self, b: Bits) -> Bits:
        """Trace a row that reads 0 = 1 back through the steps."""
        y = np.zeros(self.rows, np.uint8)
        y[self.rank + np.flatnonzero(self._reduced(b)[self.rank :])[:1]] = 1
        for first, last, top, bottom, cols, recipe in reversed(self._panels):
            used = _sum_of_rows(self._strips[first:last, bottom : self.rows], y[bottom:])
            y[top:bottom] = _sum_of_rows(recipe, used[cols - 64 * first])[: bottom - top]
        y[self._order] = y.copy()
        return y

    @cached_property
    def _heights(self) -> Indices:
        """For each strip, the rows that belong to the form, and not to the multiples."""
        heights = np.zeros(len(self._strips), np.int64)
        for panel in self._panels:
            heights[panel.first :] = panel.bottom
        return heights

    def _empty(self, words: int) -> Words:
        return empty_strips(self.rank, words)[:, : self.rank]

    def _substituted(self, right: Words) -> Words:
        with Steps(self._strips, self.rows, self._threads) as steps:
            steps.backward(self._panels, right)
        return right

    def _reduced(self, b: Bits) -> Bits:
        """b after all the steps."""
        right = b[self._order]
        for first, last, top, bottom, cols, recipe in self._panels:
            spread, own = np.zeros(64 * (last - first), np.uint8), np.zeros(bottom - top, np.uint8)
            _add_dots(place_of(recipe), right[top:bottom], own)
            right[top:bottom] = spread[cols - 64 * first] = own
            _add_dots(place_of(self._strips[first:, bottom:]), spread, right[bottom:])
        return right


@compiled
def _add_dots(strips: tuple[int, int], vector: Bits, out: Bits) -> None:
    """Add to each entry of `out` that row's product with the vector."""
    sums, start = np.zeros(len(out), np.uint64), address_of(vector)
    total = np.int64(sums.ctypes.data)
    for j in range(0, len(vector), 64):
        word = parities_at(start + j, min(64, len(vector) - j), start + len(vector))
        strip = strips[0] + (j >> 6) * strips[1]
        for i in range(0, len(out) & ~7, 8):
            prefetch(strip + strips[1] + 8 * i)
            store(total + 8 * i, xor_from(both(load(strip + 8 * i), splat(word)), total + 8 * i))
        for i in range(len(out) & ~7, len(out)):
            sums[i] ^= load_word(strip + 8 * i) & word
    for i in range(len(out)):
        out[i] ^= popcount(sums[i]) & 1


def _sum_of_rows(strips: Words, chosen: Bits) -> Bits:
    total = np.bitwise_xor.reduce(strips, axis=1, where=chosen == 1, initial=0)
    return unpack(total, 64 * len(strips))


@compiled
def _take_columns(strips: Words, columns: Indices, heights: Indices, out: Words) -> None:
    for k in range(len(columns)):
        source, target = strips[columns[k] >> 6], out[k >> 6]
        down, up = np.uint64(columns[k] & 63), np.uint64(k & 63)
        for i in range(heights[k]):
            target[i] |= (source[i] >> down & ONE) << up
