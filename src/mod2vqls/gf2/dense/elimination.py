"""Eliminate a whole matrix densely."""

from mod2vqls.gf2.bits import word_count
from mod2vqls.gf2.dense.echelon import Echelon, empty_strips
from mod2vqls.gf2.matrix import Dense, Matrix
from mod2vqls.support.progress import Reporter
from mod2vqls.support.types import Indices, Words

_MOST_SPARE_BYTES = 1 << 27


def working_bytes(rows: int, cols: int) -> int:
    """The memory that eliminating a matrix of this shape, or its transpose, takes."""
    size = (rows + 128) * (cols + 128) // 8
    return size + min(size // 2, _MOST_SPARE_BYTES)


def eliminate(matrix: Matrix, *, threads: int = 1, progress: Reporter | None = None) -> Echelon:
    strips = empty_strips(matrix.rows, word_count(matrix.cols))
    matrix.write_strips(strips, threads=threads)
    return Echelon(strips, matrix.rows, matrix.cols, threads=threads, progress=progress)


def independent(block: Words, count: int) -> Indices:
    """Which of a block's first `count` vectors are independent of the ones before them."""
    return eliminate(Dense(block, count)).pivot_columns()
