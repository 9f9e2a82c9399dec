"""Make the best of two solutions of one syndrome.

Where they differ falls into parts that share no check. Each part has no syndrome of its own, so it
can be taken from whichever solution has it lighter.
"""

from typing import Any, NamedTuple

import numpy as np

from mod2vqls.gf2.bits import ONE
from mod2vqls.gf2.decoding.graph import Graph
from mod2vqls.gf2.simd import trailing_zeros
from mod2vqls.support.jit import in_place, inlined
from mod2vqls.support.types import Floats, Words

_ROUNDING = 1e-12


class Scratch(NamedTuple):
    nodes: Any
    parents: Any
    savings: Floats
    owners: Any
    """For each check, the first listed node in it; -1 between calls."""


def scratch_for(graph: Graph) -> Scratch:
    nodes, rows = len(graph.salts), len(graph.row_starts) - 1
    return Scratch(
        np.empty(nodes, np.int64), np.empty(nodes, np.int64), np.empty(nodes), np.full(rows, -1)
    )


@in_place
def splice(graph: Graph, weights: Floats, best: Words, other: Words, scratch: Scratch) -> int:
    """Improve the packed `best`. Returns 1 if it got lighter, 0 if `other` ties, and else -1."""
    nodes, parents, savings, owners = scratch
    count = 0
    for word in range(len(best)):
        differing = best[word] ^ other[word]
        while differing:
            nodes[count], parents[count], savings[count] = (
                64 * word + trailing_zeros(differing),
                count,
                0,
            )
            differing &= differing - ONE
            count += 1
    for k in range(count):
        for at in range(graph.node_starts[nodes[k]], graph.node_starts[nodes[k] + 1]):
            row = graph.node_rows[at]
            if owners[row] < 0:
                owners[row] = k
            else:
                parents[_root(parents, owners[row])] = k
    size = 0.0
    for k in range(count):
        node = nodes[k]
        for at in range(graph.node_starts[node], graph.node_starts[node + 1]):
            owners[graph.node_rows[at]] = -1
        held = best[node >> 6] >> np.uint64(node & 63) & ONE
        savings[_root(parents, k)] += weights[node] if held else -weights[node]
        size += weights[node] if held else 0
    lighter = heavier = False
    for k in range(count):
        saving = savings[_root(parents, k)]
        heavier |= saving < -_ROUNDING * size
        if saving > _ROUNDING * size:
            best[nodes[k] >> 6] ^= ONE << np.uint64(nodes[k] & 63)
            lighter = True
    return 1 if lighter else -1 if heavier else 0


@inlined
def _root(parents: Any, k: int) -> int:
    while parents[k] != k:
        parents[k] = parents[parents[k]]
        k = parents[k]
    return k
