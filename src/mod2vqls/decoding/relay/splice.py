"""Make the best of two sets of nodes for one syndrome.

Where they differ falls into *parts* that share no check. A part with no syndrome of its own can be
taken from whichever set has it lighter.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mod2vqls.decoding.model.graph import Graph
from mod2vqls.decoding.relay.pairing import Pairing, empty_pairing, extra_weight
from mod2vqls.gf2.bits import ONE, bit_at, toggle
from mod2vqls.gf2.records import records
from mod2vqls.gf2.simd import trailing_zeros
from mod2vqls.gf2.unions import root_of
from mod2vqls.support.jit import called, in_place, inlined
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
    waiting: Indices
    """The nodes whose loops are still to try, and at the end room for one loop."""
    pairing: Pairing


def scratch_for(graph: Graph) -> Scratch:
    size, rows = len(graph.salts), len(graph.sweep)
    nodes, listed, parents, numbers = np.empty((4, size), np.int64)
    per_check = np.full(rows, -1), np.zeros(rows, np.uint8)
    parts = records(Part, min(size, rows))
    waiting = np.empty(size + 8, np.int64)
    return Scratch(
        parts, nodes, listed, parents, numbers, *per_check, waiting, empty_pairing(graph)
    )


@in_place
def splice_in(graph: Graph, weights: Floats, best: Words, other: Words, scratch: Scratch) -> float:
    """`splice`, for Python."""
    return splice(graph, weights, best, other, scratch)


@called
def splice(graph: Graph, weights: Floats, best: Words, other: Words, scratch: Scratch) -> float:
    """Improve the packed `best` within its class. Returns the change in its weight."""
    change = 0.0
    for k in range(split(graph, best, other, scratch)):
        part = scratch.parts[k]
        if part.closed and not part.label:
            nodes = scratch.nodes[part.start : part.stop]
            extra = extra_weight(graph, weights, best, nodes, scratch.pairing)
            if extra < 0:
                change += extra + take(graph, weights, best, nodes, scratch)
    return change


@called
def split(graph: Graph, one: Words, other: Words, scratch: Scratch) -> int:
    """List the parts in which the packed sets differ, and return their number."""
    parts, nodes, listed, parents, numbers, owners, parities = scratch[:7]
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
def take(graph: Graph, weights: Floats, held: Words, nodes: Indices, scratch: Scratch) -> float:
    """Toggle the nodes, and descend by loops around them. Returns what the descent changed."""
    for node in nodes:
        toggle(held, node)
    if len(graph.loop_nodes):
        return _descend(graph, weights, held, nodes, scratch.waiting, scratch.pairing)
    return 0.0


@called
def _descend(
    graph: Graph, weights: Floats, held: Words, nodes: Indices, waiting: Indices, work: Pairing
) -> float:
    """A loop is tried if the set has two of its nodes or more."""
    change, count, steps, loop = 0.0, len(nodes), 4 * len(nodes), waiting[-4:]
    for k in range(count):
        waiting[k] = nodes[k]
    while count:
        count -= 1
        node = waiting[count]
        if not bit_at(held, node):
            continue
        for at in range(np.uint64(graph.loop_starts[node]), np.uint64(graph.loop_starts[node + 1])):
            b, c, d = graph.loop_nodes[at, 0], graph.loop_nodes[at, 1], graph.loop_nodes[at, 2]
            if not bit_at(held, b) | bit_at(held, c) | bit_at(held, d) & (d != node):
                continue
            loop[0], loop[1], loop[2], loop[3] = node, b, c, d
            members = loop[: 4 - (d == node)]
            extra = extra_weight(graph, weights, held, members, work)
            if extra < 0 and steps and count + 8 <= len(waiting):
                change, steps = change + extra, steps - 1
                for member in members:
                    toggle(held, member)
                    waiting[count] = member
                    count += 1
                break
    return change
