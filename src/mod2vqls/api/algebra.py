"""Linear algebra over GF(2), by classical elimination."""

import math

from mod2vqls.errors import InputError
from mod2vqls.gf2.matrix import Matrix
from mod2vqls.inputs.matrices import matrix_of
from mod2vqls.methods.classical import algebra
from mod2vqls.support.types import Bits


def rank(A: object) -> int:
    """The rank over GF(2), by elimination.

    >>> rank([[1, 1, 0], [0, 1, 1], [1, 0, 1]])
    2
    """
    advice = "kernel(A, method='wiedemann') finds a sparse matrix's nullity"
    return rank_within(matrix_of(A), advice)


def rank_within(matrix: Matrix, advice: str, seconds: float = math.inf) -> int:
    """Raises InputError, which ends in `advice`, if it would not fit or would take too long."""
    return algebra.rank(matrix, advice, seconds)


def inverse(A: object) -> Bits:
    """The inverse over GF(2), checked. Raises InputError, with the rank, if there is none.

    >>> inverse([[1, 1, 0], [0, 1, 1], [0, 0, 1]]).tolist()
    [[1, 1, 1], [0, 1, 1], [0, 0, 1]]
    """
    matrix = matrix_of(A)
    if matrix.rows != matrix.cols:
        raise InputError(
            f"only a square matrix has an inverse, but A is {matrix.rows} x {matrix.cols}"
        )
    return algebra.inverse(matrix)
