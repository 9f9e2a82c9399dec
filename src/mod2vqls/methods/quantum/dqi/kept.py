"""The shots of a DQI execution whose errors cleared."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from mod2vqls.backends.base import Readout
from mod2vqls.circuits.record import Circuit
from mod2vqls.gf2.bits import filled, pack, unpack
from mod2vqls.gf2.matrix import Matrix
from mod2vqls.running.findings import Goal
from mod2vqls.running.run import Final
from mod2vqls.support.types import Bits, Indices, Words

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_GUESSES = 1 << 14
_GUESSED_BITS = 1 << 26


@dataclass(frozen=True)
class Kept(Final):
    """Its readout holds x alone, and only of the kept shots."""

    readout: Readout
    matrix: Matrix
    b: Bits
    dropped: int

    @classmethod
    def among(cls, readout: Readout, circuit: Circuit, goal: Goal) -> Kept:
        cols, shots = goal.matrix.cols, readout.shots
        clear = unpack(np.bitwise_or.reduce(readout.block[cols:]), shots) == 0
        xs, count = pack(unpack(readout.block[:cols], shots)[:, clear]), int(clear.sum())
        kept = replace(readout, block=xs, shots=count)
        return cls(circuit, kept, cols, goal.matrix, goal.b, shots - count)

    def satisfied(self) -> Indices:
        """By each kept x, from its own product with A."""
        return self._satisfied(self.readout.block, self.readout.shots)

    def draw(self, axes: Axes) -> None:
        from mod2vqls.pictures.shots import draw_satisfied

        count = int(np.clip(_GUESSED_BITS // (self.matrix.rows + self.cols + 1), 256, _GUESSES))
        guesses = pack(np.random.default_rng(0).integers(2, size=(self.cols, count), dtype="u1"))
        draw_satisfied(axes, self.satisfied(), self._satisfied(guesses, count), self.dropped)

    def _satisfied(self, xs: Words, count: int) -> Indices:
        if not count:
            return np.zeros(0, np.int64)
        fails = unpack(self.matrix.times(xs) ^ filled(self.b, count), count)
        satisfied: Indices = self.matrix.rows - fails.sum(axis=0, dtype=np.int64)
        return satisfied
