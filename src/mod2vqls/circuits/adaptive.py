"""The adaptive method's circuits. Each keeps its network as it was when the record was made."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from mod2vqls.circuits.block import append_block, blank_circuit, measure_first
from mod2vqls.circuits.network import FanIn, Network
from mod2vqls.circuits.record import DeviceForm
from mod2vqls.circuits.synthesis.route import check_buildable
from mod2vqls.gf2.bits import unpack
from mod2vqls.gf2.matrix import Matrix
from mod2vqls.support.types import Bits, Floats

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
    simplify: bool = True

    def __post_init__(self) -> None:
        object.__setattr__(self, "network", self.network.snapshot())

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
        return _identity(self, self.row)

    def build(self) -> QuantumCircuit:
        check_buildable(self.two_qubit_gates)
        n = self.matrix.cols
        circuit = blank_circuit({"qx": n, "qflag": 1, "qy": 1}, {"xs": n, "flag": 1})
        place = {qubit: qubit for qubit in range(n + 1)}
        for qubit in self._kick_back(circuit, place, self._support(), self.network.fan_ins()):
            circuit.measure(qubit, qubit)
        return circuit

    def for_device(self) -> DeviceForm:
        return self._device_form

    @cached_property
    def _device_form(self) -> DeviceForm:
        if self.simplify:
            place, support, fan_ins = self._light_cone()
        else:
            place = {qubit: qubit for qubit in range(self.bits)}
            support, fan_ins = self._support(), self.network.fan_ins()
        measured = int(self.network.free[list(place)].sum())
        circuit = blank_circuit({"qx": len(place), "qy": 1}, {"xs": measured})
        free = self._kick_back(circuit, place, support, fan_ins)
        circuit.measure([place[qubit] for qubit in free], range(measured))
        return DeviceForm(circuit, np.empty(0), free)

    def _light_cone(self) -> tuple[dict[int, int], list[int], list[FanIn]]:
        """Only the qubits and CNOTs that can affect the reading."""
        support = self._support()
        fan_ins = self.network.simplified(support)
        always_zero = {pivot for pivot, controls in fan_ins if not controls}
        support = [qubit for qubit in support if qubit not in always_zero]
        used = sorted({*support, *(qubit for _, controls in fan_ins for qubit in controls)})
        place = {qubit: k for k, qubit in enumerate(used)}
        fan_ins = [(pivot, controls) for pivot, controls in fan_ins if pivot in place]
        # With nothing left to read, the flag stands in, so that there is a circuit to run.
        return place or {self.matrix.cols: 0}, support, fan_ins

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
    simplify: bool = True

    def __post_init__(self) -> None:
        object.__setattr__(self, "network", self.network.snapshot())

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
        return _identity(self, -1)

    def build(self, angles: Iterable[object] | None = None) -> QuantumCircuit:
        """Inputs and outputs stand as in the variational circuit; the flag is the last qubit."""
        check_buildable(self.two_qubit_gates)
        m, n = self.matrix.rows, self.matrix.cols
        circuit = blank_circuit({"qx": n, "qy": m, "qflag": 1}, {"xs": n, "ys": m})
        self._prepare(circuit, angles, self.network.fan_ins(), flag=n + m)
        append_block(circuit, self.matrix)
        measure_first(circuit, n + m)
        return circuit

    def for_device(self) -> DeviceForm:
        return DeviceForm(self._uniform, np.empty(0), range(self.bits))

    @cached_property
    def _uniform(self) -> QuantumCircuit:
        return self._without_outputs(None)

    @cached_property
    def _unbound(self) -> QuantumCircuit:
        from qiskit.circuit import ParameterVector

        return self._without_outputs(ParameterVector("theta", self.bits - self.network.size))

    def _without_outputs(self, angles: Iterable[object] | None) -> QuantumCircuit:
        """The controller checks x and ignores y. Simplified, the flag goes too: it is always 1."""
        n = self.matrix.cols
        circuit = blank_circuit({"qx": n, "qflag": int(not self.simplify)}, {"xs": n})
        if self.simplify:
            self._prepare(circuit, angles, self.network.simplified(range(n)), flag=None)
        else:
            self._prepare(circuit, angles, self.network.fan_ins(), flag=n)
        measure_first(circuit, n)
        return circuit

    def _prepare(
        self,
        circuit: QuantumCircuit,
        angles: Iterable[object] | None,
        fan_ins: list[FanIn],
        flag: int | None,
    ) -> None:
        """H on each free qubit, or RY by its angle; then the fan-ins."""
        if flag is not None:
            circuit.x(flag)
        free = np.flatnonzero(self.network.free[:-1]).tolist()
        if angles is None:
            for qubit in free:
                circuit.h(qubit)
        else:
            for qubit, angle in zip(free, angles, strict=True):
                circuit.ry(angle, qubit)
        for pivot, controls in fan_ins:
            for control in controls:
                if control < self.matrix.cols:
                    circuit.cx(control, pivot)
                elif flag is None:
                    circuit.x(pivot)
                else:
                    circuit.cx(flag, pivot)


@dataclass(frozen=True, eq=False)
class Tilted:
    """A superposition with an RY in place of each H: the same solutions, at other odds."""

    state: Superposition
    angles: Floats
    """One for each free qubit, in order."""

    @property
    def qubits(self) -> int:
        return self.state.qubits

    @property
    def two_qubit_gates(self) -> int:
        return self.state.two_qubit_gates

    @property
    def bits(self) -> int:
        return self.state.bits

    def identity(self) -> tuple[object, ...]:
        # Rounded, so that another machine's last digits still match a journal.
        return *_identity(self.state, -2), np.round(self.angles * 1e6)

    def build(self) -> QuantumCircuit:
        return self.state.build(self.angles)

    def for_device(self) -> DeviceForm:
        return DeviceForm(self.state._unbound, self.angles, range(self.bits))


def _identity(record: Probe | Superposition, row: int) -> tuple[object, ...]:
    """Journals hold these, so the simplified form's must stay as it is."""
    network = record.network
    parts = record.qubits, record.two_qubit_gates, row, network.pivots[: network.size]
    return parts if record.simplify else (*parts, -1, -1)
