"""What the two searches offer beyond any quantum method."""

from abc import abstractmethod
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import ClassVar

from mod2vqls.backends.base import Backend
from mod2vqls.errors import InputError
from mod2vqls.inputs.arguments import check_integer
from mod2vqls.methods.method import QuantumMethod
from mod2vqls.methods.quantum.light.best import Best
from mod2vqls.running.findings import Goal
from mod2vqls.running.run import Run, Stop
from mod2vqls.support.machine import check_memory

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

    @abstractmethod
    def _opening(self) -> int:
        """The executions that show the size of its circuits."""

    @abstractmethod
    def _conclude(self, run: Run) -> None:
        """Check the best shot, and add the last notes, however the run has ended."""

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
        stand_in = Run(run.goal, simulator, run.seed)
        stand_in.begin(self.name, self._opening())
        with suppress(Stop):
            replace(self, best=Best(self.best.bound))._solve(stand_in)
