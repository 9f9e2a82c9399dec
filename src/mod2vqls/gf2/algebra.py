"""Inverses, echelon forms and products: refuse what would not fit, compute, and check."""

from typing import Any

import numpy as np

from mod2vqls.errors import InputError
from mod2vqls.gf2.bits import identity, transposed, unpack
from mod2vqls.gf2.dense.elimination import eliminate
from mod2vqls.gf2.factorize import check_dense
from mod2vqls.gf2.matrix import Dense, Matrix, Sparse
from mod2vqls.support.machine import allowed_threads, check_memory
from mod2vqls.support.progress import Reporter
from mod2vqls.support.types import Bits, Indices, Words


def inverse(matrix: Matrix, threads: int) -> tuple[int, Bits | None]:
    """The rank, and the inverse if there is one."""
    size = matrix.rows
    check_dense(size, size, "decompose(A).solve gives the columns that you need", copies=14)
    echelon = eliminate(matrix, threads=threads)
    if echelon.rank < size:
        return echelon.rank, None
    rows = echelon.solve(identity(size))
    if not np.array_equal(matrix.times(rows), identity(size)):
        raise RuntimeError("a computed inverse failed its check")
    return size, unpack(rows, size)


def singular(name: str, rank: int, size: int) -> InputError:
    return InputError(f"{name} is singular, so it has no inverse: its rank is {rank}, not {size}")


def rref(matrix: Matrix, progress: Reporter | None) -> tuple[Bits, Indices]:
    rows, cols = matrix.rows, matrix.cols
    advice = "decompose(A).independent_rows gives a basis of the rows"
    check_dense(rows, cols, advice)
    if rows * cols > 1 << 30:  # Every row with a first one of its own is independent.
        _check_form(_distinct_leads(matrix.sparse()), cols, advice)
    echelon = eliminate(matrix, threads=allowed_threads(), progress=progress)
    _check_form(echelon.rank, cols, advice)
    form = echelon.reduced_rows()
    pivots, free = echelon.pivot_columns(), echelon.free_columns()
    # Random vectors of the form's kernel must be in A's: then its rows span A's.
    probes = _random_block(cols)
    probes[pivots] = 0
    probes[pivots] = Dense(form, cols).times(probes)
    if len(free) and matrix.times(probes).any():
        raise RuntimeError("a computed echelon form failed its check")
    return unpack(form, cols), pivots


def _distinct_leads(matrix: Sparse) -> int:
    return len(np.unique(matrix.indices[matrix.indptr[:-1][matrix.row_weights > 0]]))


def _check_form(rank: int, cols: int, advice: str) -> None:
    what = f"an echelon form of at least {rank:,} rows and {cols:,} columns"
    check_memory(1.4 * rank * cols, what, advice)


def product(left: Matrix, right: Matrix) -> Any:
    """A uint8 array, or a `csr_array` if both are sparse."""
    shape = f"{left.rows:,} x {right.cols:,}"
    if isinstance(left, Sparse) and isinstance(right, Sparse):
        most = np.bincount(left.row_of_each(), right.row_weights[left.indices], left.rows)
        size = 14 * np.minimum(most, right.cols).sum()
        check_memory(size, f"a sparse {shape} product", "multiply fewer rows at a time")
        found = left.as_scipy() @ right.as_scipy()  # Sums in uint8 wrap, and keep their parity.
        found.data &= 1
        found.eliminate_zeros()
        found.sort_indices()
        _check_product(Sparse(found.indptr, found.indices, right.cols), left, right)
        return found
    check_memory(
        1.5 * left.rows * right.cols, f"a {shape} product", "multiply fewer rows at a time"
    )
    if isinstance(right, Dense):
        rows = left.times(right.words)
    else:
        columns = right.transposed().times(left.transposed().packed())
        rows = transposed(columns, left.rows)
    _check_product(Dense(rows, right.cols), left, right)
    return unpack(rows, right.cols)


def _check_product(found: Matrix, left: Matrix, right: Matrix) -> None:
    """Freivalds' test, which a wrong product passes by a chance of 2^-64."""
    probes = _random_block(right.cols)
    if not np.array_equal(found.times(probes), left.times(right.times(probes))):
        raise RuntimeError("a computed product failed its check")


def _random_block(rows: int) -> Words:
    return np.random.PCG64().random_raw((rows, 1))
