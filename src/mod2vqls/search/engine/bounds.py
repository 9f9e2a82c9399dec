"""The lightest vector so far, and what is proved about the rest."""

import math
from collections.abc import Callable
from typing import Protocol

import numpy as np

from mod2vqls.gf2.information.form import Form
from mod2vqls.support.types import Bits, Floats

_ROUNDING = 1e-12
"""Real weights that differ by less than this share count as equal."""
_MOST_STEPS = 1e9
"""In a sum of weights. Its rounding then stays below the three slacks."""
_COUNT_SLACK, _LIMIT_SLACK, _PAST_LIMIT = 1e-5, 1e-4, 1e-3
"""In steps: for counting them, for a limit on a step, and for a bound just past such a limit."""
_FAULT = 1e-10
"""A vector that is lighter than a bound by this share is no rounding."""


class Keeper(Protocol):
    """What a finder sees of the bounds."""

    @property
    def limit(self) -> float: ...

    def offer(self, x: Bits | None) -> bool: ...


class Bounds:
    def __init__(self, x: Bits, weights: Floats, weigh: Callable[[Bits], float]) -> None:
        """No weight is negative. `weigh` checks a vector, and raises if it is not allowed."""
        self.x, self.weight = x, weigh(x)
        self.step = _common_unit(weights)
        """All vectors' weights differ by multiples of it; 0 if no such number is known."""
        self.lower = 0.0
        self._weights, self._weigh = weights, weigh

    @property
    def proved(self) -> bool:
        return self.lower >= self.weight

    @property
    def gap(self) -> float:
        return max(0.0, self.weight - self.lower)

    @property
    def limit(self) -> float:
        """The most that a better vector can weigh, with room for rounding."""
        return self.padded(self.weight - self.step) if self.step else self.weight * (1 - _ROUNDING)

    def padded(self, weight: float) -> float:
        return weight + self.step * _LIMIT_SLACK

    def offer(self, x: Bits | None) -> bool:
        if x is None or (weight := self._weigh(x)) > self.limit:
            return False
        if weight < self.lower * (1 - _FAULT):
            raise RuntimeError("a vector is lighter than a proved bound")
        self.x, self.weight = x, weight
        self.at_least(self.lower)
        return True

    def at_least(self, bound: float) -> None:
        """It is proved that any better vector weighs so much."""
        if bound > self.limit:
            bound = self.weight
        elif self.step:
            bound = self.weight - self.step * math.floor(
                (self.weight - bound) / self.step + _COUNT_SLACK
            )
        self.lower = max(self.lower, bound)

    def none_up_to(self, limit: float) -> None:
        """All vectors up to this weight have been offered."""
        self.at_least(math.inf if limit >= self.limit else limit + self.step * _PAST_LIMIT)

    def use_parity(self, form: Form) -> None:
        """Where the vectors are all even or all odd, every other weight is ruled out."""
        if self.step and form.keeps_parity(
            (np.rint(self._weights / self.step) % 2).astype(np.uint8)
        ):
            self.step *= 2
            self.at_least(self.lower)


def _common_unit(weights: Floats) -> float:
    positive = weights[weights > 0]
    if not len(positive):
        return 0.0
    unit = float(positive.min())
    if positive.max() < 2**53 and not (positive % 1).any():
        unit = float(np.gcd.reduce(positive.astype(np.int64)))
    return unit if positive.sum() < _MOST_STEPS * unit and not (positive % unit).any() else 0.0
