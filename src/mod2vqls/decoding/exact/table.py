"""Decode a code with few independent checks exactly, by a table of all its syndromes.

Kinds are admitted one at a time, as in a trellis. Each syndrome keeps its lightest answer, and the
weight of the lightest with other observables.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from mod2vqls.decoding.answers import Choices
from mod2vqls.decoding.model.kinds import Kinds
from mod2vqls.gf2.bits import bit_at, toggle
from mod2vqls.gf2.records import records
from mod2vqls.support.jit import in_place, inlined
from mod2vqls.support.types import Floats, Indices, Words

_WORK_A_CALL = 1 << 23
_ROUNDING = 1e-14
"""The same weights, summed in another order, may differ by this share."""


class Entry:
    weight: float
    label: np.uint64
    rival: float
    """The least weight with another label."""


class _Tables(NamedTuple):
    pivots: Indices
    """Independent checks, whose bits number the syndromes."""
    numbers: Indices
    """For each kind, its syndrome's."""
    labels: Words
    kind_starts: Indices
    kind_rows: Indices


class Filled(NamedTuple):
    entries: Sequence[Entry]
    taken: Words
    """For each kind, a bit for each syndrome whose answer took it when it was admitted."""


class Trellis:
    def __init__(self, kinds: Kinds, pivots: Indices) -> None:
        self.work = kinds.count << len(pivots)
        """Of filling it."""
        bits = np.zeros((kinds.rows, 1), np.uint64)
        bits[pivots, 0] = 1 << np.arange(len(pivots))
        numbers = kinds.by_kind.times(bits).ravel().astype(np.int64)
        self._tables = _Tables(pivots, numbers, kinds.labels, *kinds.by_kind.arrays())

    def filled(self, weights: Floats) -> Filled:
        """For one row of the kinds' weights."""
        size = 1 << len(self._tables.pivots)
        table = Filled(records(Entry, size), np.zeros((len(weights), (size + 63) // 64), np.uint64))
        _fill(self._tables, weights, table)
        return table

    def decode(
        self, syndromes: Words, prices: Floats, table: Filled | None, out: Choices
    ) -> Iterator[None]:
        """Fill the empty `out`, in steps. With no table, each shot's is made from its prices."""
        each, table = table is None, table or self.filled(prices[0])
        step, left = 1 + _WORK_A_CALL // (1 + self.work * each), syndromes.copy()
        for top in range(0, len(left), step):
            _decode(self._tables, left, prices, each, table, out, top, min(len(left), top + step))
            yield


@in_place
def _fill(tables: _Tables, weights: Floats, table: Filled) -> None:
    entries = table.entries
    for number in range(len(entries)):
        entry = entries[number]
        entry.weight, entry.label, entry.rival = np.inf if number else 0.0, np.uint64(0), np.inf
    for kind in range(len(weights)):
        taken, weight, label = table.taken[kind], weights[kind], tables.labels[kind]
        for word in range(len(taken)):
            taken[word] = 0
        for number in range(len(entries) if weight < np.inf else 0):
            other = number ^ tables.numbers[kind]
            if other < number:
                continue
            one, two = entries[number], entries[other]
            offer = one.weight + weight, one.label ^ label, one.rival + weight
            if _improves(one, two.weight + weight, two.label ^ label, two.rival + weight):
                toggle(taken, number)
            if _improves(two, offer[0], offer[1], offer[2]):
                toggle(taken, other)


@inlined
def _improves(entry: Entry, weight: float, label: np.uint64, rival: float) -> bool:
    loser = max(weight, entry.weight) if label != entry.label else np.inf
    lighter = weight < entry.weight
    entry.rival = min(entry.rival, rival, loser)
    entry.weight, entry.label = min(weight, entry.weight), label if lighter else entry.label
    return lighter


@in_place
def _decode(
    tables: _Tables,
    left: Words,
    prices: Floats,
    each: bool,
    table: Filled,
    out: Choices,
    top: int,
    stop: int,
) -> None:
    for shot in range(top, stop):
        if each:
            _fill(tables, prices[shot], table)
        number = 0
        for k in range(len(tables.pivots)):
            number |= bit_at(left[shot], tables.pivots[k]) << k
        entry, kind = table.entries[number], len(tables.numbers)
        while number and kind:
            kind -= 1
            if bit_at(table.taken[kind], number):
                number ^= tables.numbers[kind]
                toggle(out.kinds[shot], kind)
                for at in range(tables.kind_starts[kind], tables.kind_starts[kind + 1]):
                    toggle(left[shot], tables.kind_rows[at])
        violated = np.uint64(0)  # Checks that depend on the others can contradict them.
        for word in left[shot]:
            violated |= word
        if not violated:
            gap = entry.rival - entry.weight
            out.weights[shot], out.gaps[shot] = entry.weight, gap * (gap > _ROUNDING * entry.weight)
