"""The best shot of a search so far, and whether a better one can still come."""

import math

import numpy as np

from mod2vqls.gf2.bits import pack
from mod2vqls.running.run import Final, Run
from mod2vqls.support.text import counted
from mod2vqls.support.types import Bits, Floats

_LISTED_UP_TO = 12
"""Up to this many free bits, the distinct candidates are counted."""
_PATIENCE = 64
"""Shots without a gain, for each candidate that exists, after which a search ends."""


class Best:
    def __init__(self, bound: float, enough: float = -math.inf) -> None:
        self.x: Bits | None = None
        self.weight = math.inf
        self.bound = bound
        """Proved: nothing is lighter."""
        self.final: Final | None = None
        """The circuit that last measured a shot as light as `x`."""
        self.improvements: list[tuple[int, float]] = []
        self.dropped = 0
        self._enough = enough
        self._seen: set[bytes] = set()
        self._since_gain = 0

    def keep(self, x: Bits, weight: float, execution: int, final: Final | None) -> None:
        if weight < self.weight:
            self.x, self.weight, self._since_gain = x.copy(), weight, 0
            self.improvements.append((execution, weight))
        if weight <= self.weight:
            self.final = final

    def count(self, xs: Bits, free: int) -> None:
        """Take note of weighed candidates, a row each, of which 2^free exist."""
        self._since_gain += len(xs)
        if free <= _LISTED_UP_TO:
            self._seen.update(map(bytes, pack(xs)))

    def settled(self, run: Run, free: int, *, surely: bool) -> bool:
        """Whether to stop. `surely` says that `free` is beyond doubt."""
        if self.x is None:
            return False
        if self.weight <= max(self.bound, self._enough):
            return True
        if self.has_seen_all(run, free, surely=surely):
            return True
        if self._since_gain >= _PATIENCE << min(free, 62):
            shots = counted(self._since_gain, "shot")
            run.notes.append(f"{run.method} stopped: nothing better came in {shots}")
            return True
        return False

    def has_seen_all(self, run: Run, free: int, *, surely: bool) -> bool:
        """If so, it says so, and the best is proved."""
        if len(self._seen) != (exist := 1 << min(free, 62)):
            return False
        doubt = "" if surely else ", unless noise falsified a reading"
        run.notes.append(f"every candidate has been measured, {exist:,} in all{doubt}")
        self.bound = self.weight if surely else self.bound
        return True


def angles_for(chances: Floats) -> Floats:
    """The RY angles after which qubits read 1 with these chances."""
    angles: Floats = 2 * np.arcsin(np.sqrt(chances))
    return angles
