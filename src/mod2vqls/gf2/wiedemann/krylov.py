"""The sparse side of block Wiedemann: the square operator, its Krylov sequences and solutions."""

from typing import NamedTuple, TypeAlias

import numpy as np

from mod2vqls.gf2.bits import aligned_zeros
from mod2vqls.gf2.matrix import Sparse
from mod2vqls.gf2.product.multiply import add_product
from mod2vqls.gf2.sparse.banded import Banded
from mod2vqls.gf2.sparse.core import Core
from mod2vqls.support.types import Indices, Words

_MIX_WEIGHT = 3
_PROBE_WEIGHT = 9


BlackBox: TypeAlias = Sparse | Core
"""A matrix of which only products are needed."""


class Operator:
    """B = P A, the projection X and the start block Z, all drawn from `entropy`.

    P is sparse, random and makes B square. It also hides structure that would defeat the
    algorithm, such as the repeated eigenvalue of an identity block, while B's kernel stays at most
    a few dimensions larger than A's. Only PCG64's raw words are used: NumPy keeps those the same
    in every release, so a checkpoint need not store P, X or Z.
    """

    def __init__(self, matrix: BlackBox, block: int, entropy: list[int]) -> None:
        self.matrix = Banded(matrix) if isinstance(matrix, Sparse) else matrix
        self.block, self._entropy = block, entropy
        raw = np.random.PCG64([*entropy, 0]).random_raw
        size, longer = matrix.cols, max(matrix.rows, matrix.cols)
        # Each of P's rows and columns gets at least three ones, from random pairings.
        targets = np.concatenate([_shuffle(raw(longer)) % size for _ in range(_MIX_WEIGHT)])
        sources = np.tile(np.arange(longer) % matrix.rows, _MIX_WEIGHT)
        indptr = np.append(0, np.cumsum(np.bincount(targets, minlength=size)))
        self.mix = Banded(Sparse(indptr, sources[np.argsort(targets, kind="stable")], matrix.rows))
        picks = (raw(block * _PROBE_WEIGHT) % np.uint64(size)).astype(np.int64)
        self.probe = Sparse(_PROBE_WEIGHT * np.arange(block + 1), picks, size)

    def start(self) -> Words:
        words = np.random.PCG64([*self._entropy, 1]).random_raw(self.block // 64 * self.matrix.cols)
        return words.reshape(self.matrix.cols, -1)

    def apply(self, vectors: Words, between: Words) -> None:
        """vectors <- B vectors. `between` has a row for each of A's rows."""
        self.mix.times(self.matrix.times(vectors, between), vectors)


def _shuffle(keys: Words) -> Indices:
    return np.argsort(keys, kind="stable")


class Stretch(NamedTuple):
    """A task: some steps of one sequence, which needs nothing from the other sequences."""

    words: slice
    """Which words of the whole block are this sequence's."""
    vectors: Words
    steps: int


def advance(operator: Operator, stretch: Stretch) -> tuple[Words, Words]:
    """Return the sequence's vectors after the stretch, and X^T v after each step."""
    width = stretch.vectors.shape[1]
    vectors = aligned_zeros(*stretch.vectors.shape)
    vectors[:] = stretch.vectors
    between = aligned_zeros(operator.matrix.rows, width)
    terms = np.empty((stretch.steps, operator.block, width), np.uint64)
    for term in terms:
        operator.apply(vectors, between)
        term[:] = operator.probe.times(vectors)
    return vectors, terms


def horner(operator: Operator, start_strips: Words, sums: Words, coefficients: Words) -> None:
    """For each coefficient f in turn, sums <- B sums + Z f. Each f is the strips of a matrix."""
    steps, width, block = coefficients.shape
    added = np.zeros((steps * width, len(sums)), np.uint64)
    add_product(added, start_strips, coefficients.reshape(-1, block))
    between = aligned_zeros(operator.matrix.rows, width)
    for step in added.reshape(steps, width, -1):
        operator.apply(sums, between)
        sums ^= step.T
