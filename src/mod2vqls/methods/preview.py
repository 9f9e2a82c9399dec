"""What a run would send, without sending it."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING

from mod2vqls.backends.base import Backend, Readout, Size
from mod2vqls.backends.builtin.simulator import Simulator
from mod2vqls.circuits.adaptive import Probe
from mod2vqls.circuits.record import Circuit
from mod2vqls.errors import InputError
from mod2vqls.inputs.arguments import check_integer
from mod2vqls.methods.quantum.adaptive import Adaptive
from mod2vqls.methods.quantum.variational import Variational
from mod2vqls.methods.solver import Solver
from mod2vqls.running.run import Run, Stop

if TYPE_CHECKING:
    from qiskit import QuantumCircuit


@dataclass(frozen=True)
class Preview:
    method: str
    backend: str
    qubits: int
    depth: int
    two_qubit_gates: int
    """These three are the largest over the run's circuits, as transpiled."""
    max_executions: int
    max_shots: int


class _Rehearsal(Simulator):
    """Answers as the built-in simulator, and notes each circuit's size on the real back end."""

    def __init__(self, backend: Backend) -> None:
        self._backend = backend
        self.sizes: list[Size] = []

    def run(self, circuits: Sequence[Circuit], shots: int, seed: int) -> list[Readout]:
        self.sizes += map(self._backend.size, circuits)
        return super().run(circuits, shots, seed)


def preview(solver: Solver) -> Preview:
    """The adaptive circuits depend on earlier readings, so they are rehearsed without noise."""
    run, rehearsal = solver.run, _Rehearsal(solver.run.backend)
    executions = shots = 0
    for stage, plan in solver.stages:
        if isinstance(stage.method, Variational):
            rehearsal.sizes.append(run.backend.size(stage.method._first_trial(run)))
        elif isinstance(stage.method, Adaptive):
            _rehearse(run, rehearsal)
        else:
            raise InputError(f"the method {stage.method.name} is classical: it sends no circuit")
        executions += solver.allowance(stage, plan)
        shots += solver.allowance(stage, plan) * plan.shots_each
    executions = min(executions, run.max_executions or executions)
    heaviest = executions * max(plan.shots_each for _, plan in solver.stages)
    qubits, depth, gates = map(max, zip(*rehearsal.sizes, strict=True))
    return Preview(
        method=", then ".join(stage.method.name for stage, _ in solver.stages),
        backend=run.backend.traits.name,
        qubits=qubits,
        depth=depth,
        two_qubit_gates=gates,
        max_executions=executions,
        max_shots=min(shots, heaviest, run.max_shots or shots),
    )


class _Catcher(Simulator):
    """Answers as the built-in simulator until the probe of one equation comes by."""

    def __init__(self, run: Run, row: int) -> None:
        self._matrix, self._row = run.goal.matrix, row
        self.caught: Probe | None = None

    def run(self, circuits: Sequence[Circuit], shots: int, seed: int) -> list[Readout]:
        probe = circuits[0]
        if isinstance(probe, Probe) and probe.matrix is self._matrix and probe.row == self._row:
            self.caught = probe
            raise Stop
        return super().run(circuits, shots, seed)


def probe_of(solver: Solver, equation: int) -> QuantumCircuit:
    """The adaptive probe of an equation, counted from 1, after noiseless earlier probes."""
    row = check_integer("--probe", equation, most=solver.run.goal.matrix.rows) - 1
    catcher = _Catcher(solver.run, row)
    _rehearse(solver.run, catcher)
    if catcher.caught is None:
        raise InputError(f"equation {equation} is empty or comes after the last probe")
    return catcher.caught.build()


def _rehearse(run: Run, simulator: Simulator) -> None:
    stand_in, method = Run(run.goal, simulator, run.seed), Adaptive()
    stand_in.begin(method.name, method._plan(stand_in).executions)
    with suppress(Stop):
        method._solve(stand_in)
