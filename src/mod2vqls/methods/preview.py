"""What a run would send, without sending it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from mod2vqls.backends.base import Backend, Readout, Size
from mod2vqls.backends.builtin.simulator import Simulator
from mod2vqls.circuits.record import Circuit
from mod2vqls.errors import InputError
from mod2vqls.methods.method import QuantumMethod
from mod2vqls.methods.solver import Solver

if TYPE_CHECKING:
    pass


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

    def size(self, circuit: Circuit) -> Size:
        self.sizes.append(self._backend.size(circuit))
        return self.sizes[-1]

    def run(self, circuits: Sequence[Circuit], shots: int, seed: int) -> list[Readout]:
        for circuit in circuits:
            self.size(circuit)
        return super().run(circuits, shots, seed)


def preview(solver: Solver) -> Preview:
    """The adaptive circuits depend on earlier readings, so they are rehearsed without noise."""
    run, rehearsal = solver.run, _Rehearsal(solver.run.backend)
    executions = shots = 0
    for stage, plan in solver.stages:
        if not isinstance(stage.method, QuantumMethod):
            raise InputError(f"the method {stage.method.name} is classical: it sends no circuit")
        stage.method._rehearse(run, rehearsal)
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
