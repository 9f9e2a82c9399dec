"""Exhaustive search for the x that violates the least weight, by Walsh-Hadamard transforms.

The transform of the equations' signed weights is, at each x, the weight satisfied less the weight
violated. The low unknowns are transformed, once for each value of the high ones.
"""

import numpy as np

from mod2vqls.gf2.bits import unpack
from mod2vqls.gf2.light.trees import Branch, Outcome, Task
from mod2vqls.gf2.matrix import Matrix
from mod2vqls.gf2.simd import popcount
from mod2vqls.support.jit import compiled
from mod2vqls.support.types import Bits, Floats, Words

MOST_UNKNOWNS = 48
_LOW_BITS = 12, 22


class Transform:
    """Its tree has two levels: a part of the high unknowns' values, and a value in that part."""

    PARTS = 256

    def __init__(self, matrix: Matrix, b: Bits, weights: Floats) -> None:
        self._rows, self._cols = matrix.packed()[:, 0].copy(), matrix.cols
        self._signed = np.where(b, -weights, weights)
        self._low = min(matrix.cols, int(np.clip(matrix.rows.bit_length() + 2, *_LOW_BITS)))
        self._values = 1 << (matrix.cols - self._low)
        self._nodes_each = (1 << self._low) + matrix.rows
        self.nodes = self._values * self._nodes_each

    def search(self, task: Task) -> Outcome:
        (part, step), fixed = (*task.branch.path, 0)[:2], task.branch.fixed
        table, nodes, best = np.empty(1 << self._low), 0, (-np.inf, 0)
        while part < self.PARTS and nodes <= task.nodes:
            if (high := part + self.PARTS * step) < self._values:
                low = _best_low(self._rows, self._signed, self._low, high, table)
                best = max(best, (table[low], high << self._low | low))
                nodes, step = nodes + self._nodes_each, step + 1
            else:
                part, step = self.PARTS if fixed else part + 1, 0
        rest = Branch((part, step), min(fixed, 1)) if part < self.PARTS else None
        x = unpack(np.array([best[1]], np.uint64), self._cols)
        return Outcome(rest, x if nodes else None, nodes)


@compiled
def _best_low(rows: Words, signed: Floats, bits: int, high: int, table: Floats) -> int:
    table[:] = 0
    for i in range(len(rows)):
        odd = popcount(rows[i] >> np.uint64(bits) & np.uint64(high)) & 1
        table[rows[i] & np.uint64(len(table) - 1)] += signed[i] * (1 - 2 * odd)
    for level in range(bits):
        half = np.uint64(1 << level)
        for start in range(0, len(table), 2 << level):
            for i in range(np.uint64(start), np.uint64(start) + half):
                table[i], table[i + half] = table[i] + table[i + half], table[i] - table[i + half]
    best = 0
    for i in range(len(table)):
        if table[i] > table[best]:
            best = i
    return best
