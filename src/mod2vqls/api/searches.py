"""A search in two steps, for the commands and studies: set it up, then look at it or run it."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np

from mod2vqls.api.problems import problem_of
from mod2vqls.circuits.synthesis.route import check_buildable
from mod2vqls.errors import InputError
from mod2vqls.gf2.matrix import Matrix
from mod2vqls.inputs.arguments import as_seed, check_choice, check_seconds
from mod2vqls.inputs.matrices import system_of
from mod2vqls.inputs.weights import as_weights
from mod2vqls.methods.classical.light import lightest, nearest
from mod2vqls.methods.classical.light.budget import Budget
from mod2vqls.methods.options import Options
from mod2vqls.methods.preview import DryRun
from mod2vqls.methods.quantum.dqi.choice import Choice
from mod2vqls.methods.quantum.dqi.method import Interferometry
from mod2vqls.methods.quantum.dqi.options import DQI, check_equal
from mod2vqls.methods.quantum.light.best import Best
from mod2vqls.methods.quantum.light.lightest import Lightest
from mod2vqls.methods.quantum.light.method import EXECUTIONS, SHOTS
from mod2vqls.methods.quantum.light.nearest import Nearest, first_bound
from mod2vqls.methods.quantum.light.pinned import Pinned
from mod2vqls.methods.quantum.light.training import Angles
from mod2vqls.methods.search import Search
from mod2vqls.optimum import Optimum, answering
from mod2vqls.problem import Problem
from mod2vqls.running.findings import Goal
from mod2vqls.support.limit import TimeLimit
from mod2vqls.support.types import Bits, Floats
from mod2vqls.system import System

__all__ = ["DQI", "Angles", "Request", "check_equal", "lightest_search", "nearest_search"]

_FOR_DEVICES = "max_executions", "max_shots", "max_wait", "debias", "callback", "journal"


@dataclass(frozen=True, kw_only=True)
class Request:
    """The arguments that `lightest` and `nearest` share."""

    method: str | DQI
    options: Options
    """Those of `solve`; their own method is not used."""
    prove: bool = False
    seconds: float | None = None
    shots: int | None = None
    simplify: bool = True

    @classmethod
    def among(cls, arguments: Mapping[str, object]) -> Self:
        """Those of a public function's `locals()` that belong here."""
        chosen = {each.name: arguments[each.name] for each in fields(cls) if each.name in arguments}
        return cls(options=Options.among(arguments, method="auto"), **chosen)  # type: ignore[arg-type]

    @property
    def name(self) -> str:
        return "dqi" if isinstance(self.method, DQI) else self.method

    def check(self, *quantum: str) -> None:
        """`quantum` names the question's quantum methods."""
        check_choice("method", self.name, ("classical", *quantum))
        check_seconds(self.seconds)
        for name in "prove", "simplify":
            if getattr(self, name) not in (True, False):
                raise InputError(f"{name} must be True or False, not {getattr(self, name)!r}")
        if self.name in quantum:
            if self.prove:
                raise InputError(f"the method {self.name} cannot prove: use the method classical")
            return
        given = {
            "backend": self.options.backend not in (None, "builtin"),
            "shots": self.shots is not None,
            "simplify": not self.simplify,
            **{name: getattr(self.options, name) is not None for name in _FOR_DEVICES},
        }
        for name in filter(given.get, given):
            raise InputError(
                f"the method classical runs no circuit: leave out {name}, or choose "
                + " or ".join(quantum)
            )


@dataclass(frozen=True, eq=False)
class ClassicalSearch:
    search: Callable[[Matrix, Bits, Floats, Budget], Optimum]
    matrix: Matrix
    b: Bits
    weights: Floats
    request: Request
    limit: TimeLimit

    def preview(self) -> DryRun:
        raise InputError("the method classical sends no circuit, so it has no dry run")

    def run(self) -> Optimum:
        options, prove = self.request.options, bool(self.request.prove)
        budget = Budget(self.limit, prove, as_seed(options.seed), options.progress)
        return self.search(self.matrix, self.b, self.weights, budget)


@dataclass(frozen=True, eq=False)
class Prepared:
    problem: Problem
    search: Search | ClassicalSearch
    gates: int = 0
    """Of its circuit, if that is known before the run."""

    def check_buildable(self) -> None:
        """The built-in simulator runs circuits that are too large to build."""
        check_buildable(self.gates)

    def preview(self) -> DryRun:
        return self.search.preview()

    def run(self) -> Optimum:
        return answering(self.problem, self.search.run)


def lightest_search(
    A: object,
    b: object,
    weights: object,
    probabilities: object,
    request: Request,
    *,
    angles: Angles = "trained",
    enough: float = -math.inf,
) -> Prepared:
    """The last two are for measuring the variational method: it stops at the weight `enough`."""
    request.check("variational")
    limit = TimeLimit(request.seconds)
    A = problem_of(A)
    if weights is None and probabilities is None and isinstance(A, System):
        probabilities = A.probabilities
    matrix, rhs = system_of(A, b)
    prices = as_weights(weights, probabilities, matrix.cols)
    problem = Problem.of("lightest", A, matrix, rhs)
    if request.name == "classical":
        search = ClassicalSearch(lightest.search, matrix, rhs, prices, request, limit)
        return Prepared(problem, search)
    pinned = Pinned(matrix, rhs, prices)
    method = Lightest(
        goal=pinned.goal,
        best=Best(pinned.bound(), enough),
        shots=SHOTS if request.shots is None else request.shots,
        problem=pinned,
        simplify=bool(request.simplify),
        angles=angles,
    )
    return Prepared(problem, Search(method, request.options, limit))


def nearest_search(A: object, b: object, weights: object, request: Request) -> Prepared:
    request.check("local", "dqi")
    limit = TimeLimit(request.seconds)
    goal = Goal(*system_of(A, b))
    problem = Problem.of("nearest", A, goal.matrix, goal.b)
    prices = as_weights(weights, None, goal.matrix.rows, "equations")
    for row in np.flatnonzero(np.isinf(prices))[:1]:
        raise InputError(f"weights[{row}] is {prices[row]}, but an equation's must be finite")
    if request.name == "classical":
        search = ClassicalSearch(nearest.search, goal.matrix, goal.b, prices, request, limit)
        return Prepared(problem, search)
    if request.name == "dqi":
        if not request.simplify:
            raise InputError("simplify does not apply to the method dqi")
        return _dqi_search(problem, goal, prices, request, limit)
    method = Nearest(
        goal=goal,
        best=Best(first_bound(goal, prices)),
        shots=SHOTS if request.shots is None else request.shots,
        weights=prices,
        simplify=bool(request.simplify),
    )
    return Prepared(problem, Search(method, request.options, limit))


def _dqi_search(
    problem: Problem, goal: Goal, weights: Floats, request: Request, limit: TimeLimit
) -> Prepared:
    check_equal(weights)
    dqi = request.method if isinstance(request.method, DQI) else DQI()
    if request.shots is not None:
        if dqi.shots not in (DQI.shots, request.shots):
            raise InputError(f"shots is {request.shots!r}, but the DQI has {dqi.shots}: give one")
        dqi = replace(dqi, shots=request.shots)
    method = Interferometry(
        goal=goal,
        best=Best(first_bound(goal, weights)),
        shots=dqi.shots,
        weights=weights,
        choice=Choice(goal.matrix, dqi),
        executions=1 if request.seconds is None else EXECUTIONS,
    )
    search = Search(method, request.options, limit)
    circuit = method.choice.circuit
    facts = {"degree": circuit.degree, "decoder": circuit.decoder}
    return Prepared(replace(problem, facts=facts), search, circuit.two_qubit_gates)
