"""A light solution by ordered statistics: elimination on the likeliest columns, then a search."""

import numpy as np

from mod2vqls.gf2.factorize import factorize
from mod2vqls.gf2.information.form import solutions_of
from mod2vqls.gf2.information.stern import Walk
from mod2vqls.gf2.matrix import Sparse
from mod2vqls.support.types import Bits, Floats, Indices

_WHOLE_UP_TO = 1 << 24
"""Entries of a matrix that is eliminated whole. Of a larger one, only as much as it takes is."""


def ordered_solution(
    by_column: Sparse, b: Bits, weights: Floats, beliefs: Indices, seed: int, work: float
) -> Bits | None:
    """None only if the columns of finite weight have no solution. A low belief is likely."""
    order = np.argsort(beliefs, kind="stable")
    order = order[weights[order] < np.inf]
    x, count = np.zeros(len(weights), np.uint8), 0
    if len(order) * len(b) > _WHOLE_UP_TO:
        while count < len(order):
            count = max(count + count // 2, int(b.sum() + np.count_nonzero(beliefs < 0)), 2)
            matrix = by_column.take(order[:count]).transposed()
            x[order[:count]] = factorize(matrix, "the checks are too dense").solve_one(b)
            if np.array_equal(matrix.image(x[order[:count]]), b):
                return x
        return None
    form = solutions_of(by_column.take(order).transposed(), b, np.arange(len(order)))
    if form is None:
        return None
    x[order] = form.vector(order[:0])
    lighter = Walk(form, weights[order], seed % 2**63).advance(weights[x == 1].sum(), work)[0]
    x[order] = x[order] if lighter is None else lighter
    return x
