"""Exact elimination of a peeled matrix: form its core, and eliminate that densely."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from mod2vqls.gf2.bits import transpose_into, units, word_count
from mod2vqls.gf2.dense.echelon import Echelon, empty_strips
from mod2vqls.gf2.factors import Factors
from mod2vqls.gf2.sparse.core import Peeled
from mod2vqls.support.progress import Progress, Reporter
from mod2vqls.support.types import Bits, Indices, Words

PASS_VECTORS = 512
_WORTH_PROBING = 1024


class Support(NamedTuple):
    """Rows and columns of the core, outside which it is zero."""

    rows: Indices
    cols: Indices


def find_support(peeled: Peeled, attempt: int = 0) -> Support:
    """Redundant checks, as a lattice has, leave zero rows: random products show which they are.

    Should they miss one, forming the core notices.
    """
    rows, cols = peeled.core_shape
    if min(rows, cols) < _WORTH_PROBING:
        return Support(np.arange(rows), np.arange(cols))
    return Support(
        peeled.nonzero_columns(transposed=True, attempt=attempt),
        peeled.nonzero_columns(attempt=attempt),
    )


class SparseFactors(Factors):
    def __init__(self, peeled: Peeled, support: Support, threads: int, progress: Reporter) -> None:
        self._peeled, self.rows, self.cols = peeled, peeled.matrix.rows, peeled.matrix.cols
        attempt = 0
        while (strips := _form_core(peeled, support, progress)) is None:
            support = find_support(peeled, attempt := attempt + 1)
        self._support = support
        rows, cols = map(len, support)
        self._echelon = Echelon(strips, rows, cols, threads=threads, progress=progress)
        self.rank = peeled.order.pivots + self._echelon.rank

    def pivot_rows(self) -> Indices:
        inner = self._support.rows[self._echelon.pivot_rows()]
        return self._with_triangle(self._peeled.order.rows, inner)

    def pivot_columns(self) -> Indices:
        inner = self._support.cols[self._echelon.pivot_columns()]
        return self._with_triangle(self._peeled.order.cols, inner)

    def _with_triangle(self, order: Indices, inner: Indices) -> Indices:
        pivots = self._peeled.order.pivots
        return np.sort(np.append(order[:pivots], order[pivots + inner])).astype(np.int64)

    def free_columns(self) -> Indices:
        return self._peeled.order.cols[self._peeled.order.pivots + self._free]

    @cached_property
    def _free(self) -> Indices:
        """In the core: those of the dense part, then the zero columns."""
        zero = np.delete(np.arange(self._peeled.core_shape[1]), self._support.cols)
        return np.append(self._support.cols[self._echelon.free_columns()], zero)

    def solve(self, block: Words) -> Words:
        core = self._peeled.core()
        aside = np.zeros((core.cols, block.shape[1]), np.uint64)
        if self._echelon.rank:
            right = core.right_side(block)[self._support.rows]
            aside[self._support.cols] = self._echelon.solve(right)
        return core.lift(aside, block)

    def kernel_block(self, first: int, count: int) -> Words:
        core = self._peeled.core()
        aside = units(core.cols, self._free[first : first + count])
        if (inner := min(count, self._echelon.cols - self._echelon.rank - first)) > 0:
            block = self._echelon.kernel_block(first, inner)
            aside[self._support.cols, : block.shape[1]] |= block
        return core.lift(aside)

    def certificate(self, b: Bits) -> Bits:
        right = self._peeled.core().right_side(b.astype(np.uint64)[:, None])[:, 0].astype(np.uint8)
        y = np.zeros((len(right), 1), np.uint64)
        inside, right[self._support.rows] = right[self._support.rows], 0
        if right.any():
            y[right.argmax()] = 1
        else:
            y[self._support.rows, 0] = self._echelon.certificate(inside)
        return self._peeled.core(transposed=True).lift(y)[:, 0].astype(np.uint8)


def _form_core(peeled: Peeled, support: Support, progress: Reporter) -> Words | None:
    """The strips of the core's support, from its shorter side; None if it has more than that."""
    strips = empty_strips(len(support.rows), word_count(len(support.cols)))
    if not min(peeled.core_shape):
        return strips
    by_rows = peeled.core_shape[0] < peeled.core_shape[1]
    core = peeled.core(transposed=by_rows)
    asked, answered = support if by_rows else support[::-1]
    others, silent = (
        np.delete(np.arange(core.cols), asked),
        np.delete(np.arange(core.rows), answered),
    )
    for first in range(0, len(asked), PASS_VECTORS):
        progress(Progress("core", first, core.cols))
        part = asked[first : first + PASS_VECTORS]
        block = core.times(units(core.cols, part))
        if block[silent].any():
            return None
        block = block[answered] if len(silent) else block
        if by_rows:
            transpose_into(block, strips.T[first : first + len(part)])
        else:
            strips[first // 64 :][: block.shape[1], : len(block)] = block.T
    for first in range(0, len(others), PASS_VECTORS):
        progress(Progress("core", len(asked) + first, core.cols))
        if core.times(units(core.cols, others[first : first + PASS_VECTORS])).any():
            return None
    return strips
