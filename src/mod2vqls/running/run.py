"""One call of `solve`: its budget, its record, and the only way from a method to a back end."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from mod2vqls.backends.base import Backend, Estimate, Readout, Simulating
from mod2vqls.backends.journal.replay import Journal
from mod2vqls.circuits.record import Buildable, Circuit
from mod2vqls.circuits.trial import Trial
from mod2vqls.errors import SolverWarning
from mod2vqls.gf2.bits import unpack
from mod2vqls.problem import Problem
from mod2vqls.result import Execution, Result, Status, at_angles
from mod2vqls.running.findings import Findings, Goal
from mod2vqls.running.samples import angles_of, measures_x, shots_of
from mod2vqls.support.caller import warn
from mod2vqls.support.parallel import AnyExecutor
from mod2vqls.support.progress import Progress, Reporter, unreported
from mod2vqls.support.text import counted
from mod2vqls.support.types import Bits, Floats

if TYPE_CHECKING:
    from qiskit import QuantumCircuit

RARELY_FAULTLESS = 0.01
"""Below this chance of no fault, a circuit's signal is within the error of a thousand shots."""
_LONG_EXECUTION_SECONDS = 5.0
_LONG_RUN_SECONDS = 300.0
_MOST_KEPT_ANGLES = 256
"""Of an execution in the history: 10 MB in the longest default run. A callback gets any number."""


class Stop(BaseException):
    """Ends a method from inside an optimizer, past any `except Exception` of the user's."""


class BudgetSpent(Stop):
    pass


@dataclass(frozen=True)
class Final:
    """The circuit that the result stands on, and what it measured."""

    circuit: Circuit
    readout: Readout | None
    cols: int

    def build(self) -> QuantumCircuit:
        return self.circuit.build()

    def inputs(self) -> Bits:
        if self.readout is None:
            return np.zeros((0, self.cols), np.uint8)
        return unpack(self.readout.block[: self.cols], self.readout.shots).T


class Run:
    def __init__(
        self,
        goal: Goal,
        backend: Backend,
        seed: int,
        *,
        max_executions: int | None = None,
        max_shots: int | None = None,
        callback: Callable[[Execution], object] | None = None,
        progress: Reporter | None = None,
        executor: AnyExecutor = None,
    ) -> None:
        self.goal, self.findings = goal, Findings(goal)
        self.backend, self.executor = backend, executor
        self.journal: Journal | None = None
        """The back end again, if it is a journal."""
        self.max_executions, self.max_shots = max_executions, max_shots
        self.progress: Reporter = progress or unreported
        self.reseed(seed)
        self.began = time.perf_counter()
        self.history: list[Execution] = []
        self.notes: list[str] = []
        self.shots = self.products = 0
        self.interrupted = False
        self._latest: Circuit | None = None
        self._sampled: tuple[Circuit, Floats | None, Readout] | None = None
        """The last execution that measured x."""
        self._callback = callback
        self._warned_of_time = self._warned_of_faults = False
        self.begin("", 0)
        self._unwatched: Backend | None = backend

    def reseed(self, seed: int) -> None:
        self.seed = seed
        for stream in "rng", "_job_seeds":
            vars(self).pop(stream, None)

    @cached_property
    def rng(self) -> np.random.Generator:
        return np.random.default_rng([self.seed, 0])

    @cached_property
    def _job_seeds(self) -> np.random.PCG64:
        """Apart from `rng`, so that a replayed job and a fresh one leave the controller alike."""
        return np.random.PCG64([self.seed, 1])

    def begin(self, method: str, executions: int, *, opening: bool = False) -> None:
        """Hand over to a method, which may run so many circuits within the caller's budget.

        An `opening` method has another behind it, and makes way where the journal's run did.
        """
        self.method, self._opening = method, opening
        self.converged: bool | None = None
        self.final: Final | None = None
        self.parameters: Floats | None = None
        self._last = min(len(self.history) + executions, self.max_executions or math.inf)
        self.expected = int(self._last)
        """The total that progress reports show."""

    @property
    def executions_left(self) -> int:
        return int(self._last) - len(self.history)

    def execute(
        self,
        circuits: Sequence[Circuit],
        shots: int,
        score: Callable[[Circuit, Readout], float | None],
    ) -> None:
        """Run circuits as one job, score each and record it. Raises BudgetSpent at the limit."""
        affordable = circuits[: self.affordable(shots)]
        if self._opening and self.replaying and not self._has_paid(circuits[0], shots):
            raise Stop("the journal goes on with the next method")
        # Only now: the cycle keeps the matrix past the run's end.
        if self._unwatched is not None and isinstance(self._unwatched, Simulating):
            self._unwatched.watch(self)
        self._unwatched = None
        if affordable:
            readouts = self.backend.run(affordable, shots, int(self._job_seeds.random_raw()) >> 2)
            self._latest = affordable[-1]
            # The whole job is paid for, so it is all recorded before a callback can stop the run.
            for circuit, readout in zip(affordable, readouts, strict=True):
                self._append(readout, shots, score(circuit, readout), angles_of(circuit))
            if measures_x(self._latest, self.goal):
                self._sampled = self._latest, angles_of(self._latest), readouts[-1]
            self._note_shorter(self._latest, readouts[-1])
            self._announce([*map(angles_of, affordable)])
        if len(affordable) < len(circuits):
            self.affordable(shots)

    @property
    def replaying(self) -> bool:
        """Whether the journal holds more after the last execution."""
        return self.journal is not None and self.journal.goes_on

    def catch_up(
        self,
        circuits: Sequence[Circuit],
        shots: int,
        score: Callable[[Circuit | None, Readout], float | None],
    ) -> Iterator[None]:
        """Before `execute`: use what was paid for at other angles than the method now asks for.

        If the journal lacks one of these circuits, each unused execution of their kind is scored
        and recorded, with a yield after it. Its circuit is None if the journal lacks its angles.
        """
        if self.journal is None:
            return
        self.affordable(shots)
        for circuit, readout in self.journal.recall(circuits, shots):
            self._latest = circuit or self._latest
            self._append(readout, shots, score(circuit, readout), angles := angles_of(circuit))
            self._sampled = circuits[0], angles, readout
            self._announce([angles])
            yield
            self.affordable(shots)

    def expect(self, estimate: Estimate) -> None:
        """Warn, once and before the work, of a simulation that will be long."""
        executions = max(1, self.expected - len(self.history))
        long = min(_LONG_EXECUTION_SECONDS, _LONG_RUN_SECONDS / executions)
        if estimate.slow_way and estimate.seconds > long and not self._warned_of_time:
            self._warned_of_time = True
            warn(estimate.text(executions), SolverWarning)

    def advance(self, done: int, total: int, unit: str = "shots") -> None:
        self.progress(Progress(f"{unit} of execution {len(self.history) + 1}", done, total))

    def weigh_faults(self, circuit: Circuit) -> None:
        """Warn, once and before it is sent, of a circuit that will measure little but noise."""
        if self._warned_of_faults or (faultless := self.backend.faultless(circuit)) is None:
            return
        if faultless.chance < RARELY_FAULTLESS:
            self._warned_of_faults = True
            gates = self.backend.size(circuit).two_qubit_gates
            self.notes.append(
                f"a circuit has {gates:,} two-qubit gates on {self.backend.traits.name}, and "
                f"{faultless}: expect little but random guesses from it"
            )
            warn(self.notes[-1], SolverWarning)

    def record_exact(self, circuit: Circuit, cost: float) -> None:
        self._append(circuit, 0, cost, angles_of(circuit))
        self._announce([angles_of(circuit)])

    def affordable(self, shots: int) -> int:
        """How many more executions of this size the budget allows; raises BudgetSpent for none."""
        if self.executions_left <= 0:
            raise BudgetSpent(f"its budget of {counted(int(self._last), 'execution')} is spent")
        if self.max_shots is None or not shots:
            return self.executions_left
        if self.shots + shots > self.max_shots:
            raise BudgetSpent(f"its budget of {counted(self.max_shots, 'shot')} is spent")
        return min(self.executions_left, (self.max_shots - self.shots) // shots)

    def result(self, problem: Problem) -> Result:
        findings = self.findings
        status = Status.SOLVED if findings.count else Status.NOT_FOUND
        return Result(
            status=status if findings.certificate is None else Status.INCONSISTENT,
            method=self.method,
            solutions=findings.vectors(),
            certificate=findings.certificate,
            converged=self.converged,
            executions=len(self.history),
            shots=self.shots,
            qubits=max((record.qubits for record in self.history), default=0),
            two_qubit_gates=sum(record.two_qubit_gates for record in self.history),
            products=self.products,
            seed=self.seed,
            seconds=time.perf_counter() - self.began,
            interrupted=self.interrupted,
            notes=problem.noting(self.notes),
            history=tuple(self.history),
            parameters=self.parameters,
            likeliest=self._likeliest(),
            nullity=findings.nullity,
            _problem=problem,
            _samples=None if self._sampled is None else shots_of(*self._sampled, self.goal),
            _final=self.final,
            _sent=self.sent(),
        )

    def sent(self) -> Buildable | None:
        """The last circuit that ran, as the back end received it."""
        return None if self._latest is None else self.backend.as_sent(self._latest)

    def _note_shorter(self, circuit: Circuit, readout: Readout) -> None:
        if not (isinstance(circuit, Trial) and circuit.template.simplify):
            return
        if (sent := readout.two_qubit_gates) < (paper := circuit.two_qubit_gates):
            note = (
                f"the circuit was shortened classically, from A alone: {sent:,} two-qubit gates "
                f"were sent, where the paper's has {paper:,}"
            )
            if note not in self.notes:
                self.notes.append(note)

    def _likeliest(self) -> Bits | None:
        readout = None if self.final is None else self.final.readout
        if readout is None or self.parameters is None or not self.findings.count:
            return None
        return self.findings.commonest(readout.block[: self.goal.matrix.cols], readout.shots)

    def _has_paid(self, circuit: Circuit, shots: int) -> bool:
        return self.journal is not None and self.journal.holds(circuit, shots)

    def _append(
        self, size: Readout | Circuit, shots: int, cost: float | None, angles: Floats | None
    ) -> None:
        index, held = len(self.history) + 1, self.findings.count
        self.shots += shots
        record = Execution(index, self.method, shots, cost, held, size.qubits, size.two_qubit_gates)
        few = angles is not None and len(angles) <= _MOST_KEPT_ANGLES
        self.history.append(at_angles(record, angles if few else None))

    def _announce(self, angles: list[Floats | None]) -> None:
        """Of the latest executions, which had these angles."""
        for record, own in zip(self.history[-len(angles) :], angles, strict=True):
            self.progress(Progress(self.method, record.index, max(record.index, self.expected)))
            if self._callback is not None:
                self._callback(at_angles(record, own))
