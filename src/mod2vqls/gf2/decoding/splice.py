"""Make the best of two sets of nodes for one syndrome.

Where they differ falls into *parts* that share no check. A part with no syndrome of its own can be
taken from whichever set has it lighter.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mod2vqls.gf2.bits import ONE, toggle
from mod2vqls.gf2.decoding.graph import Graph
from mod2vqls.gf2.decoding.pairing import Pairing, empty_pairing, extra_weight
from mod2vqls.gf2.decoding.records import records
from mod2vqls.gf2.simd import trailing_zeros
from mod2vqls.gf2.structure.halves import root_of
from mod2vqls.support.jit import in_place, inlined
from mod2vqls.support.types import Bits, Floats, Indices, Words


class Part:
    start: int
    stop: int
    """Its range in `Scratch.nodes`."""
    label: np.uint64
    """As in `Kinds`."""
    closed: bool
    """Whether its syndrome is zero."""


class Scratch(NamedTuple):
    parts: Sequence[Part]
    nodes: Indices
    """Part by part."""
    listed: Indices
    """The same, ascending."""
    parents: Indices
    numbers: Indices
    """These two group the listed nodes."""
    owners: Indices
    """For each check, the first listed node in it; -1 between calls."""
    parities: Bits
    """For each check; 0 between calls."""
    pairing: Pairing


def scratch_for(graph: Graph) -> Scratch:
    size, rows = len(graph.salts), len(graph.sweep)
    nodes, listed, parents, numbers = np.empty((4, size), np.int64)
    per_check = np.full(rows, -1), np.zeros(rows, np.uint8)
    parts = records(Part, min(size, rows))
    return Scratch(parts, nodes, listed, parents, numbers, *per_check, empty_pairing(graph))


@in_place
def splice(graph: Graph, weights: Floats, best: Words, other: Words, scratch: Scratch) -> float:
    """Improve the packed `best` within its class. Returns the change in its weight."""
    change = 0.0
    for k in range(split(graph, best, other, scratch)):
        part = scratch.parts[k]
        if part.closed and not part.label:
            nodes = scratch.nodes[part.start : part.stop]
            extra = extra_weight(graph, weights, best, nodes, scratch.pairing)
            if extra < 0:
                change += extra
                toggle_all(best, nodes)
    return change


@inlined
def split(graph: Graph, one: Words, other: Words, scratch: Scratch) -> int:
    """List the parts in which the packed sets differ, and return their number."""
    parts, nodes, listed, parents, numbers, owners, parities, _ = scratch
    starts, rows, count, found = graph.node_starts, graph.node_rows, 0, 0
    for word in range(len(one)):
        differing = one[word] ^ other[word]
        while differing:
            listed[count], parents[count] = 64 * word + trailing_zeros(differing), count
            differing &= differing - ONE
            count += 1
    for k in range(count):
        for at in range(starts[listed[k]], starts[listed[k] + 1]):
            parities[rows[at]] ^= 1
            if owners[rows[at]] < 0:
                owners[rows[at]] = k
            else:
                parents[root_of(parents, owners[rows[at]])] = k
    for k in range(count):
        if parents[k] == k:
            part, numbers[k] = parts[found], found
            part.stop, part.label, part.closed = 0, np.uint64(0), True
            found += 1
    for k in range(count):
        numbers[k] = numbers[root_of(parents, k)]
        part = parts[numbers[k]]
        part.stop += 1
        part.label ^= graph.labels[listed[k]]
        for at in range(starts[listed[k]], starts[listed[k] + 1]):
            part.closed &= not parities[rows[at]]
            owners[rows[at]], parities[rows[at]] = -1, 0
    filled = 0
    for k in range(found):
        size, parts[k].start, parts[k].stop = parts[k].stop, filled, filled
        filled += size
    for k in range(count):
        part = parts[numbers[k]]
        nodes[part.stop] = listed[k]
        part.stop += 1
    return found


@inlined
def toggle_all(held: Words, nodes: Indices) -> None:
    for node in nodes:
        toggle(held, node)
