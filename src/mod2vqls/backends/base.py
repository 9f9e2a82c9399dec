"""The protocol between the methods and whatever runs their circuits."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol, runtime_checkable

from mod2vqls.circuits.record import Buildable, Circuit
from mod2vqls.errors import InputError
from mod2vqls.support.text import counted
from mod2vqls.support.types import Words


@dataclass(frozen=True, eq=False, slots=True)
class Readout:
    """What one execution measured, and the size of the circuit that really ran."""

    block: Words
    """A row for each of the circuit's bits; shot s is bit s of every row."""
    shots: int
    qubits: int
    two_qubit_gates: int


class Size(NamedTuple):
    qubits: int
    depth: int
    two_qubit_gates: int


class Faultless(NamedTuple):
    """The chance that a shot meets no fault in its gates and its readout."""

    chance: float
    assumed: str | None = None
    """The errors that were taken, for a back end that states none."""

    def __str__(self) -> str:
        chance = f"{self.chance:.2g}" if self.chance else "0, or all but"
        assumed = "" if self.assumed is None else f", assuming {self.assumed}"
        return f"the chance that a shot meets no fault is {chance}{assumed}"


@dataclass(frozen=True, kw_only=True)
class Traits:
    name: str
    noisy: bool | None
    """None when there is no telling."""
    remote: bool = False
    """Whether jobs leave this machine, and so may cost money."""
    most_shots: int = 2**24
    """The most that one execution may have."""
    most_circuits: int = 2**31
    most_job_shots: int = 2**62
    """These two limit one job."""
    billing: str | None = None
    """What a dry run should say about the price."""
    jobs_a_minute: int | None = None
    """The most submissions that the service takes, if it says."""

    def pace(self, jobs: int) -> str | None:
        """What a dry run should say about the rate limit."""
        if self.jobs_a_minute is None or jobs <= self.jobs_a_minute:
            return None
        minutes = (jobs - 1) // self.jobs_a_minute
        return (
            f"{self.name} takes {self.jobs_a_minute} jobs a minute, so {jobs:,} jobs take at least "
            f"{counted(minutes, 'minute')}, besides the queue; the wait counts against max_wait"
        )

    def circuits_per_job(self, shots: int) -> int:
        return max(1, min(self.most_circuits, self.most_job_shots // max(shots, 1)))


def refuse_debias(debias: bool | None, name: str) -> None:
    """Only IonQ debiases. Every other back end does as `debias=False` asks."""
    if debias:
        raise InputError(f"debias is a setting of IonQ's devices, not of {name}")


class JobLog(Protocol):
    """Hears what becomes of one remote job, so that a later run can fetch it."""

    def sending(self, tag: str) -> None:
        """Called before anything is sent."""

    def confirmed(self, job: str) -> None: ...

    def lost(self) -> None:
        """It will never give a result."""


class Backend(Protocol):
    @property
    def traits(self) -> Traits: ...

    def check(self, circuit: Circuit, shots: int) -> None:
        """Raise InputError, before anything is sent, if the circuit cannot run here."""

    def size(self, circuit: Circuit) -> Size:
        """The circuit as it would run here."""

    def faultless(self, circuit: Circuit) -> Faultless | None:
        """Of the circuit as it would run here. None on a back end without noise."""

    def as_sent(self, circuit: Circuit) -> Buildable:
        """The circuit as this back end receives it. The value can be pickled."""

    def run(self, circuits: Sequence[Circuit], shots: int, seed: int) -> list[Readout]:
        """Run a batch as one job. Its circuits differ only in their parameters."""


class Estimate(NamedTuple):
    """How long a simulator expects one execution to take."""

    slow_way: str | None
    """How it simulates, if that takes time exponential in the qubits."""
    seconds: float
    what: str = "this noise"

    def text(self, executions: int) -> str:
        text = f"simulating {self.what} takes {self.slow_way}: roughly {_time(self.seconds)}"
        if executions < 2:
            return text
        whole = _time(self.seconds * executions)
        return f"{text} for each of up to {executions:,} executions, {whole} in all"


def _time(seconds: float) -> str:
    for unit, length in ("days", 86_400), ("hours", 3600), ("minutes", 60):
        if seconds >= 2 * length:
            return f"{seconds / length:,.0f} {unit}"
    return f"{seconds:.1g} s" if seconds < 1 else f"{seconds:.0f} s"


class Watcher(Protocol):
    def expect(self, estimate: Estimate) -> None:
        """Called before each job."""

    def advance(self, done: int, total: int, unit: str = "shots") -> None:
        """Called during a long job."""


@runtime_checkable
class Simulating(Protocol):
    """A back end whose work is done here, and can be long."""

    def estimate(self, circuit: Circuit, shots: int) -> Estimate: ...

    def watch(self, watcher: Watcher) -> None: ...
