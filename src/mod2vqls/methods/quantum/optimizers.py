"""General-purpose minimisers of the variational cost. Each runs until the objective stops it."""

import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from mod2vqls.methods.quantum.notes import DIFFERENCES
from mod2vqls.methods.quantum.objective import Objective
from mod2vqls.methods.quantum.shifts import Derivative
from mod2vqls.support.types import Floats

SCIPY_MINIMISERS = (
    "cobyla",
    "cobyqa",
    "nelder-mead",
    "powell",
    "bfgs",
    "l-bfgs-b",
    "cg",
    "tnc",
    "slsqp",
    "trust-constr",
    "newton-cg",
    "dogleg",
    "trust-ncg",
    "trust-exact",
    "trust-krylov",
)
_DERIVATIVE_FREE, _SECOND_ORDER = SCIPY_MINIMISERS[:4], SCIPY_MINIMISERS[10:]

_FIRST_STEP = 1.0
"""COBYLA's first trust radius, in radians: SciPy's default."""
_LAST_STEP = 0.1
"""Its last, unless a target says more. A smaller step moves a share by less than shots can show."""
_LONGEST_DESCENT = 10**6
"""SciPy sizes COBYLA's history by this, in a C integer. A larger budget goes to restarts."""


def scipy_minimise(name: str, objective: Objective, start: Floats) -> None:
    if name == "cobyla" and objective.run.executions_left <= len(start) + 1:
        return first_simplex(objective, start)
    from scipy.optimize import minimize

    options: dict[str, Any] = {}
    if name == "cobyla":
        most = max(min(objective.run.executions_left, _LONGEST_DESCENT), len(start) + 2)
        # An error of d radians costs about d^2 / 4, so a smaller radius than this means a stall.
        share = (target := objective.target) is not None and 0 <= target <= 1
        last_step = max(1e-4, 0.4 * (target or 0) ** 0.5) if share else _LAST_STEP
        options = {"tol": last_step, "options": {"rhobeg": _FIRST_STEP, "maxiter": most}}
    elif name == "nelder-mead":
        simplex = start + _FIRST_STEP * np.eye(len(start) + 1, len(start), -1)
        options = {"options": {"initial_simplex": simplex}}
    elif name not in _DERIVATIVE_FREE:
        derivative = Derivative(objective.template.ansatz, sampled=objective.shots is not None)
        if derivative.estimated and DIFFERENCES not in objective.run.notes:
            objective.run.notes.append(DIFFERENCES)
        options = {"jac": (gradient := partial(derivative, objective.batch))}
        if name in _SECOND_ORDER:
            options["hess"] = partial(derivative, lambda points: [*map(gradient, points)])
    with warnings.catch_warnings():
        # A noisy, flat cost makes them complain; only a checked sample counts as success.
        warnings.filterwarnings("ignore", module=r"scipy\.")
        minimize(objective, start, method=name, **options)
    return None


def first_simplex(objective: Callable[[Floats], float], start: Floats) -> None:
    """COBYLA's first n + 1 evaluations, without the n x n matrices that SciPy sets up for later."""
    best, lowest = start, objective(start)
    for j in range(len(start)):
        point = best.copy()
        point[j] += _FIRST_STEP
        if (cost := objective(point)) < lowest:
            best, lowest = point, cost


def spsa(objective: Objective, start: Floats) -> None:
    """Spall's simultaneous perturbation: two executions a step, sent as one job.

    The step follows the ratio of the two success rates, not their difference. That keeps its size
    right both at the start, where the rate is 2^-rank, and under noise, which scales it.
    """
    angles, rng = start.copy(), objective.run.rng
    reach = min(0.5, 1 / np.sqrt(len(angles)))
    for step in range(objective.run.executions_left // 2 + 1):
        direction = rng.choice((-1.0, 1.0), len(angles))
        offset = reach * direction / (1 + step) ** 0.101
        ahead, behind = (1 - cost for cost in objective.batch([angles + offset, angles - offset]))
        if total := abs(ahead) + abs(behind):
            angles += reach * direction * (ahead - behind) / total / (1 + step / 50) ** 0.602
