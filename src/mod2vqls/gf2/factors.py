"""What an elimination leaves behind, dense or sparse: enough to answer any later question."""

from abc import ABC, abstractmethod

import numpy as np

from mod2vqls.gf2.bits import vectors_of
from mod2vqls.support.types import Bits, Indices, Words

_VECTORS_AT_ONCE = 2048


class Factors(ABC):
    rows: int
    cols: int
    rank: int

    @abstractmethod
    def pivot_rows(self) -> Indices:
        """A basis among the rows, ascending."""

    @abstractmethod
    def pivot_columns(self) -> Indices:
        """A basis among the columns, ascending. With `pivot_rows` it cuts out a regular square."""

    @abstractmethod
    def free_columns(self) -> Indices:
        """The other columns, in the order of their kernel vectors."""

    @abstractmethod
    def solve(self, block: Words) -> Words:
        """For each right-hand side, the x on the pivot columns that satisfies the pivot rows.

        It solves the whole system if anything does, which the caller must check.
        """

    @abstractmethod
    def kernel_block(self, first: int, count: int) -> Words:
        """Kernel vectors that are 1 in one free column each, and 0 in the other free columns."""

    @abstractmethod
    def certificate(self, b: Bits) -> Bits:
        """For a b with no solution, a y with yA = 0 and y.b = 1."""

    def solve_one(self, b: Bits) -> Bits:
        return self.solve(b.astype(np.uint64)[:, None])[:, 0].astype(np.uint8)

    def kernel(self, count: int) -> Bits:
        """The first `count` kernel vectors, a row each."""
        vectors = np.empty((count, self.cols), np.uint8)
        for first in range(0, count, _VECTORS_AT_ONCE):
            part = vectors[first : first + _VECTORS_AT_ONCE]
            vectors_of(self.kernel_block(first, len(part)), len(part), part)
        return vectors


def span(origin: Bits, directions: Bits, count: int) -> Bits:
    """`origin` plus the first `count` sums of the directions, counting in binary."""
    vectors = np.empty((count, len(origin)), np.uint8)
    vectors[:1] = origin
    for k, direction in enumerate(directions):
        later = vectors[1 << k : 2 << k]
        np.bitwise_xor(vectors[: len(later)], direction, out=later)
    return vectors
