"""The one way to share out effort: the next turn goes to whoever has spent least for its share.

Whatever takes turns is a generator, `Steps`. It does a short step of work, offers what it found to
its bounds, and yields the step's effort. So it is set up only when its first turn comes.
"""

import heapq
import math
from collections.abc import Callable, Iterator
from typing import TypeAlias, TypeVar

Steps: TypeAlias = Iterator[float]

_ONE_IN = 64
"""Among many players, so large a part is chosen at once. Choosing would else outgrow the work."""


class Player:
    def __init__(self, steps: Steps, wait: float = 0.0) -> None:
        """It starts as if it had spent `wait`."""
        self.steps, self.spent = steps, wait
        self.started = self.ended = False


_P = TypeVar("_P", bound=Player)


def take_turns(
    players: list[_P], share: Callable[[_P], float] = lambda _: 1.0
) -> Iterator[tuple[_P, float]]:
    """Yield who had each turn, and its effort. The shares and the list may change between turns.

    A player that ends leaves the list, after a turn of no effort. Of equals the first goes first.
    """

    def paid(player: _P) -> float:
        return player.spent / part if (part := share(player)) else math.inf

    while players:
        for player in heapq.nsmallest(1 + len(players) // _ONE_IN, players, key=paid):
            effort = next(player.steps, None)
            player.spent += effort or 0.0
            player.started, player.ended = True, effort is None
            yield player, effort or 0.0
        players[:] = [player for player in players if not player.ended]
