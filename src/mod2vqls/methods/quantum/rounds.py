"""How many rounds of amplification to run, when the rank is not known.

Each rank up to min(m, n) predicts a chance that a shot of k rounds solves. So the measured hits
and misses weigh the ranks, and the next k is the one with the most expected hits for each round.
"""

import math

import numpy as np

from mod2vqls.circuits.amplified import solving_chance

_HALVINGS_A_RANK = 0.55
"""Of the first belief. A rank's rounds grow by half a doubling, so with a little more than that
the search works its way up from the cheap ranks, and spends most on the last."""
_STEPS_A_DOUBLING = 8
"""Of the rounds to choose from. Half a step off the best loses under one hit in a hundred."""
_RULED_OUT = 1e-6
"""The chance of the misses so far, at which a rank no longer explains them."""
_ROUNDING = 1e-15
"""No chance counts as nearer to 0 or 1, so that no reading is impossible."""


def rounds_for(rank: int) -> int:
    """Those after which a shot all but surely solves."""
    return max(1, math.floor(math.pi / 4 / math.asin(2 ** (-rank / 2))))


class Belief:
    def __init__(self, most_rank: int, *, trust: float, fixed: int | None = None) -> None:
        """`trust` is the share of the shots that noise is taken to spare."""
        ranks, most = np.arange(most_rank + 1), rounds_for(most_rank)
        steps = 1 + math.ceil(_STEPS_A_DOUBLING * math.log2(most))
        grid = np.unique(np.geomspace(1, most, steps).round()) if fixed is None else [fixed]
        self._rounds = np.array(grid, np.int64)
        self._chances = solving_chance(self._rounds[:, None], ranks).clip(_ROUNDING, 1 - _ROUNDING)
        self._log_prior = -_HALVINGS_A_RANK * math.log(2) * ranks
        self._log_likelihood = np.zeros(len(ranks))
        self._trust = trust

    @property
    def rules_out_every_rank(self) -> bool:
        """While no shot has hit: whether the system, at any rank, would have given one."""
        return bool(self._log_likelihood.max() < math.log(_RULED_OUT))

    def rounds(self) -> int:
        log_weights = self._log_prior + self._log_likelihood
        gains = self._chances @ np.exp(log_weights - log_weights.max()) / self._rounds.clip(1)
        # Rounded, so that another machine chooses the circuits that a journal holds.
        return int(self._rounds[np.round(gains / gains.max(), 9).argmax()])

    def observe(self, rounds: int, shots: int, hits: int) -> None:
        chances = self._chances[np.searchsorted(self._rounds, rounds)]
        evidence = hits * np.log(chances) + (shots - hits) * np.log1p(-chances)
        self._log_likelihood += self._trust * evidence
