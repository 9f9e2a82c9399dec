"""Blind guessing as the baseline of runs that stop, or go on, after their first solution."""

import math

from mod2vqls.study.rows import Outcome

_SIGNIFICANCE = 0.01


def shots_to_solve(runs: list[Outcome]) -> float:
    """All shots up to first solutions, those of failed runs included, for each solution."""
    solved = sum(run.first_shots is not None for run in runs)
    return sum(map(_exposure, runs)) / solved if solved else math.nan


def beats_guessing(runs: list[Outcome]) -> bool:
    """Whether guessing would hardly find as many solutions in those shots: a Poisson test."""
    from scipy.stats import poisson

    solved = sum(run.first_shots is not None for run in runs)
    expected = sum(_exposure(run) * math.exp2(-run.rank) for run in runs)
    return bool(poisson.sf(solved - 1, expected) < _SIGNIFICANCE)


def _exposure(run: Outcome) -> int:
    return run.shots if run.first_shots is None else run.first_shots
