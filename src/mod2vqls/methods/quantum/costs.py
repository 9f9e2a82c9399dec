"""From an execution's shots to the number that the optimizer lowers."""

import math
import reprlib
from collections.abc import Callable
from dataclasses import replace
from numbers import Real
from typing import TypeAlias

import numpy as np

from mod2vqls.backends.base import Readout
from mod2vqls.circuits.trial import Trial
from mod2vqls.errors import InputError
from mod2vqls.gf2.bits import filled, pack, unpack
from mod2vqls.running.findings import Findings
from mod2vqls.running.samples import shots_of
from mod2vqls.shots import Shots
from mod2vqls.support.types import Floats, Words

NAMES = "global", "swap", "local", "cvar"
CostLike: TypeAlias = str | Callable[[Shots], object]


class Cost:
    def __init__(
        self, kind: CostLike, like: Trial, findings: Findings, alpha: float, postselect: bool
    ) -> None:
        self.kind = kind
        self._like, self._findings, self._goal = like, findings, findings.goal
        self._alpha, self._postselect = alpha, postselect
        self.weights = np.ones(self._goal.matrix.rows)
        """The local cost's weight for each equation."""

    def scored(self, readout: Readout) -> Readout | None:
        """The shots that count; None if none does."""
        if not self._postselect:
            return readout
        valid = self._shots(readout, None).valid
        block = pack(unpack(readout.block, readout.shots)[:, valid])
        return replace(readout, block=block, shots=int(valid.sum())) if valid.any() else None

    def __call__(self, scored: Readout | None, angles: Floats | None) -> float:
        if not isinstance(self.kind, str):
            return math.inf if scored is None else _number(self.kind(self._shots(scored, angles)))
        if scored is None:
            return 1.0
        ways = {"global": self._global, "swap": self._swap, "local": self._local}
        return ways.get(self.kind, self._cvar)(scored)

    def violations(self, readout: Readout) -> Words:
        """Which equations each shot's measured outputs violate."""
        matrix = self._goal.matrix
        ys = readout.block[matrix.cols : matrix.cols + matrix.rows]
        return ys ^ filled(self._goal.b, readout.shots)

    def _shots(self, readout: Readout, angles: Floats | None) -> Shots:
        return shots_of(self._like, angles, readout, self._goal)

    def _nonzero(self, readout: Readout) -> Words:
        marks: Words = np.bitwise_or.reduce(readout.block[: self._goal.matrix.cols], initial=0)
        return marks

    def _global(self, readout: Readout) -> float:
        xs, ys = readout.block[: self._goal.matrix.cols], readout.block[self._goal.matrix.cols :]
        return 1 - _ones(self._findings.matching(xs, ys, readout.shots)) / readout.shots

    def _swap(self, readout: Readout) -> float:
        misses = 2 * _ones(readout.block[-1])
        if self._goal.bars_zero:
            misses += readout.shots - _ones(self._nonzero(readout))
        return misses / readout.shots

    def _local(self, readout: Readout) -> float:
        violated = np.bitwise_count(self.violations(readout)).sum(axis=1)
        return float(violated @ self.weights / (self.weights.sum() or 1) / readout.shots)

    def _cvar(self, readout: Readout) -> float:
        """The mean over the best shots, of which there are alpha of all, rounded up."""
        shares = self._shots(readout, None).violated / (self._goal.matrix.rows or 1)
        if self._goal.bars_zero:
            shares[unpack(self._nonzero(readout), readout.shots) == 0] = 1
        count = max(1, math.ceil(round(self._alpha * readout.shots, 9)))
        return float(np.partition(shares, count - 1)[:count].mean())


def _ones(words: Words) -> int:
    return int(np.bitwise_count(words).sum())


def _number(value: object) -> float:
    number = value[()] if isinstance(value, np.ndarray) and not value.ndim else value
    if not (isinstance(number, Real) and math.isfinite(number)):
        raise InputError(
            f"the cost function must return one finite real number, not {reprlib.repr(value)}"
        )
    return float(number)
