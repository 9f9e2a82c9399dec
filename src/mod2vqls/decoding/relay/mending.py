"""Turn a lane's beliefs into a set of nodes, and mend the checks that it violates.

A *patch* grows from a violated check, by the least certain node beside it, until elimination on its
nodes can satisfy all of its checks. That is localised statistics decoding (Hillmann and others,
arXiv 2406.18655), with patches that never merge: one that grows too large is given up.
"""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from mod2vqls.decoding.model.graph import BARRED_LEVEL, Graph
from mod2vqls.decoding.relay.messages import Field
from mod2vqls.gf2.bits import ONE, toggle
from mod2vqls.gf2.lanes import Shorts
from mod2vqls.gf2.simd import trailing_zeros
from mod2vqls.support.jit import called, inlined
from mod2vqls.support.types import Bits, Indices, Words

_Row: TypeAlias = tuple[np.uint64, np.uint64, np.uint64, np.uint64]
"""As in `Patch.basis`, in registers."""
_TAKEN = 1 << 17
"""Above every certainty."""
_UNKNOWN = -1 << 40
_HOPE, _SETBACK = 8, 4
"""Mending ends once the failed patches, at this price, outweigh the mended ones by so much."""


class Patch(NamedTuple):
    """It has up to 128 checks, which are numbered as they join."""

    checks: Indices
    offers: Indices
    """For each of its checks, the least certain node not yet taken. The node is in the lowest 32
    bits, the check's number in the next 8, and the certainty above."""
    basis: Words
    """For each pivot, two words each: its checks, the pivots whose nodes sum to them, its bit."""
    pivot_nodes: Indices
    taken: Indices
    """Its nodes."""
    certainties: NDArray[np.int32]
    """For each of the model's nodes; `_TAKEN` more if it is taken or barred."""
    places: Indices
    """For each of the model's checks, its number or -1."""
    wrong: Bits
    """For each of the model's checks, whether it is violated."""


def empty_patch(graph: Graph) -> Patch:
    rows, nodes = len(graph.sweep), len(graph.salts)
    checks, offers, pivot_nodes = np.zeros((3, 128), np.int64)
    per_node = np.zeros(nodes, np.int64), np.zeros(nodes, np.int32)
    per_check = np.full(rows, -1), np.zeros(rows, np.uint8)
    return Patch(checks, offers, np.zeros((128, 6), np.uint64), pivot_nodes, *per_node, *per_check)


@inlined
def propose(
    graph: Graph,
    levels: Shorts,
    field: Field,
    lane: int,
    count: int,
    reach: int,
    patch: Patch,
    out: Words,
) -> None:
    """Pack the lane's mended decision, with no barred node. `count` is that of `decide`, and a
    patch has up to `reach` checks.
    """
    wrong, violated, hope = patch.wrong, 0, _HOPE
    for word in range(len(out)):
        out[word] = 0
    for check in range(len(wrong)):
        wrong[check] = field.violated[check] >> lane & 1
        violated |= wrong[check]
    for k in range(np.uint64(count)):
        node, bit = np.uint64(np.uint32(field.ones[k])), np.uint64(field.ones[k] >> 32 + lane & 1)
        if levels[node] != BARRED_LEVEL:
            out[node >> np.uint64(6)] |= bit << (node & np.uint64(63))
        elif bit:
            violated = 1
            for at in range(graph.node_starts[node], graph.node_starts[node + np.uint64(1)]):
                wrong[graph.node_rows[at]] ^= 1
    if not violated * reach:
        return
    for j in range(np.uint64(len(patch.certainties))):
        barred = levels[j] == BARRED_LEVEL
        patch.certainties[j] = abs(np.int64(field.beliefs[j, lane])) + _TAKEN * barred
    for check in range(len(wrong)):
        if wrong[check]:
            hope += 1 if _mend(graph, check, reach, patch, out) else -_SETBACK
            if hope <= 0:
                return


@called
def _mend(graph: Graph, seed: int, reach: int, patch: Patch, out: Words) -> bool:
    checks, offers, basis, _, taken, certainties, places, wrong = patch
    checks[0], offers[0], places[seed], size, rank, count = seed, _UNKNOWN, 0, 1, 0, 0
    left = _unit(0, False)
    while left[0] | left[1]:
        best = offers[0]
        for k in range(np.uint64(size)):
            best = min(best, offers[k])
        node, place = best & 0xFFFFFFFF, best >> 32 & 255
        if best >> 40 >= _TAKEN:
            break
        if best < 0 or certainties[node] >= _TAKEN:
            offers[place] = _offer(graph, checks[place], certainties) | place << 32
            continue
        first, last = np.int64(graph.node_starts[node]), np.int64(graph.node_starts[node + 1])
        if size + last - first > reach:
            break
        certainties[node] += _TAKEN
        taken[count], row = node, _unit(rank, True)
        count += 1
        for check in graph.node_rows[first:last]:
            if places[check] < 0:
                checks[size], offers[size], places[check] = check, _UNKNOWN | size << 32, size
                left = _add_if(wrong[check] != 0, _unit(size, False), left)
                size += 1
            row = _add_if(True, _unit(places[check], False), row)
        row = _reduced(row, basis, rank)
        if row[0] | row[1]:
            patch.pivot_nodes[rank] = node
            left = _pivot(row, basis, rank, left)
            rank += 1
    return _close(patch, left, size, rank, count, out)


@inlined
def _reduced(row: _Row, basis: Words, rank: int) -> _Row:
    for k in range(np.uint64(rank)):
        hit = (row[0] & basis[k, 4] | row[1] & basis[k, 5]) != 0
        row = _add_if(hit, (basis[k, 0], basis[k, 1], basis[k, 2], basis[k, 3]), row)
    return row


@inlined
def _pivot(row: _Row, basis: Words, rank: int, left: _Row) -> _Row:
    """Put the row in the basis, and reduce by it what is `left` to mend."""
    lead = trailing_zeros(row[0]) if row[0] else 64 + trailing_zeros(row[1])
    low, high, _, _ = _unit(lead, False)
    words = row[0], row[1], row[2], row[3], low, high
    for k in range(len(words)):
        basis[rank, k] = words[k]
    return _add_if((left[0] & low | left[1] & high) != 0, row, left)


@inlined
def _close(patch: Patch, left: _Row, size: int, rank: int, count: int, out: Words) -> bool:
    """Clear the patch and, if it mends all its checks, toggle its nodes."""
    mended = not left[0] | left[1]
    for k in range(count):
        patch.certainties[patch.taken[k]] -= _TAKEN
    for k in range(size):
        patch.places[patch.checks[k]] = -1
        patch.wrong[patch.checks[k]] &= not mended
    for k in range(rank if mended else 0):
        if left[2 + (k >> 6)] >> np.uint64(k & 63) & ONE:
            toggle(out, patch.pivot_nodes[k])
    return mended


@inlined
def _offer(graph: Graph, check: int, certainties: NDArray[np.int32]) -> int:
    turn, offer = graph.turns[check], np.int64(_TAKEN << 40)
    for at in range(np.uint64(graph.row_starts[turn]), np.uint64(graph.row_starts[turn + 1])):
        node = graph.row_nodes[at]
        offer = min(offer, np.int64(certainties[node]) << 40 | np.int64(node))
    return int(offer)


@inlined
def _unit(place: int, of_pivot: bool) -> _Row:
    """The row of one check, or of one pivot."""
    bit, zero = np.uint64(place & 63), np.uint64(0)
    low, high = np.uint64(place < 64) << bit, np.uint64(place >= 64) << bit
    return (zero, zero, low, high) if of_pivot else (low, high, zero, zero)


@inlined
def _add_if(wanted: bool, row: _Row, to: _Row) -> _Row:
    mask = ~(np.uint64(wanted) - ONE)
    low, high = to[0] ^ row[0] & mask, to[1] ^ row[1] & mask
    return low, high, to[2] ^ row[2] & mask, to[3] ^ row[3] & mask
