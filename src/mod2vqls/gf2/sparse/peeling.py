"""Order a sparse matrix's rows and columns so that most of it is a triangle.

A column that is alone in a row becomes that row's pivot, and leaves the other rows. When there is
none, columns are set aside until there is. This is inactivation decoding, as in RaptorQ, whose
choice it follows too: columns joined by rows of two fall together, so one of the heaviest such
group goes aside.
"""

from typing import Any, NamedTuple

import numpy as np

from mod2vqls.gf2.matrix import Sparse
from mod2vqls.gf2.unions import root_of
from mod2vqls.support.jit import compiled, inlined
from mod2vqls.support.types import Indices

_PIVOT, _OPEN, _ASIDE = range(3)
"""The marks of a row or a column. An open column is also called live."""
_TOP_DEGREE = 12
"""Rows with more live columns than this share one bucket."""
_TOP_WEIGHT = 4095
_PLAIN_STALLS = 8
"""Grouping starts after so many stalls: a ring, which needs just one, is spared its cost."""


class Order(NamedTuple):
    """Pivot k stands in row `rows[k]` and column `cols[k]`, with only zeros in later pivots'
    columns. The other rows and columns follow."""

    rows: Indices
    cols: Indices
    pivots: int

    def transposed(self) -> "Order":
        rows, cols = self.cols.copy(), self.rows.copy()
        for order in rows, cols:
            order[: self.pivots] = order[: self.pivots][::-1].copy()
        return Order(rows, cols, self.pivots)


def working_bytes(matrix: Any) -> int:
    """What peeling takes, and one pass over the triangle after it."""
    return int(28 * matrix.nonzeros + 140 * (matrix.rows + matrix.cols))


def peel(matrix: Sparse, by_column: Sparse) -> Order:
    pairs = np.empty((min(matrix.rows, matrix.cols), 2), np.int32)
    rows, cols = np.full(matrix.rows, _OPEN, np.uint8), np.full(matrix.cols, _OPEN, np.uint8)
    # A row that is alone in a column can be solved last, whatever happens to the others.
    late = _pivots(by_column, matrix, cols, rows, pairs, set_aside=False)
    early = _pivots(matrix, by_column, rows, cols, pairs[late:], set_aside=True)

    def ordered(side: int, marks: Any) -> Indices:
        pivots = pairs[late : late + early, side], pairs[:late, 1 - side][::-1]
        return np.concatenate([*pivots, np.flatnonzero(marks)], dtype=np.int32)

    return Order(ordered(0, rows), ordered(1, cols), early + late)


def _pivots(
    matrix: Sparse, by_column: Sparse, rows: Any, cols: Any, pairs: Any, *, set_aside: bool
) -> int:
    """Fill `pairs` with pivots among the open rows and columns, and mark those."""
    if not (rows.any() and cols.any() and (set_aside or (matrix.row_weights == 1).any())):
        return 0
    # NumPy's arrays get huge pages, and only the part that is used takes memory.
    state, queue = np.empty((matrix.rows, 2), np.int32), np.empty(matrix.rows + 1, np.int32)
    room = (2 * matrix.rows + matrix.nonzeros) * set_aside
    links = np.empty((room, 2), np.int32 if room < 2**31 else np.int64)
    groups = np.empty((matrix.cols * set_aside, 2), np.int32)
    arrays = matrix.indptr, matrix.indices, by_column.indptr, by_column.indices
    return _triangulate(*arrays, rows, cols, state, queue, links, groups, pairs)


@compiled
def _triangulate(
    indptr: Indices,
    indices: Indices,
    colptr: Indices,
    holders: Indices,
    open_rows: Any,
    live: Any,
    state: Any,
    queue: Any,
    links: Any,
    groups: Any,
    pairs: Any,
) -> int:
    """`state` holds each row's count of live columns and their XOR, which names the last one.

    Buckets are stacks linked through `links`, and hold stale entries, which are skipped: `heads`
    of rows by their count, and `heavy` of groups by their weight.
    """
    heads, heavy = np.full(_TOP_DEGREE + 2, -1), np.full(_TOP_WEIGHT + 1, -1)
    front = back = used = count = stalls = heaviest = 0
    for i in range(len(state)):
        degree = names = 0
        for at in range(indptr[i], indptr[i + 1] if open_rows[i] else 0):
            on = live[np.uint32(indices[at])] == _OPEN
            degree, names = degree + on, names ^ (indices[at] * on)
        state[i, 0], state[i, 1], queue[back] = degree, names, i
        back += degree == 1
        if degree > 1 and len(links):
            used = _push(links, used, heads, min(degree, _TOP_DEGREE + 1), i)
    doomed, row_at, row_end = -1, 0, 0
    while True:
        mark = _ASIDE
        if doomed >= 0:
            column, doomed = doomed, -1
        elif row_at < row_end:
            column, row_at = indices[row_at], row_at + 1
            if live[column] != _OPEN:
                continue
        elif front < back:
            i, front = queue[front], front + 1
            if state[i, 0] != 1:
                continue
            column = state[i, 1]
            pairs[count, 0], pairs[count, 1], open_rows[i] = i, column, _PIVOT
            count, mark = count + 1, _PIVOT
        elif len(links):
            stalls += 1
            if stalls == _PLAIN_STALLS:
                for j in range(len(groups)):
                    groups[j, 0], groups[j, 1] = j, min(colptr[j + 1] - colptr[j], _TOP_WEIGHT)
            while stalls >= _PLAIN_STALLS and heads[2] >= 0:
                i = _pop(links, heads, 2)
                root = _join(indptr, indices, live, state, groups, i) if state[i, 0] == 2 else -1
                if root >= 0:
                    used = _push(links, used, heavy, groups[root, 1], root)
                    heaviest = max(heaviest, groups[root, 1])
            while doomed < 0 and heaviest:
                if heavy[heaviest] < 0:
                    heaviest -= 1
                else:
                    root = _pop(links, heavy, heaviest)
                    doomed = root if live[root] == _OPEN else -1
            if doomed < 0:
                i = _lightest_row(links, heads, state)
                if i < 0:
                    return count
                row_at, row_end = indptr[i], _last_live(indptr, indices, live, i)
            continue
        else:
            return count
        live[column] = mark
        for at in range(colptr[column], colptr[column + 1]):
            row = np.uint32(holders[at])
            degree = state[row, 0] - 1
            state[row, 0], state[row, 1], queue[back] = degree, state[row, 1] ^ column, row
            back += degree == 1
            if 1 < degree <= _TOP_DEGREE and len(links):
                used = _push(links, used, heads, degree, row)


@inlined
def _push(links: Any, used: int, heads: Any, bucket: int, item: Any) -> int:
    links[used, 0], links[used, 1], heads[bucket] = item, heads[bucket], used
    return used + 1


@inlined
def _pop(links: Any, heads: Any, bucket: int) -> Any:
    item, heads[bucket] = links[heads[bucket], 0], links[heads[bucket], 1]
    return item


@inlined
def _lightest_row(links: Any, heads: Any, state: Any) -> Any:
    for bucket in range(2, len(heads)):
        while heads[bucket] >= 0:
            i = _pop(links, heads, bucket)
            if state[i, 0] >= bucket:
                return i
    return -1


@inlined
def _last_live(indptr: Indices, indices: Indices, live: Any, row: int) -> Any:
    at = indptr[row + 1] - 1
    while live[indices[at]] != _OPEN:
        at -= 1
    return at


@inlined
def _join(indptr: Indices, indices: Indices, live: Any, state: Any, groups: Any, row: int) -> Any:
    """Merge the groups of a row's two live columns. Returns the new root, or -1 if they are one."""
    one = indices[_last_live(indptr, indices, live, row)]
    a, b = root_of(groups[:, 0], one), root_of(groups[:, 0], one ^ state[row, 1])
    if a == b:
        return -1
    if groups[a, 1] < groups[b, 1]:
        a, b = b, a
    groups[b, 0], groups[a, 1] = a, max(1, min(groups[a, 1] + groups[b, 1] - 2, _TOP_WEIGHT))
    return a
