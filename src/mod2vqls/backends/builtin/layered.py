"""QAOA's state vector, in single precision.

One Walsh-Hadamard transform of the equations gives V for every x, so a layer takes a phase for
each x and n rotations, whatever m is. Each amplitude is held times i^(ones of x). That changes no
chance, and makes exp(-i beta X) a real rotation of the real and of the imaginary parts.
"""

import math

import numpy as np

from mod2vqls.backends.base import Estimate, Watcher
from mod2vqls.backends.builtin.butterflies import (
    A_PASS,
    LEAST_QUBITS,
    Singles,
    turn_lowest,
    turn_pass,
)
from mod2vqls.circuits.layered import Layered, Layers
from mod2vqls.gf2.bits import aligned_zeros, block_of, unpack
from mod2vqls.gf2.simd import popcount
from mod2vqls.support.jit import in_place, inlined
from mod2vqls.support.machine import check_memory
from mod2vqls.support.types import Floats, Indices, Words

_BYTES_A_STATE = 12.5
"""Two parts of an amplitude, V, and a little for the sums."""
_TILE_QUBITS = 12
"""A tile's 4,096 states are turned while they are in the nearest cache."""
_SLAB_QUBITS = 15
"""A slab's are turned while they are in the second."""
_QUBITS_A_CALL = 22
"""Of the states that go through the tiles between two chances for Ctrl-C."""
_GROUP = 1 << LEAST_QUBITS
"""A shot first picks a group of so many states, and then one in it."""
_QUBITS_WORTH_PROGRESS = 24
"""From here an execution takes about half a second."""
_SECONDS_A_STATE = 6e-9
"""In one layer, once the state is too large for the caches."""
_SINE = tuple(
    np.float32((-1) ** k * math.pi ** (2 * k + 1) / math.factorial(2 * k + 1)) for k in range(6)
)
_COSINE = tuple(
    np.float32((-1) ** k * math.pi ** (2 * k) / math.factorial(2 * k)) for k in range(7)
)
"""Of pi z, in powers of z^2. Up to z = 1/2 they are as exact as single precision."""


def check(circuit: Layered) -> None:
    check_memory(
        _BYTES_A_STATE * 2.0 ** min(circuit.qubits, 1000),
        f"QAOA's state vector of {circuit.qubits:,} qubits",
        "the methods classical and local need none",
    )


def estimate(circuit: Layered) -> Estimate:
    seconds = _SECONDS_A_STATE * (circuit.layers.count + 1) * 2.0**circuit.qubits
    long = circuit.qubits >= _QUBITS_WORTH_PROGRESS
    return Estimate(f"a state vector of {circuit.qubits} qubits" if long else None, seconds, "QAOA")


class State:
    """After a circuit's layers."""

    def __init__(self, circuit: Layered, watcher: Watcher | None) -> None:
        layers = circuit.layers
        if watcher is not None:
            watcher.expect(estimate(circuit))
        # The smallest systems get idle qubits, which stay uniform.
        self._inputs, self._qubits = circuit.qubits, max(circuit.qubits, LEAST_QUBITS)
        self._parts = aligned_zeros(3, 1 << self._qubits - 1).view(np.float32)
        real, imaginary, excess = self._parts
        self._unit = self._transform(layers, excess)
        for done, (gamma, beta) in enumerate(circuit.angles.reshape(-1, 2).tolist()):
            if watcher is not None and self._qubits >= _QUBITS_WORTH_PROGRESS:
                watcher.advance(done, layers.count, "layers")
            cos, sin = np.float32(math.cos(beta)), np.float32(math.sin(beta))
            rate = np.float32(-gamma * self._unit / (2 * math.pi))
            for start in range(0, len(real), 1 << _QUBITS_A_CALL):
                stop = min(len(real), start + (1 << _QUBITS_A_CALL))
                _begin_layer(self._parts, start, stop, not done, rate, cos, sin)
            self._turn_highest(real, cos, sin)
            self._turn_highest(imaginary, cos, sin)
        self._chances = np.empty(len(real) // _GROUP)
        self._excess = _sum_groups(self._parts, self._chances)

    def mean_excess(self) -> float:
        """The mean of V, less that of a uniformly random x."""
        return float(self._unit * self._excess / self._chances.sum())

    def measure(self, shots: int, seed: int) -> Words:
        rng, sums = np.random.default_rng(seed), np.cumsum(self._chances)
        states = np.searchsorted(sums[:-1], rng.random(shots) * sums[-1], "right")
        _pick_within(self._parts, states, rng.random(shots) * self._chances[states])
        return block_of(unpack(states.astype(np.uint64)[:, None], self._inputs))

    def _transform(self, layers: Layers, excess: Singles) -> float:
        """Write each x's V, less the mean of all, in the unit that is returned."""
        if not len(terms := layers.terms):
            return 1.0
        rows, weights = layers.matrix.take(terms).packed()[:, 0], layers.weights[terms]
        # A power of two keeps whole weights exact, and any weights in range.
        unit = math.ldexp(1, math.frexp(np.abs(weights).max())[1] - 1)
        # With c = s = 1 the rotation is the transform, after a sign on each qubit.
        odd = (np.bitwise_count(rows) ^ layers.b[terms]) & 1
        np.add.at(excess, rows, (np.where(odd, weights, -weights) / unit / 2).astype(np.float32))
        one = np.float32(1)
        _turn_slabs(excess, one, one)
        self._turn_highest(excess, one, one)
        return unit

    def _turn_highest(self, values: Singles, cos: np.float32, sin: np.float32) -> None:
        for first in range(_SLAB_QUBITS, self._qubits, A_PASS):
            turn_pass(values, first, self._qubits, cos, sin)


@inlined
def _series(coefficients: tuple[np.float32, ...], square: np.float32) -> np.float32:
    total = np.float32(0)
    for k in range(len(coefficients) - 1, -1, -1):
        total = total * square + coefficients[k]
    return total


@inlined
def _qubits_of(size: int) -> int:
    return int(popcount(np.uint64(size - 1)))


@in_place
def _turn_slabs(values: Singles, cos: np.float32, sin: np.float32) -> None:
    size = min(len(values), 1 << _SLAB_QUBITS)
    for start in range(0, len(values), size):
        turn_lowest(values[start : start + size], _qubits_of(size), cos, sin)


@in_place
def _begin_layer(
    parts: Singles,
    start: int,
    stop: int,
    opening: bool,
    rate: np.float32,
    cos: np.float32,
    sin: np.float32,
) -> None:
    """The phases, of `rate` whole turns for each unit of V, and the qubits within a slab."""
    tile, slab = min(stop - start, 1 << _TILE_QUBITS), min(stop - start, 1 << _SLAB_QUBITS)
    for at in range(start, stop, tile):
        real, imaginary = parts[0, at : at + tile], parts[1, at : at + tile]
        excess = parts[2, at : at + tile]
        if opening:
            for k in range(tile):
                ones = popcount(np.uint64(at + k))
                real[k], imaginary[k] = (
                    (1 - (ones & 2)) * (~ones & 1),
                    (1 - (ones & 2)) * (ones & 1),
                )
        for k in range(tile):
            turns = rate * excess[k]
            turns -= np.rint(turns)
            # Of half the angle, which keeps the series short.
            u, v = _series(_COSINE, turns * turns), turns * _series(_SINE, turns * turns)
            u, v = u * u - v * v, np.float32(2) * u * v
            real[k], imaginary[k] = u * real[k] - v * imaginary[k], v * real[k] + u * imaginary[k]
        for part in range(2):
            turn_lowest(parts[part, at : at + tile], _qubits_of(tile), cos, sin)
            if slab > tile and (at + tile) % slab == 0:
                whole = parts[part, at + tile - slab : at + tile]
                turn_pass(whole, _TILE_QUBITS, _qubits_of(slab), cos, sin)


@in_place
def _sum_groups(parts: Singles, chances: Floats) -> float:
    """Write each group's squares, and return the sum of all squares times their excess."""
    real, imaginary, excess, total = parts[0], parts[1], parts[2], 0.0
    for group in range(len(chances)):
        mass, weighed = np.float32(0), np.float32(0)
        for k in range(np.uint64(group * _GROUP), np.uint64((group + 1) * _GROUP)):
            square = real[k] * real[k] + imaginary[k] * imaginary[k]
            mass += square
            weighed += square * excess[k]
        chances[group] = mass
        total += np.float64(weighed)
    return total


@in_place
def _pick_within(parts: Singles, picks: Indices, draws: Floats) -> None:
    """Replace each group by its state at which the squares add up to the draw."""
    for shot in range(len(picks)):
        first, left = picks[shot] * _GROUP, draws[shot]
        for k in range(first, first + _GROUP):
            square = parts[0, k] * parts[0, k] + parts[1, k] * parts[1, k]
            if square > 0 and left >= 0:
                picks[shot] = k
            left -= square
