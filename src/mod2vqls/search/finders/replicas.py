"""Simulated annealing of short equations, with a replica in each vector lane.

An unknown is a spin of +1 or -1. Its *field* is the weight of its equations that ask for +1 less
that of those that ask for -1, so the field times the spin is what a flip would cost. The replicas
form a population: now and then the worst gives way to a copy of the best.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mod2vqls.gf2 import lanes
from mod2vqls.gf2.draws import draw_below
from mod2vqls.gf2.lanes import Shorts, add, load, splat, store, times
from mod2vqls.gf2.matrix import Sparse
from mod2vqls.gf2.records import records
from mod2vqls.support.jit import compiled, in_place
from mod2vqls.support.types import Bits, Floats, Places, Words

REPLICAS = 16
LONGEST_EQUATION = 12
"""Longer ones flip too often to guide it, and are left out."""

_NOISE, _NOISE_UNIT = 4096, 2048
"""Exponential draws, few enough for the cache; and their mean, a sixteenth of the largest."""
_STARTS, _TIMES, _PLUS, _HIGH_BITS = 1 << 30, 6364136223846793005, 1442695040888963407, 40
"""Knuth's linear generator, from a random start. Its high bits pick a place in the noise."""
_TYPICAL_FIELD, _LEAST_FIELD, _LARGEST_FIELD = 900, 40, 30_000
"""In 16 bits. Huge weights are clipped to a quarter of the largest, so the rest stay apart."""
_SHORT = np.iinfo(np.int16).max


class _Group:
    """An unknown's equations of one length."""

    others: np.uint64
    """The other unknowns in each."""
    end: np.uint64
    """Of its terms."""


class _Terms(NamedTuple):
    group_starts: Words
    """For each unknown."""
    groups: Sequence[_Group]
    signed: Shorts
    """A term's weight, negative if its right-hand side is 1."""
    others: Places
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
        scale = max(scale, _LEAST_FIELD / typical)
        self.typical_field = scale * typical
        self.cols = matrix.cols
        entries = np.lexsort((lengths[rows], matrix.indices))
        unknowns, rows = matrix.indices[entries], rows[entries]
        members = matrix.take(rows)
        signed = np.rint((weights * scale).clip(max=_LARGEST_FIELD // 4)) * (1 - 2.0 * b)
        ends = np.flatnonzero(np.diff(unknowns, append=-1) | np.diff(lengths[rows], append=-1))
        groups = np.asarray(typed := records(_Group, len(ends)))
        groups["others"], groups["end"] = lengths[rows[ends]] - 1, ends + 1
        self.terms = _Terms(
            np.searchsorted(unknowns[ends], np.arange(matrix.cols + 1)).astype(np.uint64),
            typed,
            signed[rows].astype(np.int16),
            members.indices[members.indices != unknowns[members.row_of_each()]].astype(np.uint32),
        )
        self.entries = len(rows) + len(self.terms.others)


class Population:
    def __init__(self, landscape: Landscape, seed: int) -> None:
        rng, self._landscape = np.random.default_rng(seed), landscape
        self._spins = lanes.zeros(landscape.cols, REPLICAS)
        self._spins[:] = 1 - 2 * rng.integers(2, size=self._spins.shape, dtype=np.int16)
        self._noise = (
            rng.exponential(_NOISE_UNIT, _NOISE + REPLICAS).clip(max=_SHORT).astype(np.int16)
        )
        self._counter = np.array([seed], np.uint64)

    def sweep(self, temperature: float, sweeps: int) -> None:
        """Metropolis sweeps, at a temperature in units of the typical field."""
        heat = min(_SHORT, round(temperature * self._landscape.typical_field * 2**16 / _NOISE_UNIT))
        state = self._landscape.terms, self._spins, self._noise, self._counter
        _sweep((0,) * REPLICAS, *state, heat, sweeps)

    def cull(self) -> Bits:
        """Replace the worst replica by the best, and return that."""
        costs = np.zeros(REPLICAS)
        _add_costs(self._landscape.terms, self._spins, costs)
        best = self._spins[:, costs.argmax()] = self._spins[:, costs.argmin()]
        return np.asarray(best < 0, np.uint8)


@in_place
def _sweep(
    width: tuple[int, ...],
    terms: _Terms,
    spins: Shorts,
    noise: Shorts,
    counter: Words,
    heat: int,
    sweeps: int,
) -> None:
    zero, (group_starts, groups, signed, others) = lanes.zero_like(width), terms
    one, two = np.uint64(1), np.uint64(2)
    for _ in range(sweeps):
        term = other = np.uint64(0)
        place = draw_below(counter, _STARTS)
        for j in range(np.uint64(len(spins))):
            field = zero
            for group in range(group_starts[j], group_starts[j + one]):
                count, end = groups[group].others, groups[group].end
                if count == 1:
                    for at in range(term, end):
                        spin, other = load(zero, spins, others[other]), other + one
                        field = add(field, times(splat(zero, signed[at]), spin))
                elif count == 2:
                    for at in range(term, end):
                        spin = load(zero, spins, others[other])
                        pair, other = (
                            times(spin, load(zero, spins, others[other + one])),
                            other + two,
                        )
                        field = add(field, times(splat(zero, signed[at]), pair))
                else:
                    for at in range(term, end):
                        product = splat(zero, signed[at])
                        for _ in range(count):
                            product = times(product, load(zero, spins, others[other]))
                            other += one
                        field = add(field, product)
                term = end
            place, spin = place * _TIMES + _PLUS, load(zero, spins, j)
            drawn = load(zero, noise, place >> _HIGH_BITS & (_NOISE - 1))
            stays = lanes.below(lanes.high_product(drawn, splat(zero, heat)), times(field, spin))
            # 1 and -1 differ in all bits but the lowest.
            flips = lanes.both(lanes.xor(stays, splat(zero, -1)), splat(zero, -2))
            store(spins, j, lanes.xor(spin, flips))


@compiled
def _add_costs(terms: _Terms, spins: Shorts, costs: Floats) -> None:
    """Each replica's violated weight, up to a constant. An equation counts at its first unknown."""
    term = other = np.int64(0)
    product = np.empty(REPLICAS, np.int32)
    for j in range(len(spins)):
        for group in range(terms.group_starts[j], terms.group_starts[j + 1]):
            count, end = np.int64(terms.groups[group].others), np.int64(terms.groups[group].end)
            for at in range(term, end):
                if not count or terms.others[other] > j:
                    for lane in range(REPLICAS):
                        product[lane] = spins[j, lane]
                    for k in range(other, other + count):
                        for lane in range(REPLICAS):
                            product[lane] *= spins[terms.others[k], lane]
                    for lane in range(REPLICAS):
                        costs[lane] -= product[lane] * terms.signed[at] / 2
                other += count
            term = end
