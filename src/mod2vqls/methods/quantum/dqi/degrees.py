"""The degree with the best forecast."""

import math
from collections.abc import Callable

import numpy as np

from mod2vqls.circuits.interferometry.amplitudes import log_error_counts
from mod2vqls.errors import InputError
from mod2vqls.gf2.matrix import Matrix
from mod2vqls.methods.quantum.dqi.estimates import Estimate, Estimator

LEAST_KEPT = 0.1
"""The kept shots can go on improving as they grow rare. Degree 1 always keeps half."""
_ROUGH, _FINE = 1 / 32, 1 / 4
_RUNGS = 16
_FINEST = 128
"""Degrees that differ by less than one part in so many are not told apart."""


def best_degree(
    matrix: Matrix,
    estimator: Estimator,
    holds: Callable[[int], bool] = lambda _: True,
    spared: Callable[[int], float] = lambda _: 1.0,
) -> Estimate:
    """Climb from below, since failures may be slow, and then narrow in on the best rung.

    What `holds` refuses at one degree it must refuse at all higher ones. The estimate is the
    luckiest of several, so a caller that reports it should make a fresh one. `spared` is the share
    of a degree's gain over guessing that noise leaves.
    """

    def merit(found: Estimate) -> float:
        """Rounded, so that among equals the lowest degree wins."""
        gain = found.satisfied - found.error - matrix.rows / 2
        return round(gain * spared(found.degree), 9) if found.degree else 0.0

    def estimate(degree: int, effort: float) -> Estimate | None:
        try:
            found = estimator(degree, effort) if holds(degree) else None
        except InputError:  # The table cannot grow that far.
            return None
        return found if found is not None and found.kept >= LEAST_KEPT else None

    def step_from(degree: int) -> int:
        return max(1, min(degree // 4, longest))

    # Past this weight there are more errors than syndromes.
    too_many = log_error_counts(matrix.rows, matrix.rows) > matrix.cols * math.log(2)
    longest = int(np.append(too_many, True).argmax()) // _RUNGS
    rungs = [estimator(0)]
    while (degree := rungs[-1].degree) < matrix.rows:
        if (found := estimate(min(matrix.rows, degree + step_from(degree)), _ROUGH)) is None:
            break
        rungs.append(found)

    tried: dict[int, Estimate | None] = {0: rungs[0]}
    centre = max(rungs, key=merit).degree
    step = step_from(centre)
    while True:
        step = (step + 1) // 2
        for degree in centre, centre - step, centre + step:
            if degree not in tried and 0 <= degree <= matrix.rows:
                tried[degree] = estimate(degree, _FINE)
        best = max(sorted(filter(None, tried.values())), key=merit)
        if step <= max(1, centre // _FINEST) and best.degree == centre:
            return best
        centre = best.degree
