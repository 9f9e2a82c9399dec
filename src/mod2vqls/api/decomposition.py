"""Eliminate once, and solve for many right-hand sides."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from mod2vqls.gf2.bits import unpack, vectors_of
from mod2vqls.gf2.factorize import factorize
from mod2vqls.gf2.factors import Factors
from mod2vqls.gf2.matrix import Matrix
from mod2vqls.inputs.batches import as_batch
from mod2vqls.inputs.matrices import matrix_of
from mod2vqls.support.machine import check_memory
from mod2vqls.support.progress import Reporter, unreported
from mod2vqls.support.types import Bits, Indices

_BITS_AT_ONCE = 1 << 28


class Decomposition:
    """What `decompose` returns. It keeps a copy of A, to check every solution against."""

    def __init__(self, matrix: Matrix, factors: Factors) -> None:
        self._matrix, self._factors = matrix, factors

    def __repr__(self) -> str:
        return f"Decomposition({self._matrix.rows} x {self._matrix.cols}, rank {self.rank})"

    @property
    def rank(self) -> int:
        return self._factors.rank

    @cached_property
    def independent_rows(self) -> Indices:
        """`rank` rows that span all the rows, ascending."""
        return self._factors.pivot_rows()

    @cached_property
    def independent_columns(self) -> Indices:
        """Likewise. Where they cross `independent_rows` stands an invertible matrix."""
        return self._factors.pivot_columns()

    def solve(self, B: object) -> tuple[Bits, NDArray[np.bool_]]:
        """A checked solution for each row of B, and whether there is one; if not, its row is zero.

        A single vector gives a single vector and a single truth value.
        """
        matrix = self._matrix
        batch, single = as_batch(B, matrix.rows, "B")
        what = f"holding {batch.rows:,} solutions of {matrix.cols:,} bits"
        check_memory(batch.rows * matrix.cols, what, "solve for fewer at a time")
        X, solvable = np.empty((batch.rows, matrix.cols), np.uint8), np.empty(batch.rows, np.bool_)
        step = max(64, _BITS_AT_ONCE // (matrix.rows + matrix.cols + 1) // 512 * 512)
        for top in range(0, batch.rows, step):
            part = batch.part(top, top + step)
            block = part.transposed().packed()
            found = self._factors.solve(block)
            missed = matrix.times(found) ^ block
            wrong = np.bitwise_or.reduce(missed, initial=0)
            if wrong.any() and missed[self.independent_rows].any():
                raise RuntimeError("a computed solution failed its check")
            solvable[top : top + step] = unpack(~wrong, part.rows)
            vectors_of(found & ~wrong, part.rows, X[top : top + step])
        return (X[0], solvable[0]) if single else (X, solvable)


def decompose(A: object, *, progress: Reporter | None = None) -> Decomposition:
    """Eliminate A once, densely or sparsely, whichever is quicker.

    >>> f = decompose([[1, 1, 0], [0, 1, 1], [1, 0, 1]])
    >>> X, solvable = f.solve([[1, 1, 0], [1, 1, 1]])
    >>> f.rank, X.tolist(), solvable.tolist()
    (2, [[0, 1, 0], [0, 0, 0]], [True, False])
    """
    matrix, advice = matrix_of(A), "solve(A, b, method='sparse') needs no such room"
    return Decomposition(matrix, factorize(matrix, advice, progress=progress or unreported))
