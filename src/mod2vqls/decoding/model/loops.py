"""The shortest *loops* of a model: three or four nodes that together flip nothing.

Adding one to a set of nodes keeps its syndrome and its class, so they are the steps of a descent.
"""

import numpy as np

from mod2vqls.gf2.hashing import Index, find, hashes, index_of
from mod2vqls.gf2.matrix import Sparse
from mod2vqls.support.jit import in_place, inlined
from mod2vqls.support.types import Indices, Words

_HEAVIEST_CHECK = 150
"""In nodes. The search takes the square of it for each node."""
_ROOM = 64
"""Loops for each node, on average."""


def short_loops(by_node: Sparse, labels: Words) -> tuple[Indices, Indices]:
    """Where each node's loops start, and for each its other three nodes. The last is the node
    itself in a loop of three.
    """
    by_row, keys = by_node.transposed(), hashes(by_node)
    room = _ROOM * by_node.rows * bool(by_row.row_weights.max(initial=0) <= _HEAVIEST_CHECK)
    starts, others = np.zeros(by_node.rows + 1, np.int64), np.empty((room, 3), np.int32)
    _list(*by_node.arrays(), *by_row.arrays(), keys, index_of(keys), labels, starts, others)
    return starts, others[: starts[-1]]


@in_place
def _list(
    node_starts: Indices,
    node_rows: Indices,
    row_starts: Indices,
    row_nodes: Indices,
    keys: Words,
    index: Index,
    labels: Words,
    starts: Indices,
    others: Indices,
) -> None:
    """The second node is in the first check of the first, and the third in the first check that
    those two leave violated. The last is looked up.
    """
    count = 0
    for a in range(len(keys) if len(others) else 0):
        own = node_rows[node_starts[a] : node_starts[a + 1]]
        for b in row_nodes[row_starts[own[0]] : row_starts[own[0] + 1]]:
            row = _first_difference(own, node_rows[node_starts[b] : node_starts[b + 1]])
            for c in row_nodes[row_starts[row] : row_starts[row + 1] if row >= 0 else 0]:
                key, label = keys[a] ^ keys[b] ^ keys[c], labels[a] ^ labels[b] ^ labels[c]
                d = find(index, key) if key else a
                if d >= 0 and c != a and c != b and count < len(others):
                    others[count, 0], others[count, 1], others[count, 2] = b, c, d
                    count += label == (labels[d] if key else np.uint64(0))
        starts[a + 1] = count


@inlined
def _first_difference(one: Indices, other: Indices) -> int:
    """The least entry that only one of two ascending lists has, or -1."""
    for k in range(min(len(one), len(other))):
        if one[k] != other[k]:
            return int(min(one[k], other[k]))
    if len(one) == len(other):
        return -1
    return int(one[len(other)] if len(one) > len(other) else other[len(one)])
