"""Linear algebra over GF(2), by classical elimination."""

import math
from typing import Any

from mod2vqls.api.codes import holds_operators
from mod2vqls.api.problems import system_or_same
from mod2vqls.errors import InputError
from mod2vqls.gf2 import algebra, stacks
from mod2vqls.gf2 import logicals as css
from mod2vqls.gf2.bits import unpack
from mod2vqls.gf2.factorize import factorize
from mod2vqls.gf2.matrix import Matrix
from mod2vqls.gf2.small import calls, jobs
from mod2vqls.inputs.arrays import as_stack, is_stack, small_matrix
from mod2vqls.inputs.batches import matrix_or_row
from mod2vqls.inputs.matrices import matrix_of
from mod2vqls.support.machine import allowed_threads
from mod2vqls.support.progress import Reporter, unreported
from mod2vqls.support.types import Bits, Indices


def rank(A: object, *, progress: Reporter | None = None) -> Any:
    """The exact rank over GF(2), as an int. A stack of matrices gives an array of them.

    >>> rank([[1, 1, 0], [0, 1, 1], [1, 0, 1]])
    2
    >>> rank([[[1, 0], [0, 1]], [[1, 1], [1, 1]]]).tolist()
    [2, 1]
    """
    if progress is None and (octets := small_matrix(A)) is not None:
        return jobs.rank(octets)
    if is_stack(A):
        return stacks.ranks(as_stack(A, "A"), progress)
    return rank_within(matrix_of(A), "kernel(A) finds the nullity without it", progress=progress)


def rank_within(
    matrix: Matrix, advice: str, seconds: float = math.inf, progress: Reporter | None = None
) -> int:
    """Raises InputError, which ends in `advice`, if it would not fit or would take too long."""
    return factorize(matrix, advice, most_seconds=seconds, progress=progress or unreported).rank


def inverse(A: object) -> Bits:
    """The inverse over GF(2), checked. Raises InputError, with the rank, if there is none.

    A stack gives a stack, and the error has the index of its first singular member.

    >>> inverse([[1, 1, 0], [0, 1, 1], [0, 0, 1]]).tolist()
    [[1, 1, 1], [0, 1, 1], [0, 0, 1]]
    """
    octets = small_matrix(A)
    if octets is not None or is_stack(A):
        octets = as_stack(A, "A") if octets is None else octets
        _check_square(*octets.shape[-2:])
        return stacks.inverses(octets)
    matrix = matrix_of(A)
    _check_square(matrix.rows, matrix.cols)
    found, rows = algebra.inverse(matrix, allowed_threads())
    if rows is None:
        raise algebra.singular("A", found, matrix.rows)
    return rows


def _check_square(rows: int, cols: int) -> None:
    if rows != cols:
        raise InputError(f"only a square matrix has an inverse, but A is {rows} x {cols}")


def rref(A: object, *, progress: Reporter | None = None) -> tuple[Bits, Indices]:
    """The non-zero rows of the reduced row echelon form, as an array, and their pivot columns.

    >>> R, pivots = rref([[1, 1, 0], [0, 1, 1], [1, 0, 1]])
    >>> R.tolist(), pivots.tolist()
    ([[1, 0, 1], [0, 1, 1]], [0, 1])
    """
    if progress is None and (octets := small_matrix(A)) is not None:
        return calls.rref(octets)
    return algebra.rref(matrix_of(A), progress)


def matmul(A: object, B: object) -> Any:
    """The product modulo 2: a uint8 array, or a `csr_array` if both are sparse.

    Either may be a vector or a stack, as with NumPy's `@`.

    >>> matmul([[1, 1, 0], [0, 1, 1]], [1, 1, 1]).tolist()
    [0, 0]
    """
    if (first := small_matrix(A)) is not None:
        if (second := small_matrix(B, "B")) is not None:
            _check_inner(first.shape[1], len(second), column=False)
            return calls.product(first, second)
        A = first  # Any warning has been given.
    if is_stack(A) or is_stack(B):
        (lefts, row), (rights, column) = _as_factor(A, "A"), _as_factor(B, "B")
        rights = rights.reshape(-1, 1) if column else rights
        _check_inner(lefts.shape[-1], rights.shape[-2], column=column)
        product = stacks.products(lefts, rights)
        return product[..., 0 if row else slice(None), 0 if column else slice(None)]
    (left, row), (right, column) = matrix_or_row(A, "A"), matrix_or_row(B, "B")
    right = right.transposed() if column else right
    _check_inner(left.cols, right.rows, column=column)
    product = algebra.product(left, right)
    if not (row or column):
        return product
    product = product.toarray() if hasattr(product, "toarray") else product
    return product[0 if row else slice(None), 0 if column else slice(None)]


def _as_factor(A: object, name: str) -> tuple[Bits, bool]:
    if is_stack(A):
        return as_stack(A, name), False
    matrix, single = matrix_or_row(A, name)
    return unpack(matrix.packed(), matrix.cols), single


def _check_inner(cols: int, rows: int, *, column: bool) -> None:
    if cols != rows:
        has = "entries" if column else "rows"
        raise InputError(f"A has {cols:,} columns, but B has {rows:,} {has}")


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
