"""Sample a skeleton and its rotations: a noisy shot is an ideal shot XOR the flips of its errors.

Each rotation's axis flips some of the starting zeros, so the state stays in the span of those
flips. That span has a dimension for each input, however many qubits the routing has spread them
over, and every measured bit is a parity of its coordinates. If no rotation's flips depend on
another's, the coordinates are independent coins. Otherwise `trajectories` follows the state.
"""

from collections.abc import Sequence
from functools import cached_property, partial

import numpy as np
import scipy.sparse as sp
import stim

from mod2vqls.backends.builtin.sampling import draw_bits
from mod2vqls.backends.noisy.decay import Falls, relax
from mod2vqls.backends.noisy.simulation import Tick, after
from mod2vqls.backends.noisy.skeleton import Fall, NotClifford, Rotation, Skeleton
from mod2vqls.backends.noisy.trajectories import Trajectories
from mod2vqls.gf2.bits import pack, transposed, unpack, word_count
from mod2vqls.gf2.spanned import Span
from mod2vqls.inputs.matrices import matrix_of
from mod2vqls.support.types import Bits, Floats, Words

_SHOTS_AT_ONCE = 4096
_PILOT_SHOTS = 1024
_SECONDS_A_STEP = 5e-10
"""For one shot of one of Stim's instructions."""


class Frames:
    """A shot is held as its measured bits and then, if qubits can fall, its starting state."""

    def __init__(self, skeleton: Skeleton) -> None:
        """Raises NotClifford if the measured bits are no parities of the rotated ones."""
        self._circuit, rotations, readings, falls = skeleton
        self._readings = np.array([reading.record for reading in readings], np.int64)
        self._reversals = np.array([rotation.record for rotation in rotations], np.int64)
        xs, zs = _parts([reading.pauli for reading in readings])
        if rotations and xs.any():
            raise NotClifford
        if xs.any():
            self._reference = self._circuit.reference_sample()[self._readings].astype(np.uint8)
        else:
            self._reference = np.array([r.pauli.sign == -1 for r in readings], np.uint8)
        self._falls = _falls(falls, xs, zs) if falls else None
        outputs = np.vstack([zs, np.eye(zs.shape[1], dtype=np.uint8)]) if falls else zs
        self._width = len(outputs)
        self._rotated = _Rotated(rotations, outputs) if rotations else None
        self._trajectories = self._rotated.trajectories if self._rotated else None
        self._steps = len(self._circuit)
        self.slow_way = self._trajectories.description if self._trajectories else None

    def seconds(self, shots: int) -> float:
        seconds = _SECONDS_A_STEP * self._steps * shots
        if self._trajectories is not None:
            seconds += self._trajectories.seconds(self._struck * shots)
        return seconds

    @cached_property
    def _struck(self) -> float:
        """The share of shots in which an error reverses a rotation."""
        flips = self._flips(_PILOT_SHOTS, 0)[self._reversals]
        return float(_rows(flips, _PILOT_SHOTS).any(axis=0).mean())

    def sample(self, point: Floats, shots: int, seed: int, tick: Tick) -> Bits:
        rng = np.random.default_rng(seed)
        parts = [
            self._batch(point, min(_SHOTS_AT_ONCE, shots - done), rng, partial(after, tick, done))
            for done in range(0, shots, _SHOTS_AT_ONCE)
        ]
        return np.hstack(parts).T

    def _batch(self, point: Floats, shots: int, rng: np.random.Generator, tick: Tick) -> Bits:
        """A row for each measured bit."""
        tick(0)
        flips, measured = self._flips(shots, _seed(rng)), len(self._readings)
        if self._rotated is None:
            block = np.zeros((self._width, word_count(shots)), np.uint64)
        else:
            block = self._rotated.sample(point, flips[self._reversals], shots, rng, tick)
        if self._falls is not None:
            relax(states := transposed(block, shots), self._falls, flips, _seed(rng))
            block = transposed(states, measured)
        bits: Bits = unpack(block, shots) ^ self._reference[:, None]
        bits ^= _rows(flips[self._readings], shots)
        return bits

    def _flips(self, shots: int, seed: int) -> Bits:
        """A row of bytes for each of the skeleton's records. Without rotations, a measurement may
        be random of itself, and Stim draws that too."""
        certain = self._rotated is not None
        frames = stim.FlipSimulator(
            batch_size=shots, disable_stabilizer_randomization=certain, seed=seed
        )
        frames.do(self._circuit)
        return np.ascontiguousarray(frames.get_measurement_flips(bit_packed=True))


class _Rotated:
    """Draws the basis state that the rotations leave, and gives the `outputs`' parities of it."""

    def __init__(self, rotations: list[Rotation], outputs: Bits) -> None:
        terms = [(k, *term) for k, turn in enumerate(rotations) for term in turn.slopes.items()]
        self._turned, self._parameters, self._slopes = map(np.array, zip(*terms, strict=True))
        xs, zs = _parts([rotation.pauli for rotation in rotations])
        kept, coordinates = _span(xs)
        self._parities = matrix_of(_parities(outputs, xs[kept]))
        self.trajectories: Trajectories | None = None
        if len(kept) < len(rotations):
            signs = np.array([rotation.pauli.sign.real for rotation in rotations])
            ys = np.count_nonzero(xs & zs, axis=1)
            self.trajectories = Trajectories(coordinates, _parities(zs, xs[kept]), signs, ys)

    def sample(
        self, point: Floats, reversals: Bits, shots: int, rng: np.random.Generator, tick: Tick
    ) -> Words:
        angles = np.bincount(self._turned, self._slopes * point[self._parameters]).astype(float)
        if self.trajectories is None:  # A coin's odds are the same at the reversed angle.
            block = np.zeros((len(angles), word_count(shots)), np.uint64)
            draw_bits(np.sin(angles / 2) ** 2, shots, _seed(rng), block)
        else:
            states = self.trajectories.sample(angles, _rows(reversals, shots), rng, tick)
            block = transposed(states.astype(np.uint64)[:, None], self._parities.cols)
        return self._parities.times(block)


def _falls(falls: list[Fall], reading_xs: Bits, reading_zs: Bits) -> Falls:
    held, (xs, zs) = _parts([f.held.pauli for f in falls])[1], _parts([f.flip for f in falls])
    misread = _parities(xs, reading_zs) ^ _parities(zs, reading_xs)
    return Falls(
        chances=np.array([fall.chance for fall in falls]),
        held=pack(np.hstack([np.zeros_like(misread), held])),
        inverted=np.array([fall.held.pauli.sign == -1 for fall in falls], np.uint8),
        records=np.array([fall.held.record for fall in falls], np.int64),
        changed=pack(np.hstack([misread, xs])),
    )


def _seed(rng: np.random.Generator) -> int:
    return int(rng.bit_generator.random_raw()) >> 2


def _rows(octets: Bits, shots: int) -> Bits:
    return np.unpackbits(octets, axis=1, count=shots, bitorder="little")


def _parts(paulis: Sequence[stim.PauliString]) -> tuple[Bits, Bits]:
    """Where each flips a qubit, and where it flips a phase."""
    xs, zs = zip(*(pauli.to_numpy() for pauli in paulis), strict=True)
    return np.array(xs, np.uint8), np.array(zs, np.uint8)


def _parities(first: Bits, second: Bits) -> Bits:
    """The product, modulo 2, of each row of one with each row of the other."""
    products: Bits = (sp.csr_array(second) @ first.T).T & 1
    return np.ascontiguousarray(products)


def _span(vectors: Bits) -> tuple[list[int], list[int]]:
    """The rows that are independent of those before, and each row as a bit mask of those."""
    span, kept, coordinates = Span(), list[int](), list[int]()
    for k, octets in enumerate(np.packbits(vectors, axis=1)):
        coordinates.append(span.add(octets))
        kept += [k] * (len(span) - len(kept))
    return kept, coordinates
