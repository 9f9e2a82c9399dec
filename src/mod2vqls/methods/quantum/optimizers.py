"""General-purpose minimisers of the variational cost. Each runs until the objective stops it."""

import warnings
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, Protocol, TypeAlias, runtime_checkable

import numpy as np

from mod2vqls.errors import InputError
from mod2vqls.inputs.arguments import check_choice
from mod2vqls.methods.quantum.shifts import Derivative
from mod2vqls.running.run import Run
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
_LONGEST_DESCENT = 10**6
"""SciPy sizes COBYLA's history by this, in a C integer. A larger budget goes to restarts."""


@runtime_checkable
class Minimizer(Protocol):
    """An optimizer as Qiskit's algorithms define one."""

    def minimize(self, cost: Callable[[Floats], float], start: Floats, /) -> object: ...


Optimizer: TypeAlias = str | Callable[..., object]


class Landscape(Protocol):
    """A cost over angles, in which a step of 1 is a long one."""

    run: Run

    @property
    def last_step(self) -> float:
        """The shortest that is worth taking."""

    @property
    def baseline(self) -> float:
        """A cost above the usual ones, from which SPSA counts a point's merit."""

    def __call__(self, angles: Floats) -> float: ...

    def batch(self, points: Sequence[Floats]) -> list[float]: ...

    def derivative(self) -> Derivative: ...


def optimizer_of(given: Optimizer | Minimizer, *others: str) -> Optimizer:
    """A caller's, checked. `others` are the names that only this method takes."""
    if isinstance(given, type) and hasattr(given, "minimize"):
        name = given.__name__
        raise InputError(f"optimizer must be an object such as {name}(), not the class {name}")
    if isinstance(given, Minimizer):
        return given.minimize
    if callable(given):
        return given
    name = given.lower() if isinstance(given, str) else given
    check_choice("optimizer", name, (*SCIPY_MINIMISERS, "spsa", *others))
    return name


def minimise(name: str, objective: Landscape, start: Floats) -> None:
    if name == "spsa":
        return _spsa(objective, start)
    return _scipy_minimise(name, objective, start)


def _scipy_minimise(name: str, objective: Landscape, start: Floats) -> None:
    if name == "cobyla" and objective.run.executions_left <= len(start) + 1:
        return first_simplex(objective, start)
    from scipy.optimize import minimize

    options: dict[str, Any] = {}
    if name == "cobyla":
        most = max(min(objective.run.executions_left, _LONGEST_DESCENT), len(start) + 2)
        options = {"tol": objective.last_step, "options": {"rhobeg": _FIRST_STEP, "maxiter": most}}
    elif name == "nelder-mead":
        simplex = start + _FIRST_STEP * np.eye(len(start) + 1, len(start), -1)
        options = {"options": {"initial_simplex": simplex}}
    elif name not in _DERIVATIVE_FREE:
        derivative = objective.derivative()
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


def _spsa(objective: Landscape, start: Floats) -> None:
    """Spall's simultaneous perturbation: two executions a step, sent as one job.

    The step follows the ratio of the two points' merits, not their difference. That keeps its size
    right both at the start, where a success rate is 2^-rank, and under noise, which scales it.
    """
    angles, rng = start.copy(), objective.run.rng
    reach = min(0.5, 1 / np.sqrt(len(angles)))
    for step in range(objective.run.executions_left // 2 + 1):
        direction = rng.choice((-1.0, 1.0), len(angles))
        offset = reach * direction / (1 + step) ** 0.101
        costs = objective.batch([angles + offset, angles - offset])
        ahead, behind = (objective.baseline - cost for cost in costs)
        if total := abs(ahead) + abs(behind):
            angles += reach * direction * (ahead - behind) / total / (1 + step / 50) ** 0.602
