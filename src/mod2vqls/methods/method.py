"""What every method offers to the solver.

Methods are public objects, so all of this but `name` is private to this package.
"""

from abc import ABC, abstractmethod
from contextlib import suppress
from typing import ClassVar, NamedTuple

from mod2vqls.backends.base import Backend
from mod2vqls.circuits.record import Circuit
from mod2vqls.errors import InputError
from mod2vqls.running.run import Run, Stop


class Plan(NamedTuple):
    """What a method may use when the caller sets no budget."""

    executions: int = 0
    shots_each: int = 0
    warning: str | None = None


class Method(ABC):
    _exhaustive: ClassVar[bool] = True
    """Whether it can prove that there is no solution."""

    @property
    @abstractmethod
    def name(self) -> str:
        """What `Result.method` says."""

    @abstractmethod
    def _plan(self, run: Run) -> Plan:
        """Raise InputError if this method cannot take on the run."""

    @abstractmethod
    def _solve(self, run: Run) -> None:
        """Put what is found in `run.findings`."""

    def _fits(self, run: Run) -> bool:
        try:
            self._plan(run)
        except InputError:
            return False
        return True


class QuantumMethod(Method):
    def _classical_work(self, *, builtin: bool) -> tuple[str, ...]:
        """The notes on its controller's part, on that kind of back end."""
        return ()

    def _jobs(self, run: Run, executions: int) -> int:
        """The most jobs that so many executions take."""
        return executions

    def _first_circuit(self, run: Run) -> Circuit | None:
        """What it opens with, if it can tell without a reading."""
        return None

    def _rehearse(self, run: Run, simulator: Backend) -> None:
        """Show the simulator this method's circuits, through its `run` or its `size`."""
        stand_in = Run(run.goal, simulator, run.seed)
        stand_in.begin(self.name, self._plan(stand_in).executions)
        with suppress(Stop):
            self._solve(stand_in)


def classical_work(method: Method, *, builtin: bool) -> tuple[str, ...]:
    """What a report on many runs must say of the method."""
    return method._classical_work(builtin=builtin) if isinstance(method, QuantumMethod) else ()


class ClassicalMethod(Method):
    _may_miss: ClassVar[bool] = False
    """Whether bad luck can leave it without an answer."""

    @abstractmethod
    def _seconds(self, run: Run) -> float:
        """A rough estimate of its time, by which 'classical' chooses."""


class Stage(NamedTuple):
    method: Method
    executions: int | None = None
    """A limit of its own, which leaves room for the next stage."""
    note: str | None = None
    """Why it runs, if it does."""
