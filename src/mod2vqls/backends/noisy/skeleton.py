"""Split a transpiled circuit into a noisy Clifford circuit, its skeleton, and rotations.

The skeleton is the circuit with every parameter at 0. Each rotation is carried back through it to
the start, where it turns about a Pauli string, and so is each measurement. A Pauli error then does
two things only: it flips some measured bits, and it reverses the later rotations that it
anticommutes with. Neither depends on the angles, so Stim can sample both.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import stim
from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction, Gate, ParameterExpression
from qiskit.quantum_info import Operator

from mod2vqls.backends.noisy import transfer
from mod2vqls.backends.noisy.channels import Errors, Qubits
from mod2vqls.support.types import Floats

_AXES = {"rx": 1, "ry": 2, "rz": 3, "p": 3, "u1": 3}
_INTACT = np.ones(4)
_NEGLIGIBLE = 1e-12


class NotClifford(Exception):
    """The circuit does not split."""


class Rotation(NamedTuple):
    pauli: stim.PauliString
    """Its axis, at the start of the circuit."""
    record: int
    """The skeleton's measurement that flips when an error reverses it."""
    slopes: dict[int, float]
    """Its angle is the sum of these multiples of the circuit's parameters."""


class Reading(NamedTuple):
    pauli: stim.PauliString
    """What is measured, at the start of the circuit."""
    record: int


class Skeleton(NamedTuple):
    circuit: stim.Circuit
    rotations: list[Rotation]
    readings: list[Reading]
    """One for each classical bit."""


def skeleton_of(circuit: QuantumCircuit, errors: Errors) -> Skeleton:
    """Raises NotClifford."""
    walk = _Walk(circuit, errors)
    index = {qubit: k for k, qubit in enumerate(circuit.qubits)}
    for step in circuit.data:
        if step.name != "barrier":
            walk.take(step, tuple([index[qubit] for qubit in step.qubits]))
    if len(walk.readings) < circuit.num_clbits:
        raise NotClifford
    readings = [walk.readings[bit] for bit in range(circuit.num_clbits)]
    return Skeleton(stim.Circuit("\n".join(walk.lines)), walk.rotations, readings)


@dataclass(slots=True)
class _Pending:
    """Gates on one or two qubits that are not yet in the skeleton."""

    qubits: Qubits
    gates: Floats
    fidelities: Floats
    """Of their errors, moved to before them all."""

    def add(self, gate: Floats, fidelities: Floats) -> None:
        self.gates = gate @ self.gates
        self.fidelities = self.fidelities * (fidelities @ np.square(self.gates))


class _Walk:
    def __init__(self, circuit: QuantumCircuit, errors: Errors) -> None:
        self.lines: list[str] = []
        self.rotations: list[Rotation] = []
        self.readings: dict[int, Reading] = {}
        self._circuit, self._errors = circuit, errors
        self._parameters = {parameter: k for k, parameter in enumerate(circuit.parameters)}
        self._pending = {
            q: _Pending((q,), transfer.IDLE, _INTACT) for q in range(len(circuit.qubits))
        }
        """A measured qubit has no entry."""
        self._inverse = stim.Tableau(circuit.num_qubits)
        self._gates: dict[tuple[object, ...], Floats] = {}
        self._channels: dict[tuple[str, Qubits], Floats] = {}

    def take(self, step: CircuitInstruction, qubits: Qubits) -> None:
        if len(qubits) not in (1, 2) or not all(qubit in self._pending for qubit in qubits):
            raise NotClifford
        if step.name == "measure":
            bit = self._circuit.find_bit(step.clbits[0]).index
            if bit in self.readings:
                raise NotClifford
            self.readings[bit] = self._read(qubits[0], 3, self._errors.readout(qubits[0]))
            del self._pending[qubits[0]]
            return
        gate = self._rotate(step, qubits[0]) if step.is_parameterized() else self._constant(step)
        if (fidelities := self._channels.get(key := (step.name, qubits))) is None:
            fidelities = self._channels[key] = self._errors.fidelities(*key)
        if len(qubits) == 1:
            self._add_single(qubits[0], gate, fidelities)
        else:
            self._add_pair(qubits, gate, fidelities)

    def _constant(self, step: CircuitInstruction) -> Floats:
        key = step.name, *(step.params if step.is_standard_gate() else [object()])
        if key not in self._gates:
            if not isinstance(step.operation, Gate):
                raise NotClifford
            self._gates[key] = transfer.of_unitary(Operator(step.operation).data)
        return self._gates[key]

    def _rotate(self, step: CircuitInstruction, qubit: int) -> Floats:
        """Note the part that the parameters turn, and return the gate that is left."""
        if step.name not in _AXES:
            raise NotClifford
        angle, axis = step.params[0], _AXES[step.name]
        slopes = {self._parameters[p]: _number(angle.gradient(p)) for p in angle.parameters}
        self.rotations.append(Rotation(*self._read(qubit, axis, 0), slopes))
        return transfer.of_rotation(axis, _number(angle.bind(dict.fromkeys(angle.parameters, 0))))

    def _add_single(self, qubit: int, gate: Floats, fidelities: Floats) -> None:
        pending = self._pending[qubit]
        if len(pending.qubits) == 2:
            order = 1 if qubit == pending.qubits[0] else -1
            gate = transfer.side_by_side(*(gate, transfer.IDLE)[::order])
            fidelities = np.outer(*(fidelities, _INTACT)[::order]).ravel()
        pending.add(gate, fidelities)

    def _add_pair(self, qubits: Qubits, gate: Floats, fidelities: Floats) -> None:
        pair, other = self._pending[qubits[0]], self._pending[qubits[1]]
        if pair is not other:
            if len(pair.qubits) + len(other.qubits) > 2:
                raise NotClifford
            both = (pair.fidelities[:, None] * other.fidelities).ravel()
            pair = _Pending(qubits, transfer.side_by_side(pair.gates, other.gates), both)
        elif pair.qubits != qubits:
            order = transfer.SWAPPED
            gate, fidelities = gate[order][:, order], fidelities[order]
        pair.add(gate, fidelities)
        if (parts := transfer.split(pair.gates)) is None:
            self._pending.update(dict.fromkeys(qubits, pair))
            return
        self._write_errors(pair)
        self.lines.append(parts[0].lines.format(*pair.qubits))
        self._inverse.prepend(parts[0].inverse, pair.qubits)
        for qubit, rest in zip(pair.qubits, parts[1:], strict=True):
            self._pending[qubit] = _Pending((qubit,), rest, _INTACT)

    def _read(self, qubit: int, axis: int, flip: float) -> Reading:
        """Have Stim record whether an error has flipped this axis of the qubit."""
        pending, inverse = self._pending[qubit], self._inverse
        if len(pending.qubits) == 2 or (source := transfer.origin(pending.gates, axis)) is None:
            raise NotClifford
        axis, sign = source
        self._write_errors(pending)
        pending.fidelities = _INTACT
        self.lines.append(f"M{'IXYZ'[axis]}({flip}) {'!' * (sign < 0)}{qubit}")
        pauli = (inverse.x_output, inverse.y_output, inverse.z_output)[axis - 1](qubit)
        return Reading(pauli * sign, len(self.rotations) + len(self.readings))

    def _write_errors(self, pending: _Pending) -> None:
        chances, qubits = transfer.fault_chances(pending.fidelities).tolist(), pending.qubits
        if (total := sum(chances)) < _NEGLIGIBLE:
            return
        if max(chances) - min(chances) < _NEGLIGIBLE:  # Stim draws these several times faster.
            channel = f"DEPOLARIZE{len(qubits)}({min(total, 1.0)})"
        else:
            listed = ",".join([f"{chance:.8e}" for chance in chances])
            channel = f"PAULI_CHANNEL_{len(qubits)}({listed})"
        self.lines.append(f"{channel} {' '.join(map(str, qubits))}")


def _number(value: ParameterExpression | complex) -> float:
    try:
        return complex(value).real
    except TypeError:  # The angle is not linear in the parameters.
        raise NotClifford from None
