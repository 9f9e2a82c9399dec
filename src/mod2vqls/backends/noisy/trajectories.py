"""An entangling ansatz under noise: rotations about Pauli strings, some reversed in each shot.

The shots that no error struck share one state vector, and each of the others has its own. These
advance side by side, as the columns of one array. Amplitudes are real: where a rotation needs the
number i, one more qubit holds the imaginary parts.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from mod2vqls.backends.noisy.simulation import Tick
from mod2vqls.support.jit import in_place
from mod2vqls.support.machine import check_memory
from mod2vqls.support.types import Bits, Floats, Indices

_Singles = np.typing.NDArray[np.float32]

_MOST_COLUMNS = 64
_AMPLITUDES_AT_ONCE = 1 << 24
_UPDATES_A_TICK = 1 << 28
_SECONDS_AN_UPDATE = 3e-10
_UPDATES_A_ROW = 16
"""What it costs to reach a row, whatever its length."""


class Trajectories:
    def __init__(self, flips: list[int], phases: Bits, signs: Floats, ys: Indices) -> None:
        """Axis k is `signs[k]` i^`ys[k]` X^`flips[k]` Z^`phases[k]`, with qubit 0 the low bit."""
        qubits, imaginary = phases.shape[1], ys % 2 == 0
        width = qubits + bool(imaginary.any())
        check_memory(
            16 * 2.0 ** min(width, 1000),
            f"a noisy state vector of {qubits:,} qubits",
            "the methods rotations, local and adaptive need none",
        )
        self.description = f"a state vector of {qubits} qubits for each faulty shot"
        extra = imaginary.astype(np.int64) << qubits
        self._flips = np.array(flips, np.int64) | extra
        self._phases = phases @ (1 << np.arange(qubits)) | extra
        self._signs = signs * (1 - 2 * ((ys.astype(np.int64) - 1) // 2 % 2))
        self._rows: int = 1 << width
        self._columns: int = max(1, min(_MOST_COLUMNS, _AMPLITUDES_AT_ONCE >> width))

    def seconds(self, faulty: float) -> float:
        columns = (1 + _UPDATES_A_ROW) + faulty * (1 + _UPDATES_A_ROW / self._columns)
        return _SECONDS_AN_UPDATE * len(self._flips) * self._rows * columns

    def sample(
        self, angles: Floats, reversed_: Bits, rng: np.random.Generator, tick: Tick
    ) -> Indices:
        """A basis state for each shot. `reversed_` has a row for each rotation, a column a shot."""
        halves = (self._signs * angles / 2)[:, None]
        cosines, sines = np.cos(halves[:, 0]).astype(np.float32), np.sin(halves).astype(np.float32)
        draws, faulty = rng.random((reversed_.shape[1],)), np.flatnonzero(reversed_.any(axis=0))
        sums = self._running_sums(cosines, sines, partial(tick, 0))[:, 0]
        states: Indices = np.searchsorted(sums, draws * sums[-1], "right")
        for first in range(0, len(faulty), self._columns):
            shots, done = faulty[first : first + self._columns], len(draws) * first // len(faulty)
            own = np.ascontiguousarray(np.where(reversed_[:, shots], -sines, sines))
            sums = self._running_sums(cosines, own, partial(tick, done))
            states[shots] = (sums <= draws[shots] * sums[-1]).sum(axis=0)
        return states

    def _running_sums(
        self, cosines: _Singles, sines: _Singles, tick: Callable[[], object]
    ) -> Floats:
        """For each column of `sines`, the cumulative chances of the basis states."""
        state = np.zeros((self._rows, sines.shape[1]), np.float32)
        state[0] = 1
        step = max(1, _UPDATES_A_TICK // (state.size + _UPDATES_A_ROW * self._rows))
        for first in range(0, len(sines), step):
            tick()
            part = slice(first, first + step)
            _rotate(state, self._flips[part], self._phases[part], cosines[part], sines[part])
        sums = np.empty(state.shape)
        _accumulate(state, sums)
        return sums


@in_place
def _rotate(
    state: _Singles, flips: Indices, phases: Indices, cosines: _Singles, sines: _Singles
) -> None:
    """Apply each cos + sin X^flip Z^phase, which turns the rows v and v ^ flip in their plane."""
    for k in range(len(flips)):
        flip, cos, sins = flips[k], cosines[k], sines[k]
        below = (flip & -flip) - 1
        for pair in range(len(state) // 2):
            row = (pair & below) | (pair & ~below) << 1
            odd = row & phases[k]
            for shift in 32, 16, 8, 4, 2, 1:
                odd ^= odd >> shift
            row ^= flip * (odd & 1)  # A minus sign on the sine exchanges the two rows' parts.
            source, target = state[row], state[row ^ flip]
            for j in range(len(sins)):
                a, b = source[j], target[j]
                source[j], target[j] = cos * a - sins[j] * b, cos * b + sins[j] * a


@in_place
def _accumulate(state: _Singles, sums: Floats) -> None:
    for j in range(state.shape[1]):
        sums[0, j] = state[0, j] * state[0, j]
    for row in range(1, len(state)):
        for j in range(state.shape[1]):
            sums[row, j] = sums[row - 1, j] + state[row, j] * state[row, j]
