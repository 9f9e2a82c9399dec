"""Ranks and inverses: refuse what would not fit, eliminate, and check."""

import numpy as np

from mod2vqls.errors import InputError
from mod2vqls.gf2.bits import unpack
from mod2vqls.gf2.dense import elimination
from mod2vqls.gf2.dense.costs import elimination_seconds
from mod2vqls.gf2.matrix import Matrix
from mod2vqls.gf2.wiedemann.prune import peel
from mod2vqls.methods.classical.gauss import check_fits
from mod2vqls.support.machine import allowed_threads
from mod2vqls.support.types import Bits


def rank(matrix: Matrix, advice: str, most_seconds: float) -> int:
    peeled, core = peel(matrix)
    check_fits(core, advice=advice)
    if (seconds := elimination_seconds(core.rows, core.cols)) > most_seconds:
        raise InputError(f"elimination would take about {seconds:,.0f} s; {advice}")
    return peeled + elimination.eliminate(core, threads=allowed_threads()).rank


def inverse(matrix: Matrix) -> Bits:
    size = matrix.rows
    check_fits(matrix, 14, "solve for the columns that you need with the method wiedemann")
    found, rows = elimination.invert(matrix, threads=allowed_threads())
    if rows is None:
        raise InputError(f"A is singular, so it has no inverse: its rank is {found}, not {size}")
    if not np.array_equal(matrix.times(rows), elimination.identity(size)):
        raise RuntimeError("a computed inverse failed its check")
    return unpack(rows, size)
