"""Where the inputs and outputs stand when they are measured, by simulated annealing."""

import math
from typing import NamedTuple

import numpy as np

from mod2vqls.circuits.synthesis.routing.chip import Chip
from mod2vqls.circuits.synthesis.routing.spread import spread
from mod2vqls.gf2.draws import draw_below
from mod2vqls.support.jit import called, in_place
from mod2vqls.support.types import Bits, Floats, Indices, Words

_GATES_A_SPREAD = 0.6
"""Columns share CNOTs, so the block takes fewer than their spreads add up to."""
_HOT, _COLD = 1.5, 0.1


class _Layout(NamedTuple):
    """The bits are the n inputs and then the m outputs. A group is bits that should be close."""

    first: Indices
    """Group g has the members first[g] to first[g + 1]."""
    members: Indices
    holds: Bits
    """Whether each bit is in each group. The last row, of zeros, is for an idle qubit."""
    weights: Floats
    """What each group's spread counts for."""
    place: Indices
    """Each bit's qubit. The last entry is scratch."""
    bit: Indices
    """Each qubit's bit, or -1."""
    spreads: Floats
    tried: Floats
    """The groups' spreads after the exchange that is being tried."""
    qubits: Indices
    nearest: Floats
    """These two are scratch for `spread`."""


def place_bits(A: Bits, chip: Chip, pull: float, work: int, rng: np.random.Generator) -> Indices:
    """A qubit for each input, then each output. `pull` draws each input towards the next."""
    (m, n), size = A.shape, len(chip.names)
    groups = np.hstack([np.eye(n, dtype=np.uint8), A.T])
    weights = np.full(n, _GATES_A_SPREAD)
    if pull:
        pairs = np.eye(n - 1, n + m, dtype=np.uint8) + np.eye(n - 1, n + m, 1, np.uint8)
        groups, weights = np.vstack([groups, pairs]), np.append(weights, np.full(n - 1, pull))
    sizes = groups.sum(axis=1, dtype=np.int64)
    place = np.append(rng.permutation(_cluster(chip, n + m, A.sum() / (n + m), rng)), 0)
    bit = np.full(size, -1)
    bit[place[:-1]] = np.arange(n + m)
    layout = _Layout(
        np.append(0, sizes.cumsum()),
        np.nonzero(groups)[1].copy(),
        np.pad(groups.T, ((0, 1), (0, 0))).copy(),
        weights,
        place,
        bit,
        np.zeros(len(groups)),
        np.zeros(len(groups)),
        np.zeros(size, np.int64),
        np.zeros(size),
    )
    work_a_step = 50 + len(groups) + int((sizes**3).sum()) // (n + m)
    steps = min(work // work_a_step, 30 * (n + m) ** 2)
    _anneal(layout, chip, steps, rng.integers(2**63, size=1, dtype=np.uint64))
    return place[:-1]


def _cluster(chip: Chip, count: int, degree: float, rng: np.random.Generator) -> Indices:
    """Good qubits around a centre, drawn from among the best centres."""
    prices = chip.reach * (0.15 + 0.1 * degree) + chip.reading
    around = np.argsort(prices, axis=1, kind="stable")[:, :count]
    totals = np.take_along_axis(prices, around, axis=1).sum(axis=1)
    chosen: Indices = around[np.argmin(totals * rng.uniform(1, 1.2, len(totals)))]
    return chosen


@in_place
def _anneal(layout: _Layout, chip: Chip, steps: int, counter: Words) -> None:
    place, bit, holds = layout.place, layout.bit, layout.holds
    bits = len(place) - 1
    for group in range(len(layout.spreads)):
        layout.spreads[group] = _spread_of(layout, chip.reach, group)
    for step in range(steps):
        one = draw_below(counter, bits)
        here, there = place[one], place[draw_below(counter, bits)]
        for _ in range(step % 3):
            arcs = chip.first[there + 1] - chip.first[there]
            there = chip.head[chip.first[there] + draw_below(counter, arcs)]
        other = bit[there]
        place[one], place[other] = there, here
        change = chip.reading[there] - chip.reading[here] if other < 0 else 0.0
        for group in range(len(layout.spreads)):
            now = before = layout.spreads[group]
            if holds[one, group] != holds[other, group]:
                now = _spread_of(layout, chip.reach, group)
            layout.tried[group] = now
            change += layout.weights[group] * (now - before)
        heat = _HOT + (_COLD - _HOT) * step / steps
        if change < -heat * math.log((1 + draw_below(counter, int(np.int64(2**30)))) / 2**30):
            bit[here], bit[there] = other, one
            for group in range(len(layout.spreads)):
                layout.spreads[group] = layout.tried[group]
        else:
            place[one], place[other] = here, there


@called
def _spread_of(layout: _Layout, reach: Floats, group: int) -> float:
    start, count = layout.first[group], layout.first[group + 1] - layout.first[group]
    for k in range(count):
        layout.qubits[k] = layout.place[layout.members[start + k]]
    return spread(reach, layout.qubits, count, layout.nearest)
