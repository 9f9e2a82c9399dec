"""Take a batch of syndromes through their legs, with no lane idle.

A leg starts from the last one's beliefs, but every fifth from the priors, as the others tend to
stay near one answer. So a shot's legs form independent *chains*. A lane that ends a shot takes the
next. Once there is none, it runs a later chain of a shot in hand, ahead of need. Legs are counted
in their own order, so that changes no answer.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from mod2vqls.decoding.model.graph import Graph, Priors
from mod2vqls.decoding.relay.batch import Batch, Limits, Tally, count_leg, has_ended
from mod2vqls.decoding.relay.mending import Patch, empty_patch, propose
from mod2vqls.decoding.relay.messages import Field, Style, decide, empty_field, iterate
from mod2vqls.decoding.relay.splice import Scratch, scratch_for
from mod2vqls.gf2 import lanes
from mod2vqls.gf2.bits import ONE, word_count
from mod2vqls.gf2.draws import STRIDE, mixed
from mod2vqls.gf2.lanes import Shorts
from mod2vqls.gf2.records import records
from mod2vqls.gf2.simd import trailing_zeros
from mod2vqls.support.jit import in_place, inlined
from mod2vqls.support.types import Indices, Words

_EDGES_A_CALL = 5_000_000
"""Some hundredths of a second, after which Python can see Ctrl-C."""
_CHAIN = 5
"""Legs from one fresh start."""
_EDGES_A_STEP = 100
"""What a step costs in the smallest graph."""


class Chain:
    """What a lane is running."""

    busy: bool
    shot: int
    leg: int
    uncounted: int
    """The first of its legs that is not yet counted."""
    end: int
    """The first leg past the chain."""
    steps: int
    """Of this leg so far."""


class Counts:
    taken: int
    """Of the shots."""
    iterations: int


class _State(NamedTuple):
    field: Field
    chains: Sequence[Chain]
    proposals: Words
    """For each lane, what each leg of its chain ended on."""
    counts: Sequence[Counts]
    """Just one."""
    patch: Patch
    scratch: Scratch


def run_legs(
    graph: Graph,
    priors: Priors,
    batch: Batch,
    shots: Indices,
    style: Style,
    limits: Limits,
    width: int,
) -> Iterator[int]:
    """Decode those shots of the batch. Yields its iterations so far, every so often."""
    state = _State(
        empty_field(graph, width, own_levels=len(priors.levels) > 1),
        records(Chain, width),
        np.zeros((width, _CHAIN, word_count(len(graph.salts))), np.uint64),
        records(Counts, 1),
        empty_patch(graph),
        scratch_for(graph),
    )
    edges = style.iterations * (len(graph.row_nodes) + len(graph.sweep) + _EDGES_A_STEP)
    steps, more = 1 + _EDGES_A_CALL // edges, True
    while more:
        more = _advance((0,) * width, graph, priors, batch, shots, style, limits, state, steps)
        yield int(np.asarray(state.counts)["iterations"][0])


@in_place
def _advance(
    width: tuple[int, ...],
    graph: Graph,
    priors: Priors,
    batch: Batch,
    shots: Indices,
    style: Style,
    limits: Limits,
    state: _State,
    steps: int,
) -> bool:
    """Returns whether there is more to do."""
    zero, field, chains = lanes.zero_like(width), state.field, state.chains
    for _ in range(steps):
        busy = False
        for lane in range(len(width)):
            if not chains[lane].busy:
                shot = _next_shot(batch.tallies, shots, limits, chains, state.counts[0])
                if shot >= 0:
                    _load_shot(lane, shot, priors.levels, batch.syndromes, field)
                    chains[lane].shot = shot
                    _next_chain(chains[lane], batch.tallies[shot], limits)
                    _begin_leg(lane, chains[lane], batch.offsets, field)
            busy |= chains[lane].busy
        if not busy:
            return False
        iterate(zero, graph, priors.levels[0], field, style)
        count, violating = decide(zero, graph, field)
        state.counts[0].iterations += style.iterations
        for lane in range(len(width)):
            chain = chains[lane]
            if not chain.busy:
                continue
            chain.steps += 1
            shot, tally = chain.shot, batch.tallies[chain.shot]
            own = shot if len(priors.weights) > 1 else 0
            goes_on = chain.leg >= style.hurried and chain.steps < style.steps
            if chain.leg < chain.end and not (goes_on and violating >> lane & 1):
                levels, out = priors.levels[own], state.proposals[lane, chain.leg % _CHAIN]
                propose(graph, levels, field, lane, count, limits.reach, state.patch, out)
                for j in range(len(field.beliefs) if len(batch.beliefs) else 0):
                    batch.beliefs[shot, j] = field.beliefs[j, lane]
                chain.leg += 1
                _begin_leg(lane, chain, batch.offsets, field)
            while chain.busy and tally.legs == chain.uncounted < chain.leg:
                weights, unit = priors.weights[own], priors.quartiles[own]
                proposal = state.proposals[lane, chain.uncounted % _CHAIN]
                count_leg(graph, weights, unit, batch, shot, proposal, limits, state.scratch)
                chain.uncounted += 1
                if has_ended(tally, limits):
                    for other in range(len(width)):
                        chains[other].busy &= chains[other].shot != shot
                elif chain.uncounted == chain.end:
                    _next_chain(chain, tally, limits)
                    _begin_leg(lane, chain, batch.offsets, field)
    return True


@inlined
def _next_shot(
    tallies: Sequence[Tally],
    shots: Indices,
    limits: Limits,
    chains: Sequence[Chain],
    counts: Counts,
) -> int:
    """The next that has a syndrome, or else the one in hand with fewest legs ahead; or -1."""
    shot, fewest = -1, limits.legs
    while counts.taken < len(shots) and shot < 0:
        shot = shots[counts.taken] if tallies[shots[counts.taken]].violated else -1
        counts.taken += 1
    for other in range(len(chains) if shot < 0 else 0):
        if chains[other].busy:
            tally = tallies[chains[other].shot]
            if tally.handed < limits.legs and tally.handed - tally.legs < fewest:
                shot, fewest = chains[other].shot, tally.handed - tally.legs
    return shot


@inlined
def _load_shot(lane: int, shot: int, levels: Shorts, syndromes: Words, field: Field) -> None:
    for i in range(len(field.syndromes)):
        field.syndromes[i] &= ~(1 << lane)
    for word in range(syndromes.shape[1]):
        fired = syndromes[shot, word]
        while fired:
            field.syndromes[64 * word + trailing_zeros(fired)] |= 1 << lane
            fired &= fired - ONE
    for j in range(len(field.levels)):
        field.levels[j, lane] = levels[shot, j]


@inlined
def _next_chain(chain: Chain, tally: Tally, limits: Limits) -> None:
    """Go on with the shot's first chain that no lane has, if there is one."""
    chain.busy, chain.leg, chain.uncounted = tally.handed < limits.legs, tally.handed, tally.handed
    tally.handed = chain.end = min(chain.leg + _CHAIN, limits.legs)


@inlined
def _begin_leg(lane: int, chain: Chain, offsets: Indices, field: Field) -> None:
    key = mixed(STRIDE * np.uint64(chain.leg + offsets[chain.shot])) | ONE
    field.keys[0, lane], field.old_leg[0, lane] = key * np.uint64(chain.leg > 0), 0
    if chain.leg == chain.uncounted:  # Only at a chain's start has it no leg to count.
        field.old_chain[0, lane] = 0
    chain.steps = 0
