"""Rank, solutions, certificates and inverses by elimination."""

import numpy as np

from mod2vqls.gf2.bits import pack, word_count
from mod2vqls.gf2.dense.echelon import Echelon, empty_strips
from mod2vqls.gf2.matrix import Dense, Matrix
from mod2vqls.support.progress import Reporter
from mod2vqls.support.types import Bits, Indices, Words


def working_bytes(rows: int, cols: int) -> int:
    """The memory that eliminating a matrix of this shape, or its transpose, takes."""
    return (rows + 128) * (cols + 128) // 8


def eliminate(
    matrix: Matrix, b: Bits | None = None, *, threads: int = 1, progress: Reporter | None = None
) -> Echelon:
    strips = empty_strips(matrix.rows, word_count(matrix.cols) + (b is not None))
    matrix.write_strips(strips, threads=threads)
    if b is not None:
        strips[-1, : matrix.rows] = b
    return Echelon(strips, matrix.rows, matrix.cols, threads=threads, progress=progress)


def certificate(
    matrix: Matrix, b: Bits, *, threads: int = 1, progress: Reporter | None = None
) -> Bits:
    """For an inconsistent system, a solution y of [A | b]^T y = (0, ..., 0, 1)."""
    strips = empty_strips(matrix.cols + 1, word_count(matrix.rows) + 1)
    matrix.write_strips(strips, transpose=True)
    strips[:-1, matrix.cols] = pack(b)
    strips[-1, matrix.cols] = 1
    echelon = Echelon(strips, matrix.cols + 1, matrix.rows, threads=threads, progress=progress)
    y: Bits = echelon.solutions(np.zeros((1, 0), np.uint8))[0]
    return y


def invert(matrix: Matrix, *, threads: int = 1) -> tuple[int, Words | None]:
    """A square matrix's rank and, if that is full, the packed rows of its inverse."""
    size, words = matrix.rows, word_count(matrix.rows)
    strips = empty_strips(size, 2 * words)
    matrix.write_strips(strips)
    strips[words:, :size] = identity(size).T
    echelon = Echelon(strips, size, size, threads=threads)
    return echelon.rank, echelon.quotient() if echelon.rank == size else None


def identity(size: int) -> Words:
    rows, k = np.zeros((size, word_count(size)), np.uint64), np.arange(size)
    rows[k, k >> 6] = np.uint64(1) << (k & 63).astype(np.uint64)
    return rows


def independent(block: Words, count: int) -> Indices:
    """Which of a block's first `count` vectors are independent of the ones before them."""
    return eliminate(Dense(block, count)).pivot_columns()


def counting(first: int, count: int) -> Bits:
    """The numbers from `first` on, in binary, a row each: distinct values for free unknowns."""
    numbers = np.arange(first, first + count)[:, None]
    places = np.arange(max(0, first + count - 1).bit_length())
    return ((numbers >> places) & 1).astype(np.uint8)
