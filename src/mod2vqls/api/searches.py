"""A search in two steps, for the commands and studies: set it up, then look at it or run it."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from mod2vqls.api.problems import problem_of
from mod2vqls.errors import InputError
from mod2vqls.gf2.matrix import Matrix
from mod2vqls.inputs.arguments import as_seed, check_choice, check_seconds
from mod2vqls.inputs.matrices import system_of
from mod2vqls.inputs.weights import as_weights
from mod2vqls.methods.classical.light import lightest, nearest
from mod2vqls.methods.preview import Preview
from mod2vqls.methods.quantum.light.best import Best
from mod2vqls.methods.quantum.light.lightest import Lightest
from mod2vqls.methods.quantum.light.method import SHOTS
from mod2vqls.methods.quantum.light.nearest import Nearest, first_bound
from mod2vqls.methods.quantum.light.pinned import Pinned
from mod2vqls.methods.quantum.light.training import Angles
from mod2vqls.methods.search import Search
from mod2vqls.methods.solver import Options
from mod2vqls.optimum import Optimum
from mod2vqls.running.findings import Goal
from mod2vqls.support.types import Bits, Floats
from mod2vqls.system import System

__all__ = ["Angles", "Request", "lightest_search", "nearest_search"]

_FOR_DEVICES = "max_executions", "max_shots", "max_wait", "debias", "callback", "journal"


@dataclass(frozen=True, kw_only=True)
class Request:
    """The arguments that `lightest` and `nearest` share."""

    method: str
    options: Options
    """Those of `solve`; their own method is not used."""
    prove: bool = False
    seconds: float | None = None
    shots: int | None = None
    simplify: bool = True

    def check(self, quantum: str) -> None:
        """`quantum` names the question's quantum method."""
        check_choice("method", self.method, ("classical", quantum))
        check_seconds(self.seconds)
        for name in "prove", "simplify":
            if getattr(self, name) not in (True, False):
                raise InputError(f"{name} must be True or False, not {getattr(self, name)!r}")
        if self.method == quantum:
            if self.prove:
                raise InputError(f"the method {quantum} cannot prove: use the method classical")
            return
        given = {
            "backend": self.options.backend not in (None, "builtin"),
            "shots": self.shots is not None,
            "simplify": not self.simplify,
            **{name: getattr(self.options, name) is not None for name in _FOR_DEVICES},
        }
        for name in filter(given.get, given):
            raise InputError(
                f"the method classical runs no circuit: leave out {name}, or choose {quantum}"
            )


@dataclass(frozen=True, eq=False)
class ClassicalSearch:
    search: Callable[..., Optimum]
    matrix: Matrix
    b: Bits
    weights: Floats
    request: Request

    def preview(self) -> Preview:
        raise InputError("the method classical sends no circuit, so it has no dry run")

    def run(self) -> Optimum:
        request = self.request
        return self.search(
            self.matrix,
            self.b,
            self.weights,
            prove=bool(request.prove),
            seconds=request.seconds,
            seed=as_seed(request.options.seed),
            progress=request.options.progress,
        )


def lightest_search(
    A: object,
    b: object,
    weights: object,
    probabilities: object,
    request: Request,
    *,
    angles: Angles = "trained",
    enough: float = -math.inf,
) -> Search | ClassicalSearch:
    """The last two are for measuring the variational method: it stops at the weight `enough`."""
    request.check("variational")
    A = problem_of(A)
    if weights is None and probabilities is None and isinstance(A, System):
        probabilities = A.probabilities
    matrix, rhs = system_of(A, b)
    prices = as_weights(weights, probabilities, matrix.cols)
    if request.method == "classical":
        return ClassicalSearch(lightest.search, matrix, rhs, prices, request)
    problem = Pinned(matrix, rhs, prices)
    method = Lightest(
        goal=problem.goal,
        best=Best(problem.bound(), enough),
        shots=SHOTS if request.shots is None else request.shots,
        problem=problem,
        simplify=bool(request.simplify),
        angles=angles,
    )
    return Search(method, request.options, request.seconds)


def nearest_search(
    A: object, b: object, weights: object, request: Request
) -> Search | ClassicalSearch:
    request.check("local")
    goal = Goal(*system_of(A, b))
    prices = as_weights(weights, None, goal.matrix.rows, "equations")
    for row in np.flatnonzero(np.isinf(prices))[:1]:
        raise InputError(f"weights[{row}] is {prices[row]}, but an equation's must be finite")
    if request.method == "classical":
        return ClassicalSearch(nearest.search, goal.matrix, goal.b, prices, request)
    method = Nearest(
        goal=goal,
        best=Best(first_bound(goal, prices)),
        shots=SHOTS if request.shots is None else request.shots,
        weights=prices,
    )
    return Search(method, request.options, request.seconds)
