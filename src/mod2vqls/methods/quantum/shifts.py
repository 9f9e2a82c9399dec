"""Derivatives of a measured cost, from its values at shifted angles.

A gate that turns by c times an angle makes every mean a wave of frequency c in that angle. With
several such gates, the frequencies are all their sums and differences. A *rule* is exact for each
of them (Wierichs, Izaac, Wang and Lin, "General parameter-shift rules for quantum gradients").
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from mod2vqls.support.types import Floats

_MOST_SHIFTS = 8
"""With more frequencies than this, so many shifts fit their whole band to a part in a million."""


class Rule(NamedTuple):
    """The derivative is the sum of weight * (f(angle + shift) - f(angle - shift))."""

    shifts: Floats
    weights: Floats


class Derivative:
    def __init__(self, scales: Sequence[tuple[float, ...] | None], step: float) -> None:
        """For each angle its gates' factors, or None for a central difference of this step."""
        self.estimated = sum(each is None for each in scales)
        """The angles that enter a gate through a curved function, and so have no rule."""
        difference = Rule(np.array([step]), np.array([0.5 / step]))
        known = {each: difference if each is None else _rule(each) for each in set(scales)}
        rules = [known[each] for each in scales]
        self._owners = np.repeat(np.arange(len(rules)), [len(rule.shifts) for rule in rules])
        self._shifts, self._weights = map(np.concatenate, zip(*rules, strict=True))

    def __call__(self, batch: Callable[[list[Floats]], Sequence[object]], angles: Floats) -> Floats:
        """Of a function that gives a number or a vector for each point of one batch."""
        moves = np.eye(len(angles))[self._owners] * self._shifts[:, None]
        points = [*(angles + moves), *(angles - moves)]
        ahead, behind = np.split(np.array(batch(points) if points else [], np.float64), 2)
        slopes = np.zeros((len(angles), *ahead.shape[1:]))
        np.add.at(slopes, self._owners, ((ahead - behind).T * self._weights).T)
        return slopes


def _rule(scales: tuple[float, ...]) -> Rule:
    """For an angle that stands in gates with these factors."""
    if not (highest := sum(scales)):
        return Rule(np.zeros(0), np.zeros(0))
    sums = {0.0}
    for scale in scales:
        if len(sums) <= 2 * _MOST_SHIFTS + 1:
            sums = {round(old + sign * scale / highest, 12) for old in sums for sign in (-1, 0, 1)}
    frequencies = highest * np.array(sorted(each for each in sums if each > 1e-9))
    shifts = np.arange(1, 2 * min(len(frequencies), _MOST_SHIFTS), 2) * math.pi / (2 * highest)
    if len(frequencies) > _MOST_SHIFTS:
        frequencies, shifts = np.linspace(0, highest, 10 * _MOST_SHIFTS), shifts / 2
    waves = 2 * np.sin(np.outer(frequencies, shifts))
    return Rule(shifts, np.linalg.lstsq(waves, frequencies)[0])
