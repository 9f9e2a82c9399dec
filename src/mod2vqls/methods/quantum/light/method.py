"""A quantum method of `lightest` or `nearest`: a `Recipe` of options, and the run that it makes."""

from abc import ABC, abstractmethod
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import ClassVar, NamedTuple

from mod2vqls.backends.base import Backend
from mod2vqls.errors import InputError
from mod2vqls.gf2.matrix import Matrix
from mod2vqls.inputs.arguments import check_integer
from mod2vqls.methods.method import QuantumMethod
from mod2vqls.methods.quantum.light.best import Best
from mod2vqls.running.findings import Goal
from mod2vqls.running.run import Run, Stop
from mod2vqls.support.machine import check_memory
from mod2vqls.support.types import Bits, Floats

EXECUTIONS = 2000
SHOTS = 256


@dataclass(frozen=True, eq=False, kw_only=True)
class SearchMethod(QuantumMethod):
    """One search's problem and its best shot, so an object serves a single run."""

    goal: Goal
    best: Best
    shots: int = SHOTS

    _exhaustive: ClassVar[bool] = False

    def __post_init__(self) -> None:
        check_integer("shots", self.shots)

    def _opening(self) -> int:
        """The executions that show the size of its circuits."""
        return 1

    def _conclude(self, run: Run) -> None:
        """Check the best shot, and add the last notes, however the run has ended."""

    def _facts(self) -> dict[str, object]:
        """Its own fields of `Optimum.to_dict`."""
        return {}

    def _cost_scale(self) -> tuple[float, float]:
        """The mean weights at which an execution costs 0 and 1."""
        return 0.0, 1.0

    def _choices(self) -> tuple[str, ...]:
        """What a dry run should say of the plan."""
        return ()

    def _check_shots(self, run: Run) -> None:
        if self.shots > (run.max_shots or self.shots):
            raise InputError(
                f"one execution takes {self.shots} shots, but max_shots is {run.max_shots}"
            )
        bits = self.goal.matrix.rows + self.goal.matrix.cols
        check_memory(
            12 * self.shots * bits,
            f"weighing {self.shots:,} shots of {bits:,} bits",
            "ask for fewer shots",
        )

    def _rehearse(self, run: Run, simulator: Backend) -> None:
        # A device may hold a circuit that we cannot simulate.
        if (only := self._first_circuit(run)) is not None:
            simulator.size(only)
            return
        stand_in = Run(run.goal, simulator, run.seed)
        stand_in.begin(self.name, self._opening())
        with suppress(Stop):
            replace(self, best=Best(self.best.bound))._solve(stand_in)


class Instance(NamedTuple):
    matrix: Matrix
    b: Bits
    weights: Floats
    timed: bool
    """Whether the caller has given it seconds to use."""


@dataclass(frozen=True)
class Recipe(ABC):
    """What callers may choose. The keywords `shots` and `simplify`, and the command's flags, set
    the fields of those names."""

    _name: ClassVar[str]

    @abstractmethod
    def _method(self, instance: Instance) -> SearchMethod:
        """Raise InputError if it cannot take on the instance."""


def name_of(method: str | Recipe) -> str:
    return method._name if isinstance(method, Recipe) else method


def amended(recipe: Recipe, **given: object) -> Recipe:
    for name, value in given.items():
        if not hasattr(recipe, name):
            raise InputError(f"{name} does not apply to the method {recipe._name}")
        if (own := getattr(recipe, name)) not in (getattr(kind := type(recipe), name), value):
            raise InputError(f"{name} is {value!r}, but the {kind.__name__} has {own}: give one")
    return replace(recipe, **given)
