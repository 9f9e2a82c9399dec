"""The adaptive method's two circuits. Each is valid until its network changes."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from mod2vqls.circuits.block import append_block, blank_circuit, check_buildable, measure_first
from mod2vqls.circuits.network import FanIn, Network
from mod2vqls.circuits.record import DeviceForm
from mod2vqls.gf2.bits import unpack
from mod2vqls.gf2.matrix import Matrix
from mod2vqls.support.types import Bits

if TYPE_CHECKING:
    from qiskit import QuantumCircuit


@dataclass(frozen=True, eq=False)
class Probe:
    """Reads one equation, by phase kick-back, as it stands on the states of the network.

    A shot gives a bit for each input and then the flag's; pivots are not measured and read 0. Only
    the equation's own output qubit is present: the others would sit in |+> and do nothing.
    """

    matrix: Matrix
    b: Bits
    network: Network
    row: int

    @property
    def qubits(self) -> int:
        return self.matrix.cols + 2

    @property
    def two_qubit_gates(self) -> int:
        weight = int(self.matrix.row_weights[self.row]) + int(self.b[self.row])
        return 2 * self.network.cnots + weight

    @property
    def bits(self) -> int:
        return self.matrix.cols + 1

    def identity(self) -> tuple[object, ...]:
        return self.qubits, self.two_qubit_gates, self.row, self.network.pivots[: self.network.size]

    def build(self) -> QuantumCircuit:
        check_buildable(self.two_qubit_gates)
        n = self.matrix.cols
        circuit = blank_circuit({"qx": n, "qflag": 1, "qy": 1}, {"xs": n, "flag": 1})
        place = {qubit: qubit for qubit in range(n + 1)}
        for qubit in self._kick_back(circuit, place, self._support(), self.network.fan_ins()):
            circuit.measure(qubit, qubit)
        return circuit

    def for_device(self) -> DeviceForm:
        """Only the qubits and CNOTs that can affect the reading."""
        support = self._support()
        fan_ins = self.network.simplified(support)
        always_zero = {pivot for pivot, controls in fan_ins if not controls}
        support = [qubit for qubit in support if qubit not in always_zero]
        used = sorted({*support, *(qubit for _, controls in fan_ins for qubit in controls)})
        place = {qubit: k for k, qubit in enumerate(used)}
        fan_ins = [(pivot, controls) for pivot, controls in fan_ins if pivot in place]
        # With nothing left to read, the flag stands in, so that there is a circuit to run.
        place = place or {self.matrix.cols: 0}
        measured = int(self.network.free[list(place)].sum())
        circuit = blank_circuit({"qx": len(place), "qy": 1}, {"xs": measured})
        free = self._kick_back(circuit, place, support, fan_ins)
        circuit.measure([place[qubit] for qubit in free], range(measured))
        return DeviceForm(circuit, np.empty(0), free)

    def _support(self) -> list[int]:
        row = unpack(self.matrix.packed_row(self.row), self.matrix.cols)
        return [int(qubit) for qubit in np.flatnonzero(np.append(row, self.b[self.row]))]

    def _kick_back(
        self,
        circuit: QuantumCircuit,
        place: dict[int, int],
        support: list[int],
        fan_ins: list[FanIn],
    ) -> list[int]:
        """Add the gates, with each qubit at its `place`; return the qubits to measure."""
        output = len(place)
        free = [qubit for qubit in place if self.network.free[qubit]]
        cnots = [(place[c], place[pivot]) for pivot, controls in fan_ins for c in controls]
        circuit.x(output)
        circuit.h([output, *(place[qubit] for qubit in free)])
        for gate in (*cnots, *((place[qubit], output) for qubit in support), *reversed(cnots)):
            circuit.cx(*gate)
        circuit.h([place[qubit] for qubit in free])
        return free


@dataclass(frozen=True, eq=False)
class Superposition:
    """The uniform superposition of the solutions of the probed equations. A shot gives x."""

    matrix: Matrix
    network: Network

    @property
    def qubits(self) -> int:
        return self.matrix.cols + self.matrix.rows + 1

    @property
    def two_qubit_gates(self) -> int:
        return self.network.cnots + self.matrix.nonzeros

    @property
    def bits(self) -> int:
        return self.matrix.cols

    def identity(self) -> tuple[object, ...]:
        return self.qubits, self.two_qubit_gates, -1, self.network.pivots[: self.network.size]

    def build(self) -> QuantumCircuit:
        """Inputs and outputs stand as in the variational circuit; the flag is the last qubit."""
        check_buildable(self.two_qubit_gates)
        m, n = self.matrix.rows, self.matrix.cols
        circuit = blank_circuit({"qx": n, "qy": m, "qflag": 1}, {"xs": n, "ys": m})
        circuit.x(n + m)
        self._spread(circuit)
        for pivot, controls in self.network.fan_ins():
            for control in controls:
                circuit.cx(n + m if control == n else control, pivot)
        append_block(circuit, self.matrix)
        measure_first(circuit, n + m)
        return circuit

    def for_device(self) -> DeviceForm:
        """The inputs alone: the flag is always 1, and the controller checks x and ignores y."""
        n = self.matrix.cols
        circuit = blank_circuit({"qx": n}, {"xs": n})
        self._spread(circuit)
        for pivot, controls in self.network.simplified(range(n)):
            for control in controls:
                if control == n:
                    circuit.x(pivot)
                else:
                    circuit.cx(control, pivot)
        measure_first(circuit, n)
        return DeviceForm(circuit, np.empty(0), range(n))

    def _spread(self, circuit: QuantumCircuit) -> None:
        for qubit in np.flatnonzero(self.network.free[:-1]).tolist():
            circuit.h(qubit)
