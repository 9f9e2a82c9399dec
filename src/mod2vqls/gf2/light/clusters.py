"""Exhaustive search in a sparse matrix, by growing connected clusters.

A vector that violates a check needs another of that check's columns, so the search branches on
those. A column that was tried is banned for its later siblings, and a branch ends when its violated
checks would cost too much to clear. The idea is that of Dumer, Kovalev and Pryadko.
"""

from typing import Any, NamedTuple

import numpy as np

from mod2vqls.gf2.bits import ONE, pack
from mod2vqls.gf2.light.trees import Branch, Outcome, Task
from mod2vqls.gf2.matrix import Sparse
from mod2vqls.gf2.simd import trailing_zeros
from mod2vqls.support.jit import in_place, inlined
from mod2vqls.support.types import Bits, Floats, Indices, Words


class _Graph(NamedTuple):
    starts: Any
    columns: Any
    """Each check's."""
    column_starts: Any
    checks: Any
    weights: Floats


class Clusters:
    """Looks for solutions, where b is not zero and no weight is negative."""

    def __init__(self, matrix: Sparse, b: Bits, weights: Floats) -> None:
        by_column = matrix.transposed()
        # A column's weight is shared among its checks, so clearing a check costs at least a share.
        shares = weights / by_column.row_weights.clip(1)
        order = np.argsort(shares, kind="stable")
        light_first = order[by_column.take(order).transposed().indices]
        self._shares, filled = np.full(matrix.rows, weights.max(initial=0)), matrix.row_weights > 0
        self._shares[filled] = shares[light_first[matrix.indptr[:-1][filled]]]
        self._b = b
        self.first_bound = float(self._shares[b == 1].sum())
        self.node_effort = 8 + 3 * matrix.nonzeros / max(1, matrix.cols)
        self._graph = _Graph(
            matrix.indptr.astype(np.uint64),
            light_first.astype(np.uint32),
            by_column.indptr.astype(np.uint64),
            by_column.indices.astype(np.uint32),
            weights,
        )

    def search(self, task: Task) -> Outcome:
        """The shape is the depth down to which it branches on the check with fewest columns."""
        cols, path = len(self._graph.weights), task.branch.path
        levels, sums = np.empty((cols + 2, 4), np.uint64), np.empty((cols + 2, 2))
        found = np.zeros(cols, np.uint8)
        sums[0] = 0, self.first_bound
        changes = np.where(self._b, -self._shares, self._shares)
        state = pack(self._b), changes, np.zeros(cols, np.uint32), levels, sums
        settings = (
            np.array(path),
            task.branch.fixed,
            task.shape[0],
            task.limit,
            task.nodes + len(path),
        )
        depth, hit, nodes = _grow(self._graph, *state, *settings, found)
        path = tuple((levels[:depth, _AT] - levels[:depth, _START]).tolist())
        return Outcome(
            Branch(path, task.branch.fixed) if depth else None, found if hit else None, nodes
        )


_MOST_COMPARED = 24
_START, _AT, _STOP, _CHOSEN = range(4)


@in_place
def _grow(
    graph: _Graph,
    violated: Words,
    changes: Floats,
    banned: Any,
    levels: Any,
    sums: Floats,
    path: Indices,
    fixed: int,
    careful: int,
    limit: float,
    budget: int,
    found: Bits,
) -> tuple[int, bool, int]:
    """Returns the depth at which it stopped, or 0; whether it found a vector; and its nodes.

    `changes` holds what toggling each check adds to the bound, `banned` the level that banned a
    column, from 1, and `sums` each level's weight so far and its bound on the rest.
    """
    starts, columns, column_starts, checks, weights = graph
    hit, nodes, level, replayed = False, 0, 0, 0
    check = _branching_check(graph, violated, banned, careful > 0)
    at, stop = starts[check], starts[check + 1]
    levels[0, _START], levels[0, _STOP] = at, stop
    while True:
        if replayed == level and level < len(path):  # Go to the path's choice, past its siblings.
            replayed += 1
            for _ in range(min(path[level], np.int64(stop - at))):
                banned[columns[at]] = banned[columns[at]] or level + 1
                at += ONE
        if at >= stop:
            if level <= fixed:
                return 0, hit, nodes
            for earlier in range(levels[level, _START], stop):
                banned[columns[earlier]] *= banned[columns[earlier]] != level + 1
            level -= 1
            _toggle(column_starts, checks, levels[level, _CHOSEN], violated, changes)
            at, stop = levels[level, _AT] + ONE, levels[level, _STOP]
            continue
        j = np.uint64(columns[at])
        if banned[j]:
            at += ONE
            continue
        banned[j], nodes = level + 1, nodes + 1
        weight, rest = sums[level, 0] + weights[j], sums[level, 1]
        for entry in range(column_starts[j], column_starts[j + ONE]):
            rest += changes[checks[entry]]
        # A node of the path is entered even if a lower limit now rules it out.
        on_path = replayed < len(path)
        if not on_path and weight + rest > limit:
            at += ONE
            continue
        levels[level, _AT], levels[level, _CHOSEN] = at, j
        if nodes > budget and not on_path:
            return level + 1, hit, nodes
        _toggle(column_starts, checks, j, violated, changes)
        check = _branching_check(graph, violated, banned, level + 1 < careful)
        level += 1
        sums[level, 0], sums[level, 1] = weight, rest
        at, stop = (starts[check], starts[check + 1]) if check >= 0 else (at, at)
        levels[level, _START], levels[level, _STOP] = at, stop
        if check < 0:
            for column in range(len(found)):
                found[column] = 0
            for above in range(level):
                found[levels[above, _CHOSEN]] = 1
            hit, limit = True, min(limit, weight * (1 - 1e-13))


@inlined
def _toggle(starts: Any, checks: Any, j: Any, violated: Words, changes: Floats) -> None:
    for entry in range(starts[j], starts[j + ONE]):
        check = np.uint64(checks[entry])
        violated[check >> np.uint64(6)] ^= ONE << (check & np.uint64(63))
        changes[check] = -changes[check]


@inlined
def _branching_check(graph: _Graph, violated: Words, banned: Any, careful: bool) -> int:
    """A violated check, or -1: the first, or if `careful` the one with fewest columns left."""
    chosen, fewest, compared = -1, len(banned) + 1, 0
    for w in range(len(violated)):
        word = violated[w]
        while word:
            check: int = 64 * w + trailing_zeros(word)
            if not careful:
                return check
            left = 0
            for at in range(graph.starts[np.uint64(check)], graph.starts[np.uint64(check + 1)]):
                left += not banned[graph.columns[at]]
            if left < fewest:
                chosen, fewest = check, left
            compared += 1
            if compared == _MOST_COMPARED:
                return chosen
            word &= word - ONE
    return chosen
