"""Linear algebra over GF(2), by classical elimination."""

import math
from typing import Any

from mod2vqls.api.codes import holds_operators
from mod2vqls.api.problems import system_or_same
from mod2vqls.errors import InputError
from mod2vqls.gf2 import algebra
from mod2vqls.gf2 import logicals as css
from mod2vqls.gf2.factorize import factorize
from mod2vqls.gf2.matrix import Matrix
from mod2vqls.inputs.batches import matrix_or_row
from mod2vqls.inputs.matrices import matrix_of
from mod2vqls.support.progress import Reporter, unreported
from mod2vqls.support.types import Bits, Indices


def rank(A: object, *, progress: Reporter | None = None) -> int:
    """The exact rank over GF(2), by dense or sparse elimination.

    >>> rank([[1, 1, 0], [0, 1, 1], [1, 0, 1]])
    2
    """
    return rank_within(matrix_of(A), "kernel(A) finds the nullity without it", progress=progress)


def rank_within(
    matrix: Matrix, advice: str, seconds: float = math.inf, progress: Reporter | None = None
) -> int:
    """Raises InputError, which ends in `advice`, if it would not fit or would take too long."""
    return factorize(matrix, advice, most_seconds=seconds, progress=progress or unreported).rank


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


def rref(A: object, *, progress: Reporter | None = None) -> tuple[Bits, Indices]:
    """The non-zero rows of the reduced row echelon form, as an array, and their pivot columns.

    >>> R, pivots = rref([[1, 1, 0], [0, 1, 1], [1, 0, 1]])
    >>> R.tolist(), pivots.tolist()
    ([[1, 0, 1], [0, 1, 1]], [0, 1])
    """
    return algebra.rref(matrix_of(A), progress)


def matmul(A: object, B: object) -> Any:
    """The product modulo 2: a uint8 array, or a `csr_array` if both are sparse.

    Either may be a vector, as with NumPy's `@`.

    >>> matmul([[1, 1, 0], [0, 1, 1]], [1, 1, 1]).tolist()
    [0, 0]
    """
    (left, row), (right, column) = matrix_or_row(A, "A"), matrix_or_row(B, "B")
    right = right.transposed() if column else right
    if left.cols != right.rows:
        has = "entries" if column else "rows"
        raise InputError(f"A has {left.cols:,} columns, but B has {right.rows:,} {has}")
    product = algebra.product(left, right)
    if not (row or column):
        return product
    product = product.toarray() if hasattr(product, "toarray") else product
    return product[0 if row else slice(None), 0 if column else slice(None)]


def logicals(Hx: object, Hz: object) -> tuple[Bits, Bits]:
    """A CSS code's logical operators (Lx, Lz): Hz Lx^T = 0, Hx Lz^T = 0 and Lx Lz^T = I.

    They are checked, but need not be light. Checks that do not commute raise InputError.

    >>> steane = ["0001111", "0110011", "1010101"]
    >>> [operators.shape for operators in logicals(steane, steane)]
    [(1, 7), (1, 7)]
    """
    Hx, Hz = system_or_same(Hx, "Hx"), system_or_same(Hz, "Hz")
    if holds_operators(Hx) or holds_operators(Hz):
        raise InputError(
            "logicals takes two matrices with a column a qubit; for Pauli operators, give them all "
            "to stabilizer_code, whose observables are the logical ones"
        )
    return css.logicals(matrix_of(Hx, name="Hx"), matrix_of(Hz, name="Hz"))
