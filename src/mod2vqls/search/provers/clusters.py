"""Cluster growth for the lightest solution of a sparse system, under any weights.

A column's weight is shared among its checks, so clearing a check costs at least a share. A branch
ends when its violated checks would cost too much.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mod2vqls.gf2.bits import ONE, pack
from mod2vqls.gf2.information.form import JUST_BELOW
from mod2vqls.gf2.matrix import Sparse
from mod2vqls.gf2.records import records
from mod2vqls.gf2.simd import trailing_zeros
from mod2vqls.search.engine import costs
from mod2vqls.search.engine.trees import Outcome, Task, Tree
from mod2vqls.search.provers.walk import (
    PRUNED,
    Entered,
    Lists,
    Trail,
    lists_of,
    trail_for,
    walk_by,
    write_found,
)
from mod2vqls.support.jit import in_place, inlined
from mod2vqls.support.types import Bits, Floats, Words

_MOST_COMPARED = 24
"""Violated checks, for the one with fewest columns left. More seldom find a better one."""


class _Sums:
    """Before a level's choice."""

    weight: float
    rest: float
    """A bound on what its violated checks will cost."""


class _Rules(NamedTuple):
    checks: Lists
    """Each column's."""
    weights: Floats
    careful: int
    """The depth down to which it branches on the check with fewest columns left."""
    violated: Words
    changes: Floats
    """What toggling each check adds to the bound."""
    sums: Sequence[_Sums]


class Clusters(Tree):
    """b is not zero, and no weight is negative. A tree's shape is its `careful` depth."""

    wide = True

    def __init__(self, matrix: Sparse, b: Bits, weights: Floats) -> None:
        by_column = matrix.transposed()
        shares = weights / by_column.row_weights.clip(1)
        order = np.argsort(shares, kind="stable")
        light_first = order[by_column.take(order).transposed().indices]
        least, filled = np.full(matrix.rows, weights.max(initial=0)), matrix.row_weights > 0
        least[filled] = shares[light_first[matrix.indptr[:-1][filled]]]
        self.first_bound, self.node_effort = float(least[b == 1].sum()), costs.cluster_node(matrix)
        self._columns = Lists(matrix.indptr.astype(np.uint64), light_first.astype(np.uint32))
        self._checks, self._weights = lists_of(by_column), weights
        self._start = pack(b), np.where(b, -least, least)

    def search(self, task: Task) -> Outcome:
        cols, (violated, changes) = len(self._weights), map(np.copy, self._start)
        trail, sums = trail_for(task.branch, self._columns, cols, cols), records(_Sums, cols + 2)
        rules = _Rules(self._checks, self._weights, task.shape[0], violated, changes, sums)
        return trail.outcome(*_grow(trail, rules, self.first_bound, float(task.limit), task.nodes))


@inlined
def _enter(
    trail: Trail, rules: _Rules, level: int, j: np.uint32, mark: int, on_path: bool, limit: float
) -> Entered:
    if mark < 0:
        return PRUNED, 0, limit
    weight, rest = rules.sums[level].weight + rules.weights[j], rules.sums[level].rest
    for entry in range(rules.checks.starts[j], rules.checks.starts[j + ONE]):
        rest += rules.changes[rules.checks.entries[entry]]
    if weight + rest > limit and not on_path:
        return PRUNED, 1, limit
    _toggle(trail, rules, j)
    check = _branching_check(trail, rules, level + 1)
    if check == PRUNED:  # No check is violated.
        write_found(trail, level + 1)
        _toggle(trail, rules, j)
        return PRUNED, 1, min(limit, weight * JUST_BELOW)
    rules.sums[level + 1].weight, rules.sums[level + 1].rest = weight, rest
    return check, 1, limit


@inlined
def _toggle(trail: Trail, rules: _Rules, j: np.uint32) -> None:
    for entry in range(rules.checks.starts[j], rules.checks.starts[j + ONE]):
        check = np.uint64(rules.checks.entries[entry])
        rules.violated[check >> np.uint64(6)] ^= ONE << (check & np.uint64(63))
        rules.changes[check] = -rules.changes[check]


@inlined
def _branching_check(trail: Trail, rules: _Rules, level: int) -> int:
    (starts, columns), chosen, fewest, compared = trail.columns, PRUNED, len(trail.marks) + 1, 0
    for w in range(len(rules.violated)):
        word = rules.violated[w]
        while word:
            check: int = 64 * w + trailing_zeros(word)
            if level >= rules.careful:
                return check
            left, compared = 0, compared + 1
            for at in range(starts[np.uint64(check)], starts[np.uint64(check + 1)]):
                left += trail.marks[columns[at]] >= 0
            if left < fewest:
                chosen, fewest = check, left
            if compared == _MOST_COMPARED:
                return chosen
            word &= word - ONE
    return chosen


_walk = walk_by(_enter, _toggle)


@in_place
def _grow(trail: Trail, rules: _Rules, bound: float, limit: float, budget: int) -> tuple[int, int]:
    rules.sums[0].rest = bound
    return _walk(trail, rules, _branching_check(trail, rules, 0), limit, budget)
