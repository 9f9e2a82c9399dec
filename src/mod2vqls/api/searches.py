"""A search in two steps, for the commands and studies: set it up, then look at it or run it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from typing import Self

from mod2vqls.api.problems import problem_of
from mod2vqls.errors import InputError
from mod2vqls.gf2.matrix import Matrix
from mod2vqls.inputs.arguments import as_seed, check_choice, check_seconds
from mod2vqls.inputs.matrices import system_of
from mod2vqls.inputs.weights import as_weights, equation_weights
from mod2vqls.methods.catalogue import SEARCHES
from mod2vqls.methods.options import Options
from mod2vqls.methods.preview import DryRun
from mod2vqls.methods.quantum.dqi.options import DQI, check_equal
from mod2vqls.methods.quantum.light.lightest import Tilting
from mod2vqls.methods.quantum.light.method import Instance, Recipe, amended, name_of
from mod2vqls.methods.quantum.light.training import Angles
from mod2vqls.methods.quantum.qaoa.method import QAOA
from mod2vqls.methods.search import Search
from mod2vqls.optimum import Optimum, answering
from mod2vqls.problem import Problem
from mod2vqls.search import lightest, nearest
from mod2vqls.search.engine.means import Means
from mod2vqls.support.limit import TimeLimit
from mod2vqls.support.types import Bits, Floats
from mod2vqls.system import System

__all__ = [
    "DQI",
    "QAOA",
    "Angles",
    "Recipe",
    "Request",
    "Tilting",
    "check_equal",
    "lightest_search",
    "nearest_search",
]

_FOR_DEVICES = "max_executions", "max_shots", "max_wait", "debias", "callback", "journal"


@dataclass(frozen=True, kw_only=True)
class Request:
    """The arguments that `lightest` and `nearest` share."""

    method: str | Recipe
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
        return name_of(self.method)

    def recipe(self, question: str) -> Recipe | None:
        """Check the request. None stands for the classical method."""
        quantum = SEARCHES[question]
        check_choice("method", self.name, ("classical", *quantum))
        check_seconds(self.seconds)
        for name in "prove", "simplify":
            if getattr(self, name) not in (True, False):
                raise InputError(f"{name} must be True or False, not {getattr(self, name)!r}")
        if self.name in quantum:
            if self.prove:
                raise InputError(f"the method {self.name} cannot prove: use the method classical")
            if self.options.executor is not None:
                raise InputError(f"workers share a classical proof, and {self.name} has none")
            recipe = self.method if isinstance(self.method, Recipe) else quantum[self.name].make()
            own = {} if self.shots is None else {"shots": self.shots}
            return amended(recipe, **own, **({} if self.simplify else {"simplify": False}))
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
        return None


@dataclass(frozen=True, eq=False)
class ClassicalSearch:
    problem: Problem
    search: Callable[[Matrix, Bits, Floats, Means], Optimum]
    instance: Instance
    request: Request
    limit: TimeLimit

    def preview(self) -> DryRun:
        raise InputError("the method classical sends no circuit, so it has no dry run")

    def check_buildable(self) -> None:
        raise InputError("the method classical has no circuit")

    def run(self) -> Optimum:
        options, prove, instance = self.request.options, bool(self.request.prove), self.instance
        means = Means(self.limit, prove, as_seed(options.seed), options.progress, options.executor)
        return answering(
            self.problem, lambda: self.search(instance.matrix, instance.b, instance.weights, means)
        )


def lightest_search(
    A: object, b: object, weights: object, probabilities: object, request: Request
) -> Search | ClassicalSearch:
    recipe, limit = request.recipe("lightest"), TimeLimit(request.seconds)
    A = problem_of(A)
    if weights is None and probabilities is None and isinstance(A, System):
        probabilities = A.probabilities
    matrix, rhs = system_of(A, b)
    prices = as_weights(weights, probabilities, matrix.cols)
    problem = Problem.of("lightest", A, matrix, rhs)
    instance = Instance(matrix, rhs, prices, request.seconds is not None)
    if recipe is None:
        return ClassicalSearch(problem, lightest.search, instance, request, limit)
    return Search(problem, recipe, instance, request.options, limit)


def nearest_search(
    A: object, b: object, weights: object, request: Request
) -> Search | ClassicalSearch:
    recipe, limit = request.recipe("nearest"), TimeLimit(request.seconds)
    matrix, rhs = system_of(A, b)
    prices = equation_weights(weights, matrix.rows)
    problem = Problem.of("nearest", A, matrix, rhs)
    instance = Instance(matrix, rhs, prices, request.seconds is not None)
    if recipe is None:
        return ClassicalSearch(problem, nearest.search, instance, request, limit)
    return Search(problem, recipe, instance, request.options, limit)
