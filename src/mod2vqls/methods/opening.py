"""The circuits that a run opens with, without the run."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from mod2vqls.backends.base import Readout
from mod2vqls.backends.builtin.simulator import Simulator
from mod2vqls.circuits.adaptive import Probe
from mod2vqls.circuits.record import Circuit
from mod2vqls.errors import InputError
from mod2vqls.inputs.arguments import check_integer
from mod2vqls.methods.method import QuantumMethod
from mod2vqls.methods.quantum.adaptive import Adaptive
from mod2vqls.methods.solver import Solver
from mod2vqls.running.run import Run, Stop

if TYPE_CHECKING:
    from qiskit import QuantumCircuit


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


def probe_of(solver: Solver, equation: int, *, sent: bool = False) -> QuantumCircuit:
    """The adaptive probe of an equation, counted from 1, after noiseless earlier probes."""
    row = check_integer("--probe", equation, most=solver.run.goal.matrix.rows) - 1
    catcher = _Catcher(solver.run, row)
    method = solver.stages[0][0].method
    (method if isinstance(method, Adaptive) else Adaptive())._rehearse(solver.run, catcher)
    if catcher.caught is None:
        raise InputError(f"equation {equation} is empty or comes after the last probe")
    return _built(solver, catcher.caught, sent)


def first_circuit(solver: Solver, *, sent: bool = False) -> QuantumCircuit:
    """The method's own, or else the first probe."""
    method = solver.stages[0][0].method
    first = method._first_circuit(solver.run) if isinstance(method, QuantumMethod) else None
    return probe_of(solver, 1, sent=sent) if first is None else _built(solver, first, sent)


def _built(solver: Solver, record: Circuit, sent: bool) -> QuantumCircuit:
    """As the method describes it or, if `sent`, as the back end would receive it."""
    return (solver.run.backend.as_sent(record) if sent else record).build()
