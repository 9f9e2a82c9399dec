"""The core that peeling leaves: the other equations, in the unknowns that were set aside.

With the matrix ordered as [[T, U], [V, W]] and T triangular, the core is W + V T^-1 U. It is dense,
but a product with it is one pass over the sparse matrix.
"""

from __future__ import annotations

from copy import copy

import numpy as np

from mod2vqls.gf2 import loops
from mod2vqls.gf2.bits import aligned_zeros
from mod2vqls.gf2.matrix import Sparse
from mod2vqls.gf2.sparse.banded import Banded
from mod2vqls.gf2.sparse.peeling import Order, peel
from mod2vqls.support.types import Bits, Indices, Words

_WORTH_BANDS = 8
"""Ones a column, in the rows that are left, from which their products go faster in bands."""


class Peeled:
    """A matrix and its order. The cores of it and of its transpose are laid out when asked for."""

    def __init__(self, matrix: Sparse) -> None:
        self.matrix, self._by_column = matrix, matrix.transposed()
        self.order = peel(matrix, self._by_column)
        self.core_shape = matrix.rows - self.order.pivots, matrix.cols - self.order.pivots
        self._cores: dict[bool, Core] = {}

    def core(self, *, transposed: bool = False) -> Core:
        if transposed not in self._cores:
            self._cores[transposed] = (
                Core(self._by_column, self.order.transposed())
                if transposed
                else Core(self.matrix, self.order)
            )
        return self._cores[transposed]

    def nonzero_columns(self, *, transposed: bool = False, attempt: int = 0) -> Indices:
        """Of a core, by a product with random vectors, which misses each by a chance of 2^-64."""
        other = self.core(transposed=not transposed)
        return np.flatnonzero(other.times(np.random.PCG64(attempt).random_raw((other.cols, 1))))


class Core:
    def __init__(self, matrix: Sparse, order: Order) -> None:
        self._order, self._pivots = order, order.pivots
        self.rows, self.cols = matrix.rows - order.pivots, matrix.cols - order.pivots
        self.nonzeros = matrix.nonzeros
        self._kept: Indices | None = None
        self._column: Indices | None = None
        ordered = matrix.take(order.rows)
        loops.renumber(order.cols, np.empty(matrix.cols, np.int32), ordered.indices)
        self._triangle = ordered.head(order.pivots)
        self._rest = ordered.part(order.pivots, matrix.rows)
        heavy = self._rest.nonzeros > _WORTH_BANDS * (matrix.cols + 10_000)
        self._banded = Banded(self._rest) if heavy else self._rest

    def arrays(self) -> tuple[Indices, ...]:
        """What tells it from other matrices of its shape."""
        columns = (each for each in (self._kept, self._column) if each is not None)
        return *self._triangle.arrays(), *self._rest.arrays(), *columns

    def on_columns(self, kept: Indices) -> Core:
        """Those of its columns, for products."""
        part = copy(self)
        part.cols, part._kept = len(kept), kept
        return part

    def with_column(self, column: Bits) -> Core:
        wider = copy(self)
        wider.cols, wider._column = self.cols + 1, np.flatnonzero(column)
        return wider

    def times(self, block: Words, out: Words | None = None) -> Words:
        out = aligned_zeros(self.rows, block.shape[1]) if out is None else out
        self._banded.times(
            self._substituted(block if self._column is None else block[:-1], None), out
        )
        if self._column is not None:
            out[self._column] ^= block[-1]
        return out

    def right_side(self, b: Words) -> Words:
        """What a block of the whole system's right-hand sides asks of the core."""
        values = self._substituted(b[:0], b)
        return self._rest.times(values) ^ b[self._order.rows[self._pivots :]]

    def lift(self, block: Words, b: Words | None = None) -> Words:
        """The whole vectors that have these values set aside, and satisfy the triangle's rows."""
        values = self._substituted(block, b)
        whole = np.empty_like(values)
        whole[self._order.cols] = values
        return whole

    def _substituted(self, aside: Words, b: Words | None) -> Words:
        """A pivot's place holds its right-hand side until its row's sum replaces that."""
        pivots = self._pivots
        values = aligned_zeros(self._triangle.cols, aside.shape[1])
        values[pivots:][slice(len(aside)) if self._kept is None else self._kept] = aside
        if b is not None:
            np.take(b, self._order.rows[:pivots], axis=0, out=values[:pivots], mode="wrap")
        self._triangle.times(values, values[:pivots])
        return values
