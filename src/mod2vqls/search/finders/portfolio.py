"""Look for light words in several ways at once, and give most to the ways that come lightest."""

from collections.abc import Callable

import numpy as np

from mod2vqls.search.engine.bounds import Keeper
from mod2vqls.search.engine.turns import Player, Steps, take_turns
from mod2vqls.support.types import Bits

_GREED = 8
"""A way's share is this power of the lightest weight over its own."""
_LEAST_SHARE = 0.1
"""A slow way may yet come lightest."""
_NO_WORD = 1e9
"""Heavier than any."""


class Way(Player):
    """A finder, with the lightest weight that it has found by itself."""

    def __init__(self, finder: Callable[[Keeper], Steps], keeper: Keeper, wait: float = 0) -> None:
        self._keeper, self.weight = keeper, _NO_WORD
        super().__init__(finder(self), wait)

    @property
    def limit(self) -> float:
        return self.weight - 0.5

    def offer(self, x: Bits | None) -> bool:
        if x is not None:
            self.weight = min(self.weight, float(np.count_nonzero(x)))
        return self._keeper.offer(x)


def portfolio(ways: list[Way], least_share: float = _LEAST_SHARE) -> Steps:
    """A way that has not had a turn has a full share."""
    lightest = _NO_WORD

    def share(way: Way) -> float:
        return max(least_share, (lightest / way.weight) ** _GREED) if way.started else 1

    turns = take_turns(ways, share)
    while ways:
        lightest = min(way.weight for way in ways)
        yield next(turns, (None, 0.0))[1]
