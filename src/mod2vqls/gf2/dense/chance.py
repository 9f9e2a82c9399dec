"""The exact chance that independent random bits solve a system."""

from functools import cached_property
from math import inf, log2

import numpy as np

from mod2vqls.gf2.bits import unpack
from mod2vqls.gf2.dense.elimination import eliminate, working_bytes
from mod2vqls.gf2.matrix import Matrix
from mod2vqls.gf2.simd import trailing_zeros
from mod2vqls.support.jit import compiled
from mod2vqls.support.machine import check_memory
from mod2vqls.support.types import Bits, Floats

_MOST_FACTORS = 2**32
_SHORT_SUM = 6


class SolutionSet:
    """The solutions of A x = b, as one solution and a basis of the kernel."""

    def __init__(self, matrix: Matrix, b: Bits) -> None:
        self._matrix, self._b = matrix, b
        needed = working_bytes(matrix.rows, matrix.cols)
        check_memory(needed, "the exact cost", "use shots, or the method adaptive")
        self._echelon = eliminate(matrix)
        self.consistent = self._echelon.is_consistent(b)
        self.rank = self._echelon.rank
        self.nullity = matrix.cols - self.rank

    @property
    def summable(self) -> bool:
        """Whether `log2_chance` is feasible for any odds, and not only for 0, 1/2 and 1."""
        terms: int = 2 ** min(self.rank, self.nullity)
        return not self.consistent or terms * self._matrix.cols <= _MOST_FACTORS

    @cached_property
    def span(self) -> tuple[Bits, Bits]:
        return self._echelon.solve_one(self._b), self._echelon.kernel(self.nullity)

    def log2_chance(self, odds: Floats) -> float:
        """log2 of the chance of a solution, when bit j is v with probability `odds[j, v]`."""
        if not self.consistent:
            return -inf
        if self.nullity > _SHORT_SUM and np.isin(odds, (0, 0.5, 1)).all():
            return self._on_subcube(odds[:, 1])
        if self.nullity <= max(self.rank, _SHORT_SUM):
            larger = odds.max(axis=1)
            total = _sum_of_products(*self.span, odds / larger[:, None])
            scale = float(np.log2(larger).sum())
        else:
            # The Walsh-Hadamard dual: a signed sum over the row space, with b as one more column.
            biases = np.append(odds[:, 0] - odds[:, 1], -1)
            factors = np.column_stack([np.ones(len(biases)), biases])
            total = _sum_of_products(np.zeros(len(biases), np.uint8), self._row_space, factors)
            scale = -self.rank
        return min(0.0, scale + log2(total)) if total > 0 else -inf

    @cached_property
    def _row_space(self) -> Bits:
        augmented = self._matrix.with_column(self._b)
        basis = np.zeros((self.rank, augmented.cols), np.uint8)
        for k, row in enumerate(self._echelon.pivot_rows()):
            basis[k] = unpack(augmented.packed_row(row), augmented.cols)
        return basis

    def _on_subcube(self, ones: Floats) -> float:
        """Some bits are fixed and the rest are fair: the chance is 2^-rank of the rest, or 0."""
        matrix = self._matrix.sparse()
        fixed = matrix.image((ones == 1).astype(np.uint8))
        rest = matrix.columns(ones == 0.5)
        echelon = eliminate(rest)
        return -echelon.rank if echelon.is_consistent(self._b ^ fixed) else -inf


@compiled
def _sum_of_products(start: Bits, basis: Bits, factors: Floats) -> float:
    """Sum, over x in start + span(basis), the product of `factors[j, x[j]]`."""
    x = start.copy()
    total = 0.0
    for step in range(1 << len(basis)):
        if step:
            flip = trailing_zeros(np.uint64(step))
            for j in range(len(x)):
                x[j] ^= basis[flip, j]
        term = 1.0
        for j in range(len(x)):
            term *= factors[j, x[j]]
        total += term
    return total
