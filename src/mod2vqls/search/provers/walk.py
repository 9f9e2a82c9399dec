"""The walk of cluster growth, after Dumer, Kovalev and Pryadko.

A vector that violates a check needs another of that check's columns, so the walk branches on those.
A column that was tried is banned for its later siblings. The *rules* say when a branch ends.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias, TypeVar

import numpy as np

from mod2vqls.gf2.bits import ONE
from mod2vqls.gf2.matrix import Sparse
from mod2vqls.gf2.records import records
from mod2vqls.search.engine.trees import Branch, Outcome
from mod2vqls.support.jit import inlined
from mod2vqls.support.types import Bits, Indices, Places, Words

BAN = 1 << 32
PRUNED = -1


class Lists(NamedTuple):
    starts: Words
    entries: Places


def lists_of(matrix: Sparse) -> Lists:
    return Lists(matrix.indptr.astype(np.uint64), matrix.indices.astype(np.uint32))


class Level:
    start: np.uint64
    """Where the columns of the check that it branches on start,"""
    at: np.uint64
    """the one that is chosen,"""
    stop: np.uint64
    """and where they end."""


class Trail(NamedTuple):
    columns: Lists
    """Each check's."""
    path: Indices
    fixed: int
    """These two are the branch's."""
    levels: Sequence[Level]
    marks: Indices
    """For each column, what the rules count, less `BAN` for each reason that it has to stay out."""
    found: Bits
    """The lightest vector so far."""

    def outcome(self, depth: int, nodes: int) -> Outcome:
        levels = np.asarray(self.levels)[:depth]
        rest = Branch(tuple((levels["at"] - levels["start"]).tolist()), self.fixed)
        return Outcome(rest if depth else None, self.found if self.found.any() else None, nodes)


def trail_for(branch: Branch, columns: Lists, cols: int, deepest: int) -> Trail:
    levels = records(Level, max(deepest, len(branch.path)) + 2)
    marks, found = np.zeros(cols, np.int64), np.zeros(cols, np.uint8)
    return Trail(columns, np.array(branch.path), branch.fixed, levels, marks, found)


@inlined
def chosen_at(trail: Trail, level: int) -> np.uint32:
    column: np.uint32 = trail.columns.entries[trail.levels[level].at]
    return column


@inlined
def write_found(trail: Trail, depth: int) -> None:
    for column in range(len(trail.found)):
        trail.found[column] = 0
    for level in range(depth):
        trail.found[chosen_at(trail, level)] = 1


_Rules = TypeVar("_Rules")
Entered: TypeAlias = tuple[int, int, float]
"""The check to branch on next or `PRUNED`, the steps, and the new limit."""


def walk_by(
    enter: Callable[[Trail, _Rules, int, np.uint32, int, bool, float], Entered],
    leave: Callable[[Trail, _Rules, np.uint32], object],
) -> Callable[[Trail, _Rules, int, float, int], tuple[int, int]]:
    """The walk from a first check, up to a limit and a budget of steps, for a kernel to inline.

    `enter` gets a level, its column, that one's mark before it was banned, and whether it lies on
    the branch's path, which is entered even if a lower limit now rules it out. Unless it prunes, it
    puts the column in, and `leave` takes it out. The walk returns its depth, or 0, and its steps.
    """

    def walk(trail: Trail, rules: _Rules, check: int, limit: float, budget: int) -> tuple[int, int]:
        (starts, columns), path, levels, marks = (
            trail.columns,
            trail.path,
            trail.levels,
            trail.marks,
        )
        at, stop, steps, level, replayed = starts[check], starts[check + 1], 0, 0, 0
        levels[0].start, levels[0].stop = at, stop
        while True:
            if replayed == level and level < len(path):  # To the path's choice, past its siblings.
                replayed, steps = replayed + 1, 0
                for _ in range(min(path[level], np.int64(stop - at))):
                    marks[columns[at]] -= BAN
                    at += ONE
            if at >= stop:
                if level <= trail.fixed:
                    return 0, steps
                for earlier in range(levels[level].start, stop):
                    marks[columns[earlier]] += BAN
                level -= 1
                at, stop = levels[level].at + ONE, levels[level].stop
                leave(trail, rules, columns[at - ONE])
                continue
            on_path, levels[level].at, j = replayed < len(path), at, columns[at]
            if steps > budget and not on_path:
                return level + 1, steps
            marks[j] -= BAN
            check, work, limit = enter(trail, rules, level, j, marks[j] + BAN, on_path, limit)
            at, steps = at + ONE, steps + work
            if check != PRUNED:
                level, at, stop = level + 1, starts[check], starts[check + 1]
                levels[level].start, levels[level].stop = at, stop

    return inlined(walk)
