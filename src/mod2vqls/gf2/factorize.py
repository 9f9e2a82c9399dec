"""Eliminate a matrix in the way that suits it."""

import math

from mod2vqls.errors import InputError
from mod2vqls.gf2.dense.costs import elimination_seconds
from mod2vqls.gf2.dense.elimination import eliminate, working_bytes
from mod2vqls.gf2.factors import Factors
from mod2vqls.gf2.matrix import Dense, Matrix
from mod2vqls.gf2.sparse import peeling
from mod2vqls.gf2.sparse.core import Peeled
from mod2vqls.gf2.sparse.elimination import PASS_VECTORS, SparseFactors, Support, find_support
from mod2vqls.support.machine import allowed_threads, check_memory, fits_in_memory
from mod2vqls.support.progress import Progress, Reporter, unreported

_LEAST_SPARSE_SECONDS = 0.01
_SECONDS_AN_ENTRY = 4e-9


def factorize(
    matrix: Matrix, advice: str, *, most_seconds: float = math.inf, progress: Reporter = unreported
) -> Factors:
    """Raises InputError, which ends in `advice`, if it would not fit or would take too long."""
    threads, seconds = allowed_threads(), elimination_seconds(matrix.rows, matrix.cols)
    fits = fits_in_memory(working_bytes(matrix.rows, matrix.cols))
    if fits and (seconds < _LEAST_SPARSE_SECONDS or seconds < sparse_seconds(matrix)):
        _check_time(seconds, most_seconds, advice)
        return eliminate(matrix, threads=threads, progress=progress)
    peeled = peel(matrix, progress)
    support = find_support(peeled)
    check_dense(len(support.rows), len(support.cols), advice, "core")
    _check_time(core_seconds(peeled, support), most_seconds, advice)
    return SparseFactors(peeled, support, threads, progress)


def peel(matrix: Matrix, progress: Reporter) -> Peeled:
    check_sparse(matrix)
    progress(Progress("peeling", 0, 1))
    return Peeled(matrix.sparse())


def sparse_seconds(matrix: Matrix) -> float:
    """A guess before peeling. It beats dense elimination below about one entry in 200."""
    listing = 2e-9 * matrix.rows * matrix.cols if isinstance(matrix, Dense) else 0
    if listing > elimination_seconds(matrix.rows, matrix.cols):
        return listing
    side = min(matrix.rows, matrix.cols)
    return _LEAST_SPARSE_SECONDS + listing + matrix.nonzeros * (3e-8 + 2e-11 * side)


def pass_seconds(peeled: Peeled) -> float:
    """Of one product with the core."""
    return (peeled.matrix.nonzeros + 4 * peeled.matrix.cols) * _SECONDS_AN_ENTRY


def core_seconds(peeled: Peeled, support: Support) -> float:
    forming = min(peeled.core_shape) / PASS_VECTORS * pass_seconds(peeled)
    return forming + elimination_seconds(len(support.rows), len(support.cols))


def check_sparse(matrix: Matrix) -> None:
    what = f"peeling a {matrix.rows:,} x {matrix.cols:,} matrix of {matrix.nonzeros:,} ones"
    check_memory(peeling.working_bytes(matrix), what, "use a larger machine")


def check_dense(rows: int, cols: int, advice: str, what: str = "matrix", copies: int = 1) -> None:
    size = copies * working_bytes(rows, cols)
    check_memory(size, f"eliminating a {rows:,} x {cols:,} {what}", advice)


def _check_time(seconds: float, most: float, advice: str) -> None:
    if seconds > most:
        raise InputError(f"elimination would take about {seconds:,.0f} s; {advice}")
