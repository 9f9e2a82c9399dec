"""What a search may spend: seconds, or else a fixed effort, so that a seed replays it."""

import math

from mod2vqls.search.engine import costs
from mod2vqls.support.limit import TimeLimit

_SHORT_EFFORT, _PROOF_EFFORT = 6e8, 1e10
"""About what a person waits for at a prompt, and for a proof that was asked for."""


class Budget:
    def __init__(self, limit: TimeLimit, prove: bool, threads: int) -> None:
        self.limit, self.prove = limit, prove or limit.seconds == math.inf
        self._effort = _PROOF_EFFORT if prove else _SHORT_EFFORT
        if limit.seconds is not None:
            self._effort = costs.A_SECOND * limit.seconds * threads
        self._spent = 0.0

    @property
    def used(self) -> float:
        """The share that is gone."""
        seconds = self.limit.seconds
        return self._spent / self._effort if seconds is None else self.limit.elapsed / seconds

    @property
    def late(self) -> bool:
        return self.limit.seconds is not None and self.used >= 1

    @property
    def effort_left(self) -> float:
        return self._effort * (1 - self.used)

    def spend(self, effort: float) -> None:
        self._spent += effort
        self.limit.step_ended()
