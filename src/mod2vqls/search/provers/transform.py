"""Exhaustive search for the x that violates the least weight, by Walsh-Hadamard transforms.

The transform of the equations' signed weights is, at each x, the weight satisfied less the weight
violated. The low unknowns are transformed, once for each value of the high ones.
"""

from collections.abc import Callable

import numpy as np

from mod2vqls.gf2.bits import unpack
from mod2vqls.gf2.matrix import Matrix
from mod2vqls.gf2.simd import popcount
from mod2vqls.search.engine import costs
from mod2vqls.search.engine.bounds import Bounds
from mod2vqls.search.engine.means import Means
from mod2vqls.search.engine.prover import Prover
from mod2vqls.search.engine.trees import Outcome, Row, Task, Tree
from mod2vqls.support.jit import compiled
from mod2vqls.support.types import Bits, Floats, Words

MOST_UNKNOWNS = 48
"""More would take a cluster years."""
_LOW_BITS, _SPARE_BITS = (12, 22), 2
"""A table has some times as many entries as there are equations, and is from 32 kB to 32 MB."""


class Transform(Tree):
    """Its leaves are the values of the high unknowns."""

    node_effort = costs.TRANSFORM_NODE

    def __init__(self, matrix: Matrix, b: Bits, weights: Floats) -> None:
        self._rows, self._cols = matrix.packed()[:, 0].copy(), matrix.cols
        self._signed = np.where(b, -weights, weights)
        self._low = min(
            matrix.cols, int(np.clip(matrix.rows.bit_length() + _SPARE_BITS, *_LOW_BITS))
        )
        self._highs, self._nodes_each = (
            Row(1 << matrix.cols - self._low),
            (1 << self._low) + matrix.rows,
        )
        self.nodes = self._highs.length * self._nodes_each

    def search(self, task: Task) -> Outcome:
        highs = self._highs.span(task.branch)[: 1 + task.nodes // self._nodes_each]
        table, best = np.empty(1 << self._low), (-np.inf, 0)
        for high in highs:
            low = _best_low(self._rows, self._signed, self._low, high, table)
            best = max(best, (table[low], high << self._low | low))
        x = unpack(np.array([best[1]], np.uint64), self._cols) if highs else None
        return Outcome(self._highs.rest(task.branch, highs.stop), x, len(highs) * self._nodes_each)


class TransformProof(Prover):
    tree: Transform

    def __init__(
        self, tree: Transform, bounds: Bounds, means: Means, lift: Callable[[Bits], Bits]
    ) -> None:
        super().__init__(bounds, means, lift)
        self.tree = tree

    def cost(self) -> float:
        return self.tree.node_effort * float(self.tree.nodes - self._passes.nodes)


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
