"""What a run would send, without sending it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from mod2vqls.backends.base import Backend, Faultless, Readout, Simulating, Size
from mod2vqls.backends.builtin.simulator import Simulator
from mod2vqls.circuits.record import Circuit
from mod2vqls.errors import InputError
from mod2vqls.methods.method import QuantumMethod
from mod2vqls.methods.solver import Solver
from mod2vqls.support.text import plain


@dataclass(frozen=True)
class DryRun:
    """What `dry_run` returns. Printed, it reads as the command's `--dry-run`."""

    method: str
    backend: str
    qubits: int
    depth: int
    two_qubit_gates: int
    """These three are the largest over the run's circuits, as transpiled."""
    max_executions: int
    max_shots: int
    max_jobs: int
    rehearsed_jobs: int | None
    """What the rehearsal took, if it was of the whole run."""
    billing: str | None
    notes: tuple[str, ...]
    fault_free: float | None = None
    """The least chance, over the circuits, that a shot meets no fault. None without noise."""

    @property
    def executions(self) -> int:
        """The most that the run may use, as for the next two."""
        return self.max_executions

    @property
    def shots(self) -> int:
        return self.max_shots

    @property
    def jobs(self) -> int:
        return self.max_jobs

    def __str__(self) -> str:
        rehearsed = self.rehearsed_jobs
        likely = "" if rehearsed is None else f"; a rehearsal without noise took {rehearsed:,}"
        lines = (
            f"dry run of {self.method} on {self.backend}: no job was sent",
            f"largest circuit, as it would run: {self.qubits:,} qubits, depth {self.depth:,}, "
            f"{self.two_qubit_gates:,} two-qubit gates",
            *([] if self.fault_free is None else [str(Faultless(self.fault_free))]),
            f"at most: {self.executions:,} executions, {self.shots:,} shots",
            f"jobs: at most {self.jobs:,}{likely}",
            *([] if self.billing is None else [f"price: {self.billing}"]),
            *(f"note: {line}" for line in self.notes),
        )
        return "\n".join(map(plain, lines))


class _Rehearsal(Simulator):
    """Answers as the built-in simulator, and notes each circuit's size on the real back end."""

    def __init__(self, backend: Backend) -> None:
        self._backend = backend
        self.sizes: list[Size] = []
        self.chances: list[Faultless] = []
        self.jobs = 0
        self.latest: Circuit | None = None

    def size(self, circuit: Circuit) -> Size:
        self.latest = circuit
        self.sizes.append(self._backend.size(circuit))
        self.chances += filter(None, [self._backend.faultless(circuit)])
        return self.sizes[-1]

    def run(self, circuits: Sequence[Circuit], shots: int, seed: int) -> list[Readout]:
        self.jobs += -(-len(circuits) // self._backend.traits.circuits_per_job(shots))
        for circuit in circuits:
            self.size(circuit)
        return super().run(circuits, shots, seed)


def preview(solver: Solver) -> DryRun:
    """The adaptive circuits depend on earlier readings, so they are rehearsed without noise."""
    run, rehearsal = solver.run, _Rehearsal(solver.run.backend)
    executions = shots = jobs = 0
    whole = True
    notes = [stage.note for stage, _ in solver.stages[:1] if stage.note is not None]
    for stage, plan in solver.stages:
        if not isinstance(stage.method, QuantumMethod):
            raise InputError(f"the method {stage.method.name} is classical: it sends no circuit")
        stage.method._rehearse(run, rehearsal)
        most = solver.allowance(stage, plan)
        executions, shots = executions + most, shots + most * plan.shots_each
        if isinstance(run.backend, Simulating) and rehearsal.latest is not None:
            estimate = run.backend.estimate(rehearsal.latest, plan.shots_each)
            notes += [estimate.text(most)] if estimate.slow_way else []
        whole &= stage.method._exhaustive
        jobs += stage.method._jobs(run, min(most, run.max_executions or most))
    executions = min(executions, run.max_executions or executions)
    heaviest = executions * max(plan.shots_each for _, plan in solver.stages)
    notes += filter(None, [run.backend.traits.pace(min(jobs, executions))])
    qubits, depth, gates = map(max, zip(*rehearsal.sizes, strict=True))
    faultless = min(rehearsal.chances, default=None)
    if faultless is not None and faultless.assumed is not None:
        notes.append(f"the chance of no fault assumes {faultless.assumed}")
    return DryRun(
        method=", then ".join(stage.method.name for stage, _ in solver.stages),
        backend=run.backend.traits.name,
        qubits=qubits,
        depth=depth,
        two_qubit_gates=gates,
        max_executions=executions,
        max_shots=min(shots, heaviest, run.max_shots or shots),
        max_jobs=min(jobs, executions),
        rehearsed_jobs=rehearsal.jobs if whole else None,
        billing=run.backend.traits.billing,
        notes=tuple(notes),
        fault_free=None if faultless is None else faultless.chance,
    )
