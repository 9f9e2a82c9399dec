"""Exhaustive search in a code with few checks, by meeting in the middle.

A word of weight w is two sets, of half as many columns, whose syndromes are equal. The sets are
taken a *class* at a time, by some bits of the syndrome, so that the table of one class stays small.
"""

import math
from collections.abc import Sequence
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from mod2vqls.gf2.bits import ONE
from mod2vqls.gf2.draws import STRIDE
from mod2vqls.gf2.matrix import Matrix
from mod2vqls.gf2.records import records
from mod2vqls.gf2.simd import trailing_zeros
from mod2vqls.search.engine import costs
from mod2vqls.search.engine.bounds import Bounds
from mod2vqls.search.engine.means import Means
from mod2vqls.search.engine.prover import Prover
from mod2vqls.search.engine.trees import Outcome, Row, Task, Tree
from mod2vqls.support.digest import digest
from mod2vqls.support.jit import in_place, inlined
from mod2vqls.support.machine import fits_in_memory
from mod2vqls.support.parallel import cores_for
from mod2vqls.support.types import Indices, Words

MOST_CHECKS = 64
"""A syndrome is one word."""
_CACHED_SETS, _DOUBLINGS_A_NODE = 1 << 12, 3
"""Past a table that the cache holds, a look-up costs a node more for so many doublings."""
_MOST_SETS = 1 << 22
"""In one class: each thread and each worker has a table of its own."""
_MOST_NODES = 1e9
"""Of one class, which is searched without a pause."""
_BYTES_A_SET = 256
"""Up to four slots, in tables that may take a quarter of the memory."""
_MOST_CLASS_BITS = 20
"""Each task counts the columns of every class."""
_COLUMNS_A_NODE, _SLOTS_A_NODE, _NODES_A_CLASS = 8, 16, 200
"""Of setting a class up: sorting, clearing its table, and the call."""
_FULLEST = 0.75
"""A fuller table's probes grow long."""


class _Slot:
    syndrome: np.uint64
    name: np.uint64
    """Of its set; 0 if it is free."""


class _Columns(NamedTuple):
    syndromes: Words
    """Ascending by class."""
    tags: Words
    """A row for each. With no words in a row, every word is wanted."""
    ends: Indices
    """Where each class ends,"""
    classes: Indices
    """and each column's."""
    bits: int
    """A set is named by its columns, plus 1, in so many bits each."""


class Collisions(Tree):
    """The checks are independent, and at most `MOST_CHECKS`. A tree's shape is a weight of 2 or
    more, which no wanted word is below, and the bits of a class.
    """

    node_effort = costs.COLLISION_NODE

    def __init__(self, checks: Matrix, tags: Words | None) -> None:
        self._rank, self._cols = checks.rows, checks.cols
        syndromes = np.bitwise_or.reduce(checks.transposed().packed(), axis=1)
        # Each low bit takes in a random sum of higher ones: that loses nothing, and evens classes.
        for bit, mask in enumerate(np.random.PCG64(0).random_raw(MOST_CHECKS - 1)):
            odd = np.bitwise_count(syndromes >> np.uint64(bit + 1) & mask) & 1
            syndromes ^= odd.astype(np.uint64) << np.uint64(bit)
        self._syndromes = syndromes
        self._tags = np.zeros((checks.cols, 0), np.uint64) if tags is None else tags

    def digest(self) -> str:
        return digest(self._syndromes.view(np.int64))

    def plan(self, weight: int, tables: int) -> tuple[tuple[int, int], float] | None:
        """The shape and the nodes of a pass, unless so many of its tables would not fit."""
        cols, small = self._cols, weight // 2
        if (weight - small) * cols.bit_length() > 64:
            return None
        stored, sizes = min(math.comb(cols, small), 2**self._rank), {small, weight - small}
        plans = []
        for bits in range(min(self._rank, _MOST_CLASS_BITS) + 1):
            each = stored >> bits
            sets = sum(math.comb(cols, size) for size in sizes) / 2**bits
            nodes = (
                sets * (1 + math.log2(1 + each / _CACHED_SETS) / _DOUBLINGS_A_NODE)
                + cols / _COLUMNS_A_NODE
            )
            nodes += sum(math.comb(cols, size - 1) for size in sizes)
            fits = each <= _MOST_SETS and fits_in_memory(tables * _BYTES_A_SET * each)
            if fits and nodes <= _MOST_NODES:
                plans.append((nodes * 2**bits, bits))
        return ((weight, min(plans)[1]), min(plans)[0]) if plans else None

    def search(self, task: Task) -> Outcome:
        (weight, bits), cols = task.shape, self._cols
        classes = (self._syndromes & np.uint64((1 << bits) - 1)).astype(np.int64)
        order, ends = np.argsort(classes, kind="stable"), np.bincount(classes, None, 1 << bits)
        columns = _Columns(
            self._syndromes[order],
            self._tags[order],
            ends.cumsum(),
            classes[order],
            cols.bit_length(),
        )
        expected = min(math.comb(cols, weight // 2), 2**self._rank) >> bits
        slots, row, nodes = 1 << (2 * expected + 2).bit_length(), Row(1 << bits), 0
        pair, path, span = np.zeros(2, np.uint64), np.zeros(weight, np.int64), row.span(task.branch)
        number = span.start
        while number < span.stop and nodes <= task.nodes and not pair.any():
            table = records(_Slot, slots)
            steps = _meet(columns, number, weight // 2, True, table, path, pair)
            if steps < 0:  # A class of more than its share.
                slots *= 2
                continue
            if weight % 2 and not pair.any():
                steps += _meet(columns, number, weight // 2 + 1, False, table, path, pair)
            number, nodes = number + 1, nodes + steps + slots // _SLOTS_A_NODE + _NODES_A_CLASS
        found = np.zeros(cols, np.uint8)
        for name in pair.tolist():
            while name:
                name, column = divmod(name, 1 << columns.bits)
                found[order[column - 1]] ^= 1
        return Outcome(row.rest(task.branch, number), found if found.any() else None, nodes)


class CollisionProof(Prover):
    """Each pass finds a word that weighs just the lower bound, or rules that weight out."""

    name = "collisions"

    def __init__(self, tree: Collisions, bounds: Bounds, means: Means) -> None:
        super().__init__(bounds, means)
        tables = max(means.threads.count, cores_for(means.executor))
        self.tree, self._plan = tree, cache(partial(tree.plan, tables=tables))

    @property
    def _under_way(self) -> bool:
        return self._passes.open and self._passes.shape[0] == self._bounds.lower

    def cost(self) -> float:
        if self._bounds.lower < 2 or (plan := self._plan(int(self._bounds.lower))) is None:
            return math.inf
        left = self._nodes_left(plan[1], self._passes.nodes * self._under_way)
        return costs.SETTING_UP_COLLISIONS + self.tree.node_effort * left

    def _next_pass(self) -> tuple[tuple[int, int], float]:
        if (plan := self._plan(int(self._bounds.lower))) is None:
            raise RuntimeError("a pass that does not fit was begun")
        return plan[0], math.inf

    def _conclude(self) -> None:
        self._bounds.at_least(self._passes.shape[0] + 1)


@in_place
def _meet(
    columns: _Columns,
    wanted: int,
    size: int,
    store: bool,
    table: Sequence[_Slot],
    path: Indices,
    pair: Words,
) -> int:
    """Look up, and perhaps store, each set of that size in the wanted class. Stops at a `pair` of
    sets that make a wanted word. Returns its steps, or -1 if the table is too small.
    """
    syndromes, cols, bits = columns.syndromes, len(columns.syndromes), np.uint64(columns.bits)
    room, steps = int(_FULLEST * len(table)), 0
    shift = np.uint64(64 - trailing_zeros(np.uint64(len(table))))
    # The path holds all of a set's columns but the last, ascending.
    level, so_far, name, first = 0, np.uint64(0), np.uint64(0), 0
    while True:
        if level == size - 1:
            kind = (np.int64(so_far & np.uint64(len(columns.ends) - 1))) ^ wanted
            last = columns.ends[kind] - 1
            while last >= first and columns.classes[last] == kind:
                key, own = so_far ^ syndromes[last], name << bits | np.uint64(last + 1)
                slot = key * STRIDE >> shift
                while table[slot].name and table[slot].syndrome != key:
                    slot = slot + ONE & np.uint64(len(table) - 1)
                if table[slot].name:
                    if _differ(columns, own, table[slot].name):
                        pair[0], pair[1] = own, table[slot].name
                        return steps
                elif store:
                    table[slot].syndrome, table[slot].name, room = key, own, room - 1
                    if room <= 0:
                        return -1
                last, steps = last - 1, steps + 1
        elif first < cols:
            path[level], so_far = first, so_far ^ syndromes[first]
            level, first, name = level + 1, first + 1, name << bits | np.uint64(first + 1)
            steps += 1
            continue
        if not level:
            return steps
        level, name = level - 1, name >> bits
        first, so_far = path[level] + 1, so_far ^ syndromes[path[level]]


@inlined
def _differ(columns: _Columns, one: np.uint64, other: np.uint64) -> bool:
    """Whether two sets of one syndrome, by their names, add up to a wanted word."""
    bits = np.uint64(columns.bits)
    for w in range(columns.tags.shape[1]):
        total = np.uint64(0)
        for name in one, other:
            while name:
                total ^= columns.tags[(name & (ONE << bits) - ONE) - ONE, w]
                name >>= bits
        if total:
            return True
    return not columns.tags.shape[1]
