"""The decoder `table`: the lightest error of each syndrome, and among equals the first.

A syndrome lies in the row space of A, so its bits in the pivot columns tell it from the others.
Here it is the integer of those bits. Every part of a listed error is listed too, so the errors form
a tree, in which a child is its parent with one later equation.
"""

from typing import NamedTuple

import numpy as np

from mod2vqls.errors import InputError
from mod2vqls.gf2.bits import ONE, word_count
from mod2vqls.gf2.dense.elimination import eliminate
from mod2vqls.gf2.matrix import Dense, Matrix
from mod2vqls.gf2.spanned import few_independent_rows
from mod2vqls.support.jit import in_place
from mod2vqls.support.machine import check_memory
from mod2vqls.support.types import Bits, Indices, Words

MOST_RANK = 26
FORECAST = "dqi_forecast, or --forecast, tells with the decoder beliefs what DQI would satisfy"
_MOST_TRIES = 4 * 10**9
"""Errors tried for one weight, at a nanosecond or two each."""
_TRIES_A_CALL = 10**8


class Tree(NamedTuple):
    """An entry for each listed error, the lighter first. Entry 0 is the empty error."""

    syndromes: Indices
    equations: Indices
    """The error's last equation."""
    children: Indices
    """Those of entry p are the entries from `children[p]` up to `children[p + 1]`."""


class Table:
    """Making one finds the pivots. It lists errors only as far as `up_to` is asked to."""

    def __init__(self, matrix: Matrix) -> None:
        self.basis, self.pivots = _row_basis(matrix)
        """The reduced row echelon form, whose rows a syndrome's bits pick, and its pivots."""
        self.rank, size = len(self.pivots), 1 << len(self.pivots)
        kept = np.isin(np.arange(matrix.cols), self.pivots)
        self.on_pivots = matrix.columns(kept)
        self.rows = self.on_pivots.packed().sum(axis=1).astype(np.int32)
        """The syndrome of each equation alone."""
        check_memory(17 * size, f"a table of 2^{self.rank} syndromes", FORECAST)
        self.tree = Tree._make(np.zeros(size + 1, np.int32) for _ in Tree._fields)
        self.tree.equations[0] = -1
        self._last = np.zeros(size, np.int32)
        """By syndrome, the last equation of its error."""
        self._seen = np.zeros(word_count(size), np.uint64)
        self._seen[0] = 1
        self._ends = [0, 1]
        """The entries of weight k are those from `_ends[k]` up to `_ends[k + 1]`."""

    def up_to(self, degree: int) -> Indices:
        """List the errors up to this weight, and return how many there are of each weight."""
        while len(self._ends) < degree + 2:
            self._add_weight()
        return np.diff(self._ends[: degree + 2])

    def decode(self, syndromes: Indices) -> Bits:
        """The error of each syndrome, a row each. They must have been listed."""
        errors, left = np.zeros((len(syndromes), len(self.rows)), np.uint8), syndromes.copy()
        while len(open_ := np.flatnonzero(left)):
            equations = self._last[left[open_]]
            errors[open_, equations] = 1
            left[open_] ^= self.rows[equations]
        return errors

    def _add_weight(self) -> None:
        first, stop = self._ends[-2:]
        count, rows = stop, len(self.rows)
        tries = (stop - first) * (rows - 1) - int(self.tree.equations[first:stop].sum())
        if tries > _MOST_TRIES and count < len(self._last):
            raise InputError(
                f"listing the syndromes of weight {len(self._ends) - 1} would try {tries:,} "
                f"errors; choose a lower degree, or {FORECAST}"
            )
        step = 1 + _TRIES_A_CALL // (rows + 1)
        for start in range(first, stop, step):
            end = min(stop, start + step)
            count = _extend(self.tree, self.rows, self._seen, self._last, start, end, count)
        self._ends.append(count)


@in_place
def _extend(
    tree: Tree, rows: Indices, seen: Words, last: Indices, start: int, stop: int, count: int
) -> int:
    """Append the children of those entries to the `count` that there are; returns the new count."""
    for parent in range(start, stop):
        tree.children[parent], above = count, tree.syndromes[parent]
        for i in range(tree.equations[parent] + 1, len(rows) if count < len(last) else 0):
            syndrome = np.uint64(above ^ rows[i])
            word, bit = syndrome >> np.uint64(6), ONE << (syndrome & np.uint64(63))
            if not seen[word] & bit:
                seen[word] |= bit
                tree.syndromes[count], tree.equations[count], last[syndrome] = syndrome, i, i
                count += 1
    tree.children[stop] = count
    return count


def _row_basis(matrix: Matrix) -> tuple[Matrix, Indices]:
    """In reduced echelon form, with its pivots."""
    if (rows := few_independent_rows(matrix, MOST_RANK)) is None:
        raise InputError(
            f"A has a rank above {MOST_RANK}, which is too high to list its syndromes, as the "
            f"decoder table and the built-in simulator of DQI do; {FORECAST}"
        )
    echelon = eliminate(matrix.take(rows))
    return Dense(echelon.reduced_rows(), matrix.cols), echelon.pivot_columns()
