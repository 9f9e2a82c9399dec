"""Find the block backwards: from the measured bits, CNOTs that leave only the inputs.

A CNOT between outputs changes many columns at once, so the search finds shared partial sums by
itself, as it does copies of an input on idle qubits, and swaps that absorb a CNOT.
"""

import itertools
import math
from typing import NamedTuple

import numpy as np

from mod2vqls.circuits.synthesis.routing.beam import (
    LEVELS,
    Beam,
    make_states,
    offer_moves,
    start_beam,
)
from mod2vqls.circuits.synthesis.routing.chip import Chip
from mod2vqls.circuits.synthesis.routing.potential import (
    Gauge,
    Outlook,
    Records,
    look_out,
    make_gauge,
    slope,
)
from mod2vqls.support.types import Bits, Floats, Indices

_PATIENCE = 3
_BOOST = 6.0
"""After so many levels without a new low, one column is made to count so much more. Some move
always shrinks a given column, so the search gets on."""
_MOST_IN_SIGHT = 40_000
"""Columns are left without weight while the cubes of the others' sizes add up to this."""
_WORK_A_LEVEL = 20_000
"""What the calls of one level take, in steps of `spread`."""


class Attempt(NamedTuple):
    place: Indices
    """Where the inputs, then the outputs, are measured."""
    knee: float
    pull: float


class Undoing(NamedTuple):
    cnots: list[tuple[int, int]]
    homes: Indices
    """Where they leave the inputs."""
    work: int


def undo(
    A: Bits, chip: Chip, attempt: Attempt, width: int, rng: np.random.Generator
) -> Undoing | None:
    """Search with `width` states a level.

    None if the beam dies out, or takes more gates than to swap each input across the chip and back.
    """
    beam = start_beam(A, len(chip.names), attempt.place, width)
    gauge = make_gauge(len(chip.names), attempt.knee, 32 * width * int(A.sum()), rng)
    weights = np.zeros(A.shape[1])
    _bring_into_sight(weights, beam.holds[0, 0])
    trail: list[Records] = []
    low, low_at = math.inf, 0
    for level in itertools.count():
        ring = level % LEVELS
        trail.append(entries := beam.entries[ring, : beam.counts[ring]].copy())
        if not beam.counts.any() or level > 6 * len(weights) * len(chip.names):
            return None
        if not len(entries):
            continue
        make_states(beam, chip.tail, chip.head, level)
        outlook, totals = _survey(beam, ring, weights, gauge, chip)
        best = int(totals.argmin())
        potentials = outlook.potentials[best]
        if not potentials.any():
            break
        changed = not weights.all() and _bring_into_sight(weights, beam.holds[ring, best])
        if totals[best] < 0.9999 * low:
            low, low_at = totals[best], level
        elif level >= low_at + _PATIENCE and not changed:
            ranks = np.where(potentials > 0, weights / (potentials + 1e-9), 0)
            weights[ranks.argmax()] *= _BOOST
            changed = True
        if changed:
            beam.counts[np.arange(LEVELS) != ring], beam.seen["key"] = 0, 0
            outlook, totals = _survey(beam, ring, weights, gauge, chip)
            low, low_at = totals.min(), level
        rate = slope(outlook.potentials[best, weights > 0], attempt.knee)
        offer_moves(beam, outlook, totals, chip, level, rate, attempt.pull)
        beam.counts[ring] = 0
    best = int(np.where(outlook.potentials.any(axis=1), np.inf, entries["surcharge"]).argmin())
    work = int(gauge.work[0]) + level * _WORK_A_LEVEL
    return Undoing(_path(trail, best, chip), beam.homes[ring, best].copy(), work)


def _survey(
    beam: Beam, ring: int, weights: Floats, gauge: Gauge, chip: Chip
) -> tuple[Outlook, Floats]:
    count = beam.counts[ring]
    outlook = Outlook(
        potentials=np.zeros((count, len(weights))),
        changes=np.zeros((count, len(chip.head), 3)),
        values=np.zeros((count, len(chip.names)), np.uint64),
    )
    look_out(beam.holds[ring, :count], weights, gauge, chip, outlook)
    return outlook, (outlook.potentials * weights).sum(axis=1)


def _bring_into_sight(weights: Floats, holds: Bits) -> bool:
    """Give weight to as many of the smallest columns as can be afforded; say if there were any."""
    cubes = (holds.sum(axis=1, dtype=np.int64) - 1) ** 3
    waiting = np.flatnonzero(weights == 0)
    waiting = waiting[np.argsort(cubes[waiting], kind="stable")]
    before = cubes[weights > 0].sum() + cubes[waiting].cumsum() - cubes[waiting]
    weights[waiting[before < _MOST_IN_SIGHT]] = 1
    return bool(before[0] < _MOST_IN_SIGHT)


def _path(trail: list[Records], state: int, chip: Chip) -> list[tuple[int, int]]:
    cnots: list[tuple[int, int]] = []
    level = len(trail) - 1
    while level:
        _, _, state, arc, gates = trail[level][state].item()
        c, t = int(chip.tail[arc]), int(chip.head[arc])
        cnots += [(c, t), (t, c), (c, t)][:gates][::-1]
        level -= gates
    return cnots[::-1]
