"""What DQI satisfies on average over all b, at one degree. Only A and the decoder matter.

The mean is m / 2 + sum_k w_k w_(k-1) a_k q_k / sum_k w_k^2 s_k, where s_k is the chance that an
error of weight k is cleared, and q_k that it and a random part of weight k - 1 both are. The
denominator is the share of shots kept.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from mod2vqls.circuits.interferometry.amplitudes import (
    best_amplitudes,
    log_error_counts,
    random_orders,
)
from mod2vqls.circuits.interferometry.flags import all_flagged
from mod2vqls.circuits.interferometry.table import Table
from mod2vqls.gf2.bits import block_of, unpack
from mod2vqls.gf2.matrix import Matrix
from mod2vqls.support.progress import Progress, Reporter, unreported
from mod2vqls.support.types import Bits

_RESOLVED = 1e-24
"""A smaller share of shots is lost in the amplitudes' rounding."""
_WORK = 10**8
"""Trials times the size of A."""
_LEAST_TRIALS = 64
_FLAG_TRIALS = 1 << 15
_FAILURE_WORK = 4 * 10**6
"""Slow failures times the size of A, to which each adds an overhead."""
_FAILURE_OVERHEAD = 4000
_BYTES_AT_ONCE = 1 << 23


class Estimate(NamedTuple):
    degree: int
    satisfied: float
    """NaN if no error was cleared."""
    error: float
    kept: float
    trials: int


class Estimator(Protocol):
    def __call__(self, degree: int, effort: float = 1.0) -> Estimate:
        """`effort` is the share of a final estimate's work to spend."""


def from_table(table: Table) -> Estimator:
    """Exact: s_k is a count, and q_k equals it, since every part of a listed error is listed."""

    def estimate(degree: int, effort: float = 1.0) -> Estimate:
        rows = len(table.rows)
        amplitudes = best_amplitudes(rows, degree)
        cleared = np.minimum(table.up_to(degree) * np.exp(-log_error_counts(rows, degree)), 1)
        kept = min(1.0, float(amplitudes.of_weight**2 @ cleared))
        if kept < _RESOLVED:
            return Estimate(degree, math.nan, math.nan, 0.0, 0)
        gain = amplitudes.gain * float(amplitudes.shares @ cleared[1:]) / kept
        return Estimate(degree, rows / 2 + gain, 0.0, kept, 0)

    return estimate


@dataclass(frozen=True)
class Sampled:
    """A trial decodes an error and a random part of it with one equation less.

    Its weight is drawn by the gain's shares. One of the two, taken at random, is then distributed
    as the circuit's error, so the share cleared is the share of shots kept, and the gain shrinks by
    the chance that a cleared error's partner is cleared too. The trials needed do not grow with
    the degree, and a decoder that never fails leaves no noise.
    """

    matrix: Matrix
    clears: Callable[[Bits], NDArray[np.bool_]]
    """Whether the decoder gives back each error, a row each."""
    rng: np.random.Generator
    most_trials: int
    slow_to_fail: bool = False
    """Whether a failure costs so much more than a success that a few must end the trials."""
    progress: Reporter = unreported

    def __call__(self, degree: int, effort: float = 1.0) -> Estimate:
        rows = self.matrix.rows
        if degree == 0:
            return Estimate(0, rows / 2, 0.0, 1.0, 0)
        amplitudes, size = best_amplitudes(rows, degree), self.matrix.nonzeros + rows
        wanted = max(16, int(effort * np.clip(_WORK / size, _LEAST_TRIALS, self.most_trials)))
        bearable = 2 * wanted + 1
        if self.slow_to_fail:
            bearable = max(4, int(effort * _FAILURE_WORK / (size + _FAILURE_OVERHEAD)))
        stage = f"{'forecasting' if effort == 1 else 'trying'} degree {degree:,}"
        trials = both = cleared = 0
        while trials < wanted and 2 * trials - cleared < bearable:
            self.progress(Progress(stage, trials, wanted))
            room = 1 + _BYTES_AT_ONCE // (rows + self.matrix.cols)
            # As many as would use up half of the failures left, at the rate so far.
            failures = 2 * trials - cleared
            safe = (bearable - failures) * (trials + 1) // (2 * failures + 4)
            count = max(1, min(wanted - trials, room, safe if self.slow_to_fail else wanted))
            weights = 1 + self.rng.choice(degree, (count, 1), p=amplitudes.shares)
            orders = random_orders(self.rng, count, rows)
            errors = np.concatenate([orders < weights, orders < weights - 1]).view(np.uint8)
            pairs = self.clears(errors).reshape(2, count)
            trials, cleared = trials + count, cleared + int(pairs.sum())
            both += int(pairs.all(axis=0).sum())
        self.progress(Progress(stage, trials, trials))
        if not cleared:
            return Estimate(degree, math.nan, math.nan, 0.0, trials)
        # 2 both / cleared is 2p / (1 + p), where p is binomial among the pairs with any cleared.
        # Laplace's rule for p keeps a run without failures from claiming to be exact.
        some = cleared - both
        p = (both + 1) / (some + 2)
        error = amplitudes.gain * 2 / (1 + p) ** 2 * math.sqrt(p * (1 - p) / some)
        satisfied = rows / 2 + amplitudes.gain * 2 * both / cleared
        return Estimate(degree, satisfied, error, cleared / (2 * trials), trials)


def from_flags(
    matrix: Matrix, rng: np.random.Generator, progress: Reporter = unreported
) -> Estimator:
    checks = matrix.transposed()

    def clears(errors: Bits) -> NDArray[np.bool_]:
        block = block_of(errors)
        left = np.bitwise_or.reduce(block ^ all_flagged(matrix, checks.times(block)))
        cleared: NDArray[np.bool_] = unpack(left, len(errors)) == 0
        return cleared

    return Sampled(matrix, clears, rng, _FLAG_TRIALS, progress=progress)
