"""The Tanner graph that messages travel on, and the columns' weights in the form that they take."""

from typing import Any, NamedTuple

import numpy as np

from mod2vqls.gf2.bits import ONE, word_count
from mod2vqls.gf2.hashing import alike
from mod2vqls.gf2.matrix import Sparse
from mod2vqls.support.jit import compiled
from mod2vqls.support.machine import check_memory
from mod2vqls.support.types import Floats, Indices, Words

LARGEST_MESSAGE = 2600
_QUARTILE_LEVEL = 128
_LEAST_LEVEL = 2
_LARGEST_LEVEL = 2400
_BARRED_LEVEL = 20_000


class Graph(NamedTuple):
    """A *node* stands for all the columns that are alike. Empty columns have none."""

    row_starts: Any
    row_nodes: Any
    node_starts: Any
    node_rows: Any
    salts: Any
    """A random odd number for each node, from which its memory strengths are hashed."""


class Priors(NamedTuple):
    """Each field has one row for all shots, or a row for each."""

    weights: Floats
    """For each node, the least size of a weight among its columns."""
    levels: Any
    """The same, scaled and rounded to 16 bits."""
    columns: Indices
    """For each node, the column that has that weight."""
    flipped: Words
    """The columns of negative weight. An answer starts with them, and pays to leave one out."""
    syndrome: Words
    """Theirs."""


class Model:
    def __init__(self, matrix: Sparse, seed: int) -> None:
        self.rows, self.cols = matrix.rows, matrix.cols
        what = f"decoding on {matrix.cols:,} columns and {matrix.nonzeros:,} ones"
        check_memory(250 * matrix.cols + 100 * matrix.nonzeros, what, "use a smaller model")
        self.by_column = matrix.transposed()
        self._node_of, firsts = alike(self.by_column)
        self.by_node = self.by_column.take(firsts)
        self.nodes = len(firsts)
        by_row = self.by_node.transposed()
        salts = np.random.PCG64([seed, 2]).random_raw(self.nodes).astype(np.int16) | 1
        arrays = (*by_row.arrays(), *self.by_node.arrays())
        starts, nodes, node_starts, rows = (array.astype(np.uint32) for array in arrays)
        self.graph = Graph(starts, nodes, node_starts, rows, salts)

    def priors(self, weights: Floats) -> Priors:
        """From a row of the columns' weights for each shot, or one for all."""
        shots, nodes = len(weights), self.nodes
        flipped = np.zeros((shots, word_count(self.cols)), np.uint64)
        syndrome = np.zeros((shots, word_count(self.rows)), np.uint64)
        least, columns = np.full((shots, nodes), np.inf), np.zeros((shots, nodes), np.int32)
        _gather(weights, self._node_of, *self.by_column.arrays(), least, columns, flipped, syndrome)
        return Priors(least, _levels(least), columns, flipped, syndrome)


def _levels(weights: Floats) -> Any:
    """Min-sum does not depend on the scale, so that is set by the lighter columns, which count."""
    usable = (weights > 0) & (weights < np.inf)
    ordered = np.sort(
        np.column_stack([np.where(usable, weights, np.inf), np.full(len(weights), np.inf)])
    )
    quartile = ordered[np.arange(len(weights)), usable.sum(axis=1) // 4, None]
    with np.errstate(invalid="ignore", over="ignore"):
        levels = np.rint(weights / quartile * _QUARTILE_LEVEL).clip(_LEAST_LEVEL, _LARGEST_LEVEL)
    return np.where(weights < np.inf, levels, _BARRED_LEVEL).astype(np.int16)


@compiled
def _gather(
    weights: Floats,
    node_of: Indices,
    starts: Indices,
    rows: Indices,
    least: Floats,
    columns: Indices,
    flipped: Words,
    syndrome: Words,
) -> None:
    for shot in range(len(weights)):
        for j in range(len(node_of)):
            weight, node = weights[shot, j], node_of[j]
            if weight < 0:
                flipped[shot, j >> 6] |= ONE << np.uint64(j & 63)
                for at in range(starts[j], starts[j + 1]):
                    syndrome[shot, rows[at] >> 6] ^= ONE << np.uint64(rows[at] & 63)
            if node >= 0 and abs(weight) < least[shot, node]:
                least[shot, node], columns[shot, node] = abs(weight), j
