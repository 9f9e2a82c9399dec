"""What a decoder keeps of each shot, what a leg adds to it, and when the shot has had enough.

All of it is local. A leg counts wherever it did well, even if it left checks violated elsewhere,
and a place where the legs disagree asks for more of them however quiet the others are.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mod2vqls.decoding.model.graph import Graph
from mod2vqls.decoding.relay.pairing import extra_weight
from mod2vqls.decoding.relay.splice import Scratch, splice, split, take
from mod2vqls.gf2.bits import bit_at, toggle, word_count
from mod2vqls.gf2.lanes import Shorts
from mod2vqls.gf2.records import records
from mod2vqls.support.jit import inlined
from mod2vqls.support.types import Flags, Floats, Indices, Words


class Limits(NamedTuple):
    """A shot ends at the first of four limits."""

    returns: int
    """At every place, the legs that came back to the best answer there."""
    solutions: int
    """Legs that satisfied every check."""
    patience: int
    """Legs after the first solution."""
    legs: int
    doubt: float = 0.0
    """Each leg that did not come back to a place asks for so many more returns there."""
    tolerance: float = 0.0
    """A leg has come back if its weight is as near as this, in quartiles."""
    small: int = 0
    """It has too if it differs in no more nodes than this."""
    rivalry: float = 0.0
    """So many more again are asked for by a leg that ends in another class,"""
    near: float = 0.0
    """unless it is heavier there by more quartiles than this."""
    reach: int = 0
    """The most checks that are mended in one piece, up to 128."""


class Tally:
    legs: int
    handed: int
    """The legs that are counted, and those that have been handed to lanes."""
    solutions: int
    first: int
    """The leg that completed the first solution."""
    violated: int
    """The checks that the best set still violates."""
    delay: float
    """The largest of `Batch.delays`."""
    rival: np.uint64
    """The rival's label XOR the best set's; 0 if there is no rival."""
    gap: float
    """The rival's weight less the best set's."""


class Batch(NamedTuple):
    """A row or an entry for each shot. Sets of nodes and of checks are packed."""

    syndromes: Words
    """With the flipped columns' share taken out."""
    offsets: Indices
    """Added to a shot's leg numbers, for a different course on the same syndrome."""
    best: Words
    residues: Words
    """The checks that the best set violates."""
    rivals: Words
    """The best solution of another class."""
    delays: NDArray[np.float32]
    """For each check, the legs that it asks for beyond `Limits.returns`."""
    tallies: Sequence[Tally]
    beliefs: Shorts
    """If it has rows, it receives each shot's last beliefs."""

    def solved(self) -> Flags:
        return np.logical_not(self.residues.any(axis=1))


def empty_batch(graph: Graph, syndromes: Words, *, with_beliefs: bool = False) -> Batch:
    shots, nodes, tallies = len(syndromes), len(graph.salts), records(Tally, len(syndromes))
    np.asarray(tallies)["violated"] = np.bitwise_count(syndromes).sum(axis=1)
    best, rivals = np.zeros((2, shots, word_count(nodes)), np.uint64)
    delays = np.zeros((shots, len(graph.sweep)), np.float32)
    beliefs = np.zeros((shots * with_beliefs, nodes), np.int16)
    offsets = np.zeros(shots, np.int64)
    return Batch(syndromes, offsets, best, syndromes.copy(), rivals, delays, tallies, beliefs)


@inlined
def has_ended(tally: Tally, limits: Limits) -> bool:
    return tally.legs >= limits.legs or (
        not tally.violated
        and (
            tally.legs >= 1 + limits.returns + tally.delay
            or tally.solutions >= limits.solutions
            or tally.legs >= tally.first + limits.patience
        )
    )


@inlined
def count_leg(
    graph: Graph,
    weights: Floats,
    quartile: float,
    batch: Batch,
    shot: int,
    proposal: Words,
    limits: Limits,
    scratch: Scratch,
) -> None:
    """Take in the set that the shot's next leg ended on. It is overwritten."""
    tally, best, rival = batch.tallies[shot], batch.best[shot], batch.rivals[shot]
    tally.legs += 1
    was_solved, solves, moved = not tally.violated, True, False
    had_rival = tally.rival != 0
    if had_rival:
        tally.gap += splice(graph, weights, rival, proposal, scratch)
    closest, margin = -1, np.inf
    for k in range(split(graph, best, proposal, scratch)):
        part = scratch.parts[k]
        nodes, extra = scratch.nodes[part.start : part.stop], np.inf
        if part.closed:
            extra = extra_weight(graph, weights, best, nodes, scratch.pairing)
            if part.label and abs(extra) < margin:
                closest, margin = k, abs(extra)
        elif not was_solved:
            fewer = _mends(graph, batch.residues[shot], nodes)
            tally.violated -= fewer
            extra = -np.inf if fewer else np.inf
        solves &= extra < np.inf
        if extra < 0:
            change = extra + take(graph, weights, best, nodes, scratch)
            tally.rival ^= part.label * np.uint64(had_rival)
            tally.gap, moved = tally.gap - change, True
        rivals = was_solved and part.label != 0 and extra < limits.near * quartile
        if len(nodes) > limits.small and (rivals or abs(extra) > limits.tolerance * quartile):
            # This leg missed the place or, if it improved it, all the earlier ones did.
            more = (1 + limits.doubt) * was_solved + limits.rivalry * rivals
            least = (tally.legs - 1) * (1 + limits.doubt) * (extra < 0)
            tally.delay = max(tally.delay, _delay(graph, batch.delays[shot], nodes, more, least))
    tally.solutions += solves & (tally.violated == 0)
    if not was_solved:
        tally.first = tally.legs
    else:
        _keep_rival(graph, weights, best, rival, proposal, tally, closest, moved, scratch)


@inlined
def _mends(graph: Graph, residue: Words, nodes: Indices) -> int:
    """Add the nodes' checks to the residue if that leaves fewer, and return how many fewer."""
    for undoing in range(2):
        fewer = 0
        for node in nodes:
            for at in range(graph.node_starts[node], graph.node_starts[node + 1]):
                fewer += 1 if bit_at(residue, graph.node_rows[at]) else -1
                toggle(residue, graph.node_rows[at])
        if not undoing and fewer > 0:
            return fewer
    return 0


@inlined
def _delay(
    graph: Graph, delays: NDArray[np.float32], nodes: Indices, more: float, least: float
) -> float:
    """Raise the delay of the place that the nodes cover, and return it."""
    delay = 0.0
    for node in nodes:
        for at in range(graph.node_starts[node], graph.node_starts[node + 1]):
            delay = max(delay, delays[graph.node_rows[at]])
    delay = max(delay + more, least)
    for node in nodes:
        for at in range(graph.node_starts[node], graph.node_starts[node + 1]):
            delays[graph.node_rows[at]] = delay
    return delay


@inlined
def _keep_rival(
    graph: Graph,
    weights: Floats,
    best: Words,
    rival: Words,
    spare: Words,
    tally: Tally,
    closest: int,
    moved: bool,
    scratch: Scratch,
) -> None:
    """Let the rival follow the best set, and compare it with the closest part that has a label."""
    label, gap = np.uint64(0), np.inf
    if closest >= 0:
        part = scratch.parts[closest]
        nodes = scratch.nodes[part.start : part.stop]
        label, gap = part.label, extra_weight(graph, weights, best, nodes, scratch.pairing)
        for word in range(len(best)):
            spare[word] = best[word]
        gap += take(graph, weights, spare, nodes, scratch)
    if tally.rival and moved:
        tally.gap += splice(graph, weights, rival, best, scratch)
    if label and label == tally.rival:
        tally.gap += splice(graph, weights, rival, spare, scratch)
    if label and (not tally.rival or gap < tally.gap):
        tally.rival, tally.gap = label, gap
        for word in range(len(best)):
            rival[word] = spare[word]
    if tally.rival and tally.gap < 0:
        tally.gap = -tally.gap
        for word in range(len(best)):
            best[word], rival[word] = rival[word], best[word]
