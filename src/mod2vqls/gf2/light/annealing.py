"""Simulated annealing of short equations, with a replica in each vector lane.

An unknown is a spin of +1 or -1. Its *field* is the weight of its equations that ask for +1 less
that of those that ask for -1, so the field times the spin is what a flip would cost. The replicas
form a population: now and then the worst gives way to a copy of the best.
"""

from typing import Any, NamedTuple

import numpy as np

from mod2vqls.gf2 import lanes
from mod2vqls.gf2.draws import draw_below
from mod2vqls.gf2.lanes import add, load, splat, store, times
from mod2vqls.gf2.matrix import Sparse
from mod2vqls.support.jit import compiled, in_place
from mod2vqls.support.types import Bits, Floats, Words

REPLICAS = 16
LONGEST_EQUATION = 12
"""Longer ones flip too often to guide it, and are left out."""

_NOISE = 4096
_NOISE_UNIT = 2048
_LARGEST_FIELD = 30_000
_TYPICAL_FIELD = 900


class Terms(NamedTuple):
    """An unknown's equations, in groups of equal length."""

    group_starts: Any
    """For each unknown."""
    groups: Any
    """A row each: the count of other unknowns in an equation, and where the group's terms end."""
    signed: Any
    """A term's weight, negative if its right-hand side is 1."""
    others: Any
    """The terms' other unknowns, end to end."""


class Landscape:
    def __init__(self, matrix: Sparse, b: Bits, weights: Floats) -> None:
        short = np.flatnonzero(matrix.row_weights <= LONGEST_EQUATION)
        matrix, b, weights = matrix.take(short), b[short], weights[short]
        rows, lengths = matrix.row_of_each(), matrix.row_weights
        sizes = np.sqrt(np.bincount(matrix.indices, weights[rows] ** 2))
        typical = float(np.median(sizes[sizes > 0]))
        scale = min(
            _TYPICAL_FIELD / typical,
            _LARGEST_FIELD / np.bincount(matrix.indices, weights[rows]).max(),
        )
        scale = max(scale, 40 / typical)  # A few huge weights are clipped, and the rest stay apart.
        self.typical_field = scale * typical
        self.cols = matrix.cols
        entries = np.lexsort((lengths[rows], matrix.indices))
        unknowns, rows = matrix.indices[entries], rows[entries]
        members = matrix.take(rows)
        signed = np.rint((weights * scale).clip(max=_LARGEST_FIELD // 4)) * (1 - 2.0 * b)
        ends = np.flatnonzero(np.diff(unknowns, append=-1) | np.diff(lengths[rows], append=-1))
        self.terms = Terms(
            np.searchsorted(unknowns[ends], np.arange(matrix.cols + 1)).astype(np.uint64),
            np.column_stack([lengths[rows[ends]] - 1, ends + 1]).astype(np.uint64),
            signed[rows].astype(np.int16),
            members.indices[members.indices != unknowns[members.row_of_each()]].astype(np.uint32),
        )
        self.sweep_effort = 200 + 6 * matrix.cols + 0.7 * (len(rows) + len(self.terms.others))


class Population:
    def __init__(self, landscape: Landscape, seed: int) -> None:
        rng, self._landscape = np.random.default_rng(seed), landscape
        self._spins = lanes.zeros(landscape.cols, REPLICAS)
        self._spins[:] = 1 - 2 * rng.integers(2, size=self._spins.shape, dtype=np.int16)
        noise = rng.exponential(_NOISE_UNIT, _NOISE + REPLICAS)
        self._noise, self._counter = (
            noise.clip(max=32767).astype(np.int16),
            np.array([seed], np.uint64),
        )

    def sweep(self, temperature: float, sweeps: int) -> None:
        """Metropolis sweeps, at a temperature in units of the typical field."""
        heat = min(32767, round(temperature * self._landscape.typical_field * 65536 / _NOISE_UNIT))
        _sweep(
            (0,) * REPLICAS,
            self._landscape.terms,
            self._spins,
            self._noise,
            self._counter,
            heat,
            sweeps,
        )

    def costs(self) -> Floats:
        """Each replica's violated weight, up to a constant and in units of the typical field."""
        costs = np.zeros(REPLICAS)
        _add_costs(self._landscape.terms, self._spins, costs)
        return costs / self._landscape.typical_field

    def replace(self, worst: int, best: int) -> None:
        self._spins[:, worst] = self._spins[:, best]

    def replica(self, lane: int) -> Bits:
        return np.asarray(self._spins[:, lane] < 0, np.uint8)


@in_place
def _sweep(
    width: tuple[int, ...],
    terms: Terms,
    spins: Any,
    noise: Any,
    counter: Words,
    heat: int,
    sweeps: int,
) -> None:
    zero, (group_starts, groups, signed, others) = lanes.zero_like(width), terms
    one, two = np.uint64(1), np.uint64(2)
    for _ in range(sweeps):
        term = other = np.uint64(0)
        place = draw_below(counter, 1 << 30)
        for j in range(np.uint64(len(spins))):
            field = zero
            for group in range(group_starts[j], group_starts[j + one]):
                count, end = groups[group, 0], groups[group, 1]
                if count == 1:
                    for at in range(term, end):
                        field = add(
                            field, times(splat(zero, signed[at]), load(zero, spins, others[other]))
                        )
                        other += one
                elif count == 2:
                    for at in range(term, end):
                        pair = times(
                            load(zero, spins, others[other]), load(zero, spins, others[other + one])
                        )
                        field = add(field, times(splat(zero, signed[at]), pair))
                        other += two
                else:
                    for at in range(term, end):
                        product = splat(zero, signed[at])
                        for _ in range(count):
                            product = times(product, load(zero, spins, others[other]))
                            other += one
                        field = add(field, product)
                term = end
            place = place * 6364136223846793005 + 1442695040888963407
            allowed = lanes.high_product(
                load(zero, noise, place >> 40 & (_NOISE - 1)), splat(zero, heat)
            )
            spin = load(zero, spins, j)
            stays = lanes.below(allowed, times(field, spin))
            store(
                spins,
                j,
                lanes.xor(spin, lanes.both(lanes.xor(stays, splat(zero, -1)), splat(zero, -2))),
            )


@compiled
def _add_costs(terms: Terms, spins: Any, costs: Floats) -> None:
    term = other = np.int64(0)
    product = np.empty(REPLICAS, np.int32)
    for j in range(len(spins)):
        for group in range(terms.group_starts[j], terms.group_starts[j + 1]):
            count, end = np.int64(terms.groups[group, 0]), np.int64(terms.groups[group, 1])
            for at in range(term, end):
                if (
                    not count or terms.others[other] > j
                ):  # Each equation once, at its first unknown.
                    for lane in range(REPLICAS):
                        product[lane] = spins[j, lane]
                    for k in range(other, other + count):
                        for lane in range(REPLICAS):
                            product[lane] *= spins[terms.others[k], lane]
                    for lane in range(REPLICAS):
                        costs[lane] -= product[lane] * terms.signed[at] / 2
                other += count
            term = end
