"""Take a batch of syndromes through their legs. A lane takes the next shot as soon as one ends."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from mod2vqls.gf2 import lanes
from mod2vqls.gf2.bits import ONE, word_count
from mod2vqls.gf2.decoding.graph import Graph, Priors
from mod2vqls.gf2.decoding.messages import decide, exchange, remember
from mod2vqls.gf2.decoding.splice import Scratch, scratch_for, splice
from mod2vqls.gf2.draws import STRIDE, mixed
from mod2vqls.gf2.simd import trailing_zeros
from mod2vqls.support.jit import in_place, inlined
from mod2vqls.support.types import Indices, Words

_EDGES_A_CALL = 10_000_000
"""Some hundredths of a second, after which Python can see Ctrl-C."""

_COLD_EVERY = 5
"""Every so many legs one starts from the priors, as the others tend to stay near one answer."""

_SHOT, _LEG, _STEP, _FOUND, _RETURNS = range(5)
_KEY, _OLD_LEG, _OLD_SHOT = range(3)
_TAKEN, _BUSY, _ITERATIONS = range(3)


class Effort(NamedTuple):
    solutions: int
    """A shot ends when its legs have found so many,"""
    returns: int
    """or have come back so often to the weight of its lightest,"""
    legs: int
    """or when it has had so many legs"""
    steps: int
    """of at most so many iterations."""
    doubt: int
    """Each leg that did not come back asks for so many more returns."""


class Batch(NamedTuple):
    syndromes: Words
    """Packed, a row a shot, with the flipped columns' share taken out."""
    offsets: Indices
    """Added to a shot's leg numbers, for a different course on the same syndrome."""
    answers: Words
    """Packed nodes, a row a shot, zero at first."""
    solved: Any
    beliefs: Any
    """If it has rows, it receives each shot's last beliefs."""


def empty_batch(syndromes: Words, nodes: int, *, with_beliefs: bool = False) -> Batch:
    shots = len(syndromes)
    answers = np.zeros((shots, word_count(nodes)), np.uint64)
    beliefs = np.zeros((shots * with_beliefs, nodes), np.int16)
    return Batch(syndromes, np.zeros(shots, np.int64), answers, np.zeros(shots, np.bool_), beliefs)


class _State(NamedTuple):
    beliefs: Any
    biases: Any
    messages: Any
    levels: Any
    flags: Any
    """`_KEY` seeds a leg's strengths. The other two are 0 in a lane whose leg or shot is new."""
    syndromes: Any
    """For each check, a bit for each lane."""
    sums: Any
    ones: Any
    candidate: Words
    progress: Indices
    """A row for each lane: `_SHOT` to `_RETURNS`."""
    counters: Indices
    """`_TAKEN` to `_ITERATIONS`; `_BUSY` has a bit for each lane."""


def relay(
    graph: Graph, priors: Priors, batch: Batch, shots: Indices, effort: Effort, width: int
) -> Iterator[tuple[int, int]]:
    """Decode those shots of the batch. Yields, every so often, how many it has begun and its
    iterations so far.
    """
    nodes, rows, edges = len(graph.salts), len(graph.row_starts) - 1, len(graph.row_nodes)
    own = nodes if len(priors.levels) > 1 else 0
    state = _State(
        lanes.zeros(nodes, width),
        lanes.zeros(nodes, width),
        lanes.zeros(edges, width),
        lanes.zeros(own, width),
        lanes.zeros(3, width),
        np.zeros(rows, np.int64),
        np.zeros(rows, np.int64),
        np.zeros(nodes + 1, np.int64),
        np.zeros(word_count(nodes), np.uint64),
        np.zeros((width, 5), np.int64),
        np.zeros(3, np.int64),
    )
    scratch, steps = scratch_for(graph), 1 + _EDGES_A_CALL // (edges + rows + 100)
    while state.counters[_BUSY] or state.counters[_TAKEN] < len(shots):
        _advance((0,) * width, graph, priors, batch, shots, effort, state, scratch, steps)
        yield int(state.counters[_TAKEN]), int(state.counters[_ITERATIONS])


@in_place
def _advance(
    width: tuple[int, ...],
    graph: Graph,
    priors: Priors,
    batch: Batch,
    shots: Indices,
    effort: Effort,
    state: _State,
    scratch: Scratch,
    steps: int,
) -> None:
    zero, counters, progress = lanes.zero_like(width), state.counters, state.progress
    levels, candidate, flags = priors.levels[0], state.candidate, state.flags
    for _ in range(steps):
        for lane in range(len(width)):
            if not counters[_BUSY] >> lane & 1 and counters[_TAKEN] < len(shots):
                _refill(lane, priors, batch, shots, state)
        busy = counters[_BUSY]
        if not busy:
            return
        keys = lanes.load(zero, flags, _KEY)
        old_leg, old_shot = lanes.load(zero, flags, _OLD_LEG), lanes.load(zero, flags, _OLD_SHOT)
        remember(
            graph.salts, levels, state.levels, state.beliefs, state.biases, keys, old_leg, old_shot
        )
        exchange(graph, state.syndromes, state.beliefs, state.messages, old_leg)
        count, violated = decide(
            zero, graph, state.syndromes, state.beliefs, state.ones, state.sums
        )
        lanes.store(flags, _OLD_LEG, lanes.splat(zero, -1))
        lanes.store(flags, _OLD_SHOT, lanes.splat(zero, -1))
        counters[_ITERATIONS] += 1
        for lane in range(len(width)):
            progress[lane, _STEP] += 1
            converged = not violated >> lane & 1
            if not busy >> lane & 1 or not (converged or progress[lane, _STEP] >= effort.steps):
                continue
            shot = progress[lane, _SHOT]
            if converged:
                weights = priors.weights[shot if len(priors.weights) > 1 else 0]
                if _extract(lane, state.ones, count, weights, candidate):
                    if progress[lane, _FOUND]:
                        verdict = splice(graph, weights, batch.answers[shot], candidate, scratch)
                        progress[lane, _RETURNS] += verdict == 0
                        progress[lane, _RETURNS] *= verdict <= 0
                    else:
                        for word in range(len(candidate)):
                            batch.answers[shot, word] = candidate[word]
                    progress[lane, _FOUND] += 1
            _end_leg(lane, shot, batch, effort, state)


@inlined
def _refill(lane: int, priors: Priors, batch: Batch, shots: Indices, state: _State) -> None:
    """Put the next shot whose syndrome is not empty in the lane."""
    counters, syndromes, bit = state.counters, state.syndromes, 1 << lane
    for i in range(len(syndromes)):
        syndromes[i] &= ~bit
    while counters[_TAKEN] < len(shots) and not counters[_BUSY] & bit:
        shot = shots[counters[_TAKEN]]
        counters[_TAKEN] += 1
        for word in range(batch.syndromes.shape[1]):
            fired = batch.syndromes[shot, word]
            while fired:
                syndromes[64 * word + trailing_zeros(fired)] |= bit
                counters[_BUSY] |= bit
                fired &= fired - ONE
        batch.solved[shot] = not counters[_BUSY] & bit
        for field in range(5):
            state.progress[lane, field] = 0
        state.progress[lane, _SHOT] = shot
    for j in range(len(state.levels)):
        state.levels[j, lane] = priors.levels[state.progress[lane, _SHOT], j]
    for row in range(3):
        state.flags[row, lane] = 0


@inlined
def _extract(lane: int, ones: Any, count: int, weights: Any, candidate: Words) -> bool:
    """Pack the lane's decision. Returns whether it keeps off the barred nodes."""
    for word in range(len(candidate)):
        candidate[word] = 0
    for k in range(count):
        if ones[k] >> (32 + lane) & 1:
            node = np.int64(np.uint32(ones[k]))
            if weights[node] == np.inf:
                return False
            candidate[node >> 6] |= ONE << np.uint64(node & 63)
    return True


@inlined
def _end_leg(lane: int, shot: int, batch: Batch, effort: Effort, state: _State) -> None:
    progress = state.progress
    progress[lane, _LEG] += 1
    progress[lane, _STEP] = 0
    leg = progress[lane, _LEG]
    state.flags[_KEY, lane] = mixed(STRIDE * np.uint64(leg + batch.offsets[shot])) | ONE
    state.flags[_OLD_LEG, lane] = 0
    if leg % _COLD_EVERY == 0:
        state.flags[_OLD_SHOT, lane] = 0
    misses = leg - 1 - progress[lane, _RETURNS]
    if (
        progress[lane, _FOUND] >= effort.solutions
        or progress[lane, _RETURNS] >= effort.returns + effort.doubt * misses
        or progress[lane, _LEG] >= effort.legs
    ):
        batch.solved[shot] = progress[lane, _FOUND] > 0
        state.counters[_BUSY] &= ~(1 << lane)
        for j in range(len(state.beliefs) if len(batch.beliefs) else 0):
            batch.beliefs[shot, j] = state.beliefs[j, lane]
