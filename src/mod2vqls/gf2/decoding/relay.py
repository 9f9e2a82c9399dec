"""Take a batch of syndromes through their legs, with no lane idle.

A leg starts from the last one's beliefs, but every fifth from the priors, as the others tend to
stay near one answer. So a shot's legs form independent *chains*. A lane that ends a shot takes the
next. Once there is none, it runs a later chain of a shot in hand, ahead of need. Legs are counted
in their own order, so that changes no answer.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from mod2vqls.gf2 import lanes
from mod2vqls.gf2.bits import ONE, word_count
from mod2vqls.gf2.decoding.batch import HANDED, LEGS, Batch, Effort, count_leg
from mod2vqls.gf2.decoding.graph import Graph, Priors
from mod2vqls.gf2.decoding.messages import decide, exchange, remember
from mod2vqls.gf2.decoding.splice import Scratch, scratch_for
from mod2vqls.gf2.draws import STRIDE, mixed
from mod2vqls.gf2.simd import trailing_zeros
from mod2vqls.support.jit import in_place, inlined
from mod2vqls.support.types import Indices, Words

_EDGES_A_CALL = 10_000_000
"""Some hundredths of a second, after which Python can see Ctrl-C."""
_CHAIN = 5

_SHOT, _LEG, _UNCOUNTED, _END, _DUE = range(5)
_KEY, _OLD_LEG, _OLD_SHOT = range(3)
_TAKEN, _BUSY, _ITERATIONS = range(3)


class _State(NamedTuple):
    beliefs: Any
    biases: Any
    messages: Any
    levels: Any
    flags: Any
    """`_KEY` seeds a leg's strengths. The other two are 0 in a lane whose leg or chain is new."""
    syndromes: Any
    """For each check, a bit for each lane."""
    sums: Any
    ones: Any
    candidates: Words
    solves: Any
    """These two hold what each leg of each lane's chain ended on."""
    chains: Indices
    """A row for each lane: its shot; the leg that it runs, the first not yet counted, and the first
    past its chain; and the iteration at which its leg gives up."""
    counters: Indices
    """`_TAKEN` to `_ITERATIONS`; `_BUSY` has a bit for each lane."""


def relay(
    graph: Graph, priors: Priors, batch: Batch, shots: Indices, effort: Effort, width: int
) -> Iterator[int]:
    """Decode those shots of the batch. Yields its iterations so far, every so often."""
    nodes, rows, edges = len(graph.salts), len(graph.row_starts) - 1, len(graph.row_nodes)
    state = _State(
        lanes.zeros(nodes, width),
        lanes.zeros(nodes, width),
        lanes.zeros(edges, width),
        lanes.zeros(nodes if len(priors.levels) > 1 else 0, width),
        lanes.zeros(3, width),
        np.zeros(rows, np.int64),
        np.zeros(rows, np.int64),
        np.zeros(nodes + 1, np.int64),
        np.zeros((width, _CHAIN, word_count(nodes)), np.uint64),
        np.zeros((width, _CHAIN), np.bool_),
        np.zeros((width, 5), np.int64),
        np.zeros(3, np.int64),
    )
    scratch, steps = scratch_for(graph), 1 + _EDGES_A_CALL // (edges + rows + 100)
    while state.counters[_BUSY] or state.counters[_TAKEN] < len(shots):
        _advance((0,) * width, graph, priors, batch, shots, effort, state, scratch, steps)
        yield int(state.counters[_ITERATIONS])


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
    zero, counters, chains, flags = (
        lanes.zero_like(width),
        state.counters,
        state.chains,
        state.flags,
    )
    beliefs, syndromes = state.beliefs, state.syndromes
    for _ in range(steps):
        for lane in range(len(width)):
            if not counters[_BUSY] >> lane & 1:
                _refill(lane, priors, batch, shots, effort, state)
        if not counters[_BUSY]:
            return
        keys, old_leg = lanes.load(zero, flags, _KEY), lanes.load(zero, flags, _OLD_LEG)
        old_shot, shared = lanes.load(zero, flags, _OLD_SHOT), priors.levels[0]
        remember(graph.salts, shared, state.levels, beliefs, state.biases, keys, old_leg, old_shot)
        exchange(graph, syndromes, beliefs, state.messages, old_leg)
        count, violated = decide(zero, graph, syndromes, beliefs, state.ones, state.sums)
        lanes.store(flags, _OLD_LEG, lanes.splat(zero, -1))
        lanes.store(flags, _OLD_SHOT, lanes.splat(zero, -1))
        counters[_ITERATIONS] += 1
        for lane in range(len(width)):
            if not counters[_BUSY] >> lane & 1:
                continue
            shot, leg, converged = chains[lane, _SHOT], chains[lane, _LEG], not violated >> lane & 1
            weights = priors.weights[shot if len(priors.weights) > 1 else 0]
            if leg < chains[lane, _END] and (
                converged or counters[_ITERATIONS] >= chains[lane, _DUE]
            ):
                candidate = state.candidates[lane, leg % _CHAIN]
                solves = converged and _extract(lane, state.ones, count, weights, candidate)
                state.solves[lane, leg % _CHAIN] = solves
                for j in range(len(beliefs) if len(batch.beliefs) else 0):
                    batch.beliefs[shot, j] = beliefs[j, lane]
                _begin_leg(lane, leg + 1, batch, effort, state)
            while batch.tallies[shot, LEGS] == chains[lane, _UNCOUNTED] < chains[lane, _LEG]:
                slot = chains[lane, _UNCOUNTED] % _CHAIN
                chains[lane, _UNCOUNTED] += 1
                solves, candidate = state.solves[lane, slot], state.candidates[lane, slot]
                if count_leg(graph, weights, batch, shot, solves, candidate, effort, scratch):
                    for other in range(len(width)):
                        counters[_BUSY] &= ~((chains[other, _SHOT] == shot) << other)
                    break
                if chains[lane, _UNCOUNTED] == chains[lane, _END]:
                    _next_chain(lane, batch, effort, state)


@inlined
def _refill(
    lane: int, priors: Priors, batch: Batch, shots: Indices, effort: Effort, state: _State
) -> None:
    """Take the next shot that has a syndrome, or else help the one with fewest legs ahead."""
    counters, syndromes, shot, fewest = state.counters, state.syndromes, -1, effort.legs
    while counters[_TAKEN] < len(shots) and shot < 0:
        taken, fired = shots[counters[_TAKEN]], np.uint64(0)
        counters[_TAKEN] += 1
        for word in range(batch.syndromes.shape[1]):
            fired |= batch.syndromes[taken, word]
        shot, batch.solved[taken] = taken if fired else -1, not fired
    for other in range(len(state.chains) if shot < 0 else 0):
        tally = batch.tallies[state.chains[other, _SHOT]]
        if (
            counters[_BUSY] >> other & 1
            and tally[HANDED] < effort.legs
            and tally[HANDED] - tally[LEGS] < fewest
        ):
            shot, fewest = state.chains[other, _SHOT], tally[HANDED] - tally[LEGS]
    if shot < 0:
        return
    for i in range(len(syndromes)):
        syndromes[i] &= ~(1 << lane)
    for word in range(batch.syndromes.shape[1]):
        fired = batch.syndromes[shot, word]
        while fired:
            syndromes[64 * word + trailing_zeros(fired)] |= 1 << lane
            fired &= fired - ONE
    for j in range(len(state.levels)):
        state.levels[j, lane] = priors.levels[shot, j]
    state.chains[lane, _SHOT] = shot
    counters[_BUSY] |= 1 << lane
    _next_chain(lane, batch, effort, state)


@inlined
def _next_chain(lane: int, batch: Batch, effort: Effort, state: _State) -> None:
    """Go on with the shot's first chain that no lane has, if there is one."""
    tally = batch.tallies[state.chains[lane, _SHOT]]
    if tally[HANDED] >= effort.legs:
        state.counters[_BUSY] &= ~(1 << lane)
        return
    first = int(tally[HANDED])
    tally[HANDED] = state.chains[lane, _END] = min(first + _CHAIN, effort.legs)
    state.chains[lane, _UNCOUNTED], state.flags[_OLD_SHOT, lane] = first, 0
    _begin_leg(lane, first, batch, effort, state)


@inlined
def _begin_leg(lane: int, leg: Any, batch: Batch, effort: Effort, state: _State) -> None:
    key = mixed(STRIDE * np.uint64(leg + batch.offsets[state.chains[lane, _SHOT]])) | ONE
    state.flags[_KEY, lane], state.flags[_OLD_LEG, lane] = key * np.uint64(leg > 0), 0
    state.chains[lane, _LEG] = leg
    state.chains[lane, _DUE] = state.counters[_ITERATIONS] + effort.steps


@inlined
def _extract(lane: int, ones: Any, count: int, weights: Any, candidate: Words) -> bool:
    """Pack the lane's decision. Returns whether it keeps off the barred nodes."""
    for word in range(len(candidate)):
        candidate[word] = 0
    barred = np.uint64(0)
    for k in range(np.uint64(count)):
        node, bit = np.uint64(np.uint32(ones[k])), np.uint64(ones[k] >> (32 + lane) & 1)
        candidate[node >> np.uint64(6)] |= bit << (node & np.uint64(63))
        barred |= bit & np.uint64(weights[node] == np.inf)
    return not barred
