"""Sample a skeleton and its rotations: a noisy shot is an ideal shot XOR the flips of its errors.

Each rotation's axis flips some of the starting zeros, so the state stays in the span of those
flips. That span has a dimension for each input, however many qubits the routing has spread them
over, and every measured bit is a parity of its coordinates. If no rotation's flips depend on
another's, the coordinates are independent coins. Otherwise `trajectories` follows the state.
"""

import numpy as np
import scipy.sparse as sp
import stim

from mod2vqls.backends.builtin.sampling import draw_bits
from mod2vqls.backends.noisy.simulation import Tick
from mod2vqls.backends.noisy.skeleton import NotClifford, Skeleton
from mod2vqls.backends.noisy.trajectories import Trajectories
from mod2vqls.gf2.bits import pack, unpack, word_count
from mod2vqls.inputs.matrices import matrix_of
from mod2vqls.support.types import Bits, Floats

_SHOTS_AT_ONCE = 4096
_PILOT_SHOTS = 1024
_SECONDS_A_STEP = 3e-10
"""For one shot of one of Stim's instructions."""


class Frames:
    def __init__(self, skeleton: Skeleton) -> None:
        """Raises NotClifford if the measured bits are no parities of the rotated ones."""
        self._circuit, rotations, readings = skeleton
        self._reversals = np.array([rotation.record for rotation in rotations], np.int64)
        self._readings = np.array([reading.record for reading in readings], np.int64)
        self._trajectories: Trajectories | None = None
        self.slow_way: str | None = None
        if not rotations:
            self._reference = self._circuit.reference_sample()[self._readings].astype(np.uint8)
            return
        xs, zs = _parts([reading.pauli for reading in readings])
        if xs.any():
            raise NotClifford
        self._reference = np.array([reading.pauli.sign == -1 for reading in readings], np.uint8)
        terms = [(k, *term) for k, turn in enumerate(rotations) for term in turn.slopes.items()]
        self._turned, self._parameters, self._slopes = map(np.array, zip(*terms, strict=True))
        basis = self._follow([rotation.pauli for rotation in rotations])
        self._parities = matrix_of((sp.csr_array(zs) @ sp.csr_array(basis).T).toarray())

    def seconds(self, shots: int) -> float:
        seconds = _SECONDS_A_STEP * len(self._circuit) * shots
        if self._trajectories is not None:
            struck = self._flips(_PILOT_SHOTS, 0)[self._reversals].any(axis=0).mean()
            seconds += self._trajectories.seconds(struck * shots)
        return seconds

    def sample(self, point: Floats, shots: int, seed: int, tick: Tick) -> Bits:
        rng, parts = np.random.default_rng(seed), []
        for done in range(0, shots, _SHOTS_AT_ONCE):
            tick(done)
            flips = self._flips(min(_SHOTS_AT_ONCE, shots - done), int(rng.integers(2**62)))
            bits = flips[self._readings] ^ self._reference[:, None]
            if len(self._reversals):
                bits ^= self._rotated(point, flips, rng, lambda k, done=done: tick(done + k))  # type: ignore[misc]
            parts.append(bits)
        return np.hstack(parts).T

    def _flips(self, shots: int, seed: int) -> Bits:
        """A row for each of the skeleton's records. Without rotations, a measurement may be
        random of itself, and Stim draws that too."""
        frames = stim.FlipSimulator(
            batch_size=shots, disable_stabilizer_randomization=bool(len(self._reversals)), seed=seed
        )
        frames.do(self._circuit)
        packed = frames.get_measurement_flips(bit_packed=True)
        return np.unpackbits(packed, axis=1, count=shots, bitorder="little")

    def _rotated(self, point: Floats, flips: Bits, rng: np.random.Generator, tick: Tick) -> Bits:
        """What the rotations add to each measured bit."""
        angles, shots = (
            np.bincount(self._turned, self._slopes * point[self._parameters]),
            flips.shape[1],
        )
        if self._trajectories is None:  # A coin's odds are the same at the reversed angle.
            block = np.zeros((len(angles), word_count(shots)), np.uint64)
            draw_bits(np.sin(angles / 2) ** 2, shots, int(rng.integers(2**62)), block)
        else:
            states = self._trajectories.sample(angles, flips[self._reversals], rng, tick)
            block = pack(unpack(states.view(np.uint64)[:, None], self._parities.cols).T)
        return unpack(self._parities.times(block), shots)

    def _follow(self, axes: list[stim.PauliString]) -> Bits:
        """Return a basis of the axes' flips, and set trajectories up if those are dependent."""
        xs, zs = _parts(axes)
        kept, coordinates = _span(xs)
        basis = xs[kept]
        if len(kept) < len(axes):
            phases = zs @ basis.T & 1
            signs = np.array([axis.sign.real for axis in axes])
            self._trajectories = Trajectories(coordinates, phases, signs, (xs & zs).sum(axis=1))
            self.slow_way = f"a state vector of {len(kept)} qubits for each faulty shot"
        return basis


def _parts(paulis: list[stim.PauliString]) -> tuple[Bits, Bits]:
    """Where each flips a qubit, and where it flips a phase."""
    xs, zs = zip(*(pauli.to_numpy() for pauli in paulis), strict=True)
    return np.array(xs, np.uint8), np.array(zs, np.uint8)


def _span(vectors: Bits) -> tuple[list[int], list[int]]:
    """The rows that are independent of those before, and each row as a bit mask of those."""
    kept: list[int] = []
    coordinates: list[int] = []
    reduced: dict[int, tuple[int, int]] = {}
    for k, octets in enumerate(np.packbits(vectors, axis=1)):
        rest, mask = int.from_bytes(octets.tobytes()), 0
        while (known := reduced.get(rest.bit_length())) is not None:
            rest, mask = rest ^ known[0], mask ^ known[1]
        if rest:
            own = 1 << len(kept)
            reduced[rest.bit_length()], mask = (rest, mask | own), own
            kept.append(k)
        coordinates.append(mask)
    return kept, coordinates
