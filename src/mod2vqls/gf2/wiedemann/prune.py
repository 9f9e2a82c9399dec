"""Shrink a sparse matrix before looking for its kernel."""

from typing import Any, NamedTuple

import numpy as np

from mod2vqls.gf2.matrix import Sparse
from mod2vqls.support.jit import compiled
from mod2vqls.support.types import Indices


class Pruned(NamedTuple):
    matrix: Sparse
    columns: Indices
    """Where its columns stand in the original. Its kernel vectors are zero elsewhere."""
    whole: bool
    """Whether it still has all of the original's kernel."""


def prune(matrix: Sparse, surplus: int | None = None, *, spare_last: bool = False) -> Pruned:
    """Drop empty rows, and each column that is alone in a row: no kernel vector can hold it.

    With `surplus`, also drop the heaviest columns until only so many more columns than rows are
    left, which keeps a kernel of at least that dimension. `spare_last` exempts the last column.
    """
    by_column = matrix.transposed()
    arrays = matrix.indptr, matrix.indices, by_column.indptr, by_column.indices
    weights = matrix.row_weights.copy()
    alive = np.ones(matrix.cols, np.bool_)
    _drop(*arrays, weights, alive, np.empty(0, np.int64))
    whole = True
    while surplus is not None:
        extra = np.count_nonzero(alive) - np.count_nonzero(weights) - surplus
        if extra <= 0:
            break
        candidates = np.flatnonzero(alive[: matrix.cols - spare_last])
        by_weight = np.argsort(by_column.row_weights[candidates], kind="stable")
        _drop(*arrays, weights, alive, candidates[by_weight[-extra:]])
        whole = False
    return Pruned(matrix.submatrix(weights > 0, alive), np.flatnonzero(alive), whole)


@compiled
def _drop(
    indptr: Indices,
    indices: Indices,
    colptr: Indices,
    rows: Indices,
    weights: Indices,
    alive: Any,
    doomed: Indices,
) -> None:
    """Drop the `doomed` columns, then every column that is or becomes alone in a row."""
    singles = np.empty(len(weights), np.int64)
    pending = 0
    for i in range(len(weights)):
        if weights[i] == 1:
            singles[pending] = i
            pending += 1
    given = 0
    while pending or given < len(doomed):
        column = -1
        if given < len(doomed):
            column = doomed[given]
            given += 1
        else:
            pending -= 1
            for at in range(indptr[singles[pending]], indptr[singles[pending] + 1]):
                if alive[indices[at]]:
                    column = indices[at]
        if column < 0:
            continue
        alive[column] = False
        for at in range(colptr[column], colptr[column + 1]):
            weights[rows[at]] -= 1
            if weights[rows[at]] == 1:
                singles[pending] = rows[at]
                pending += 1
