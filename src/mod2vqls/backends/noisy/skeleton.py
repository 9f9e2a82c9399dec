"""Split a transpiled circuit into a noisy Clifford circuit, its skeleton, and rotations.

The skeleton is the circuit with every parameter at 0. Each rotation is carried back through it to
the start, where it turns about a Pauli string, and so is each measurement. A Pauli error then does
two things only: it flips some measured bits, and it reverses the later rotations that it
anticommutes with. Neither depends on the angles, so Stim can sample both.
"""

from functools import reduce
from operator import mul
from typing import NamedTuple

import stim
from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction, Gate, ParameterExpression
from qiskit.quantum_info import Operator

from mod2vqls.backends.noisy import transfer
from mod2vqls.backends.noisy.channels import Channel, Errors, Qubits
from mod2vqls.backends.noisy.pending import INTACT, Pending
from mod2vqls.support.types import Floats

_Step = tuple[CircuitInstruction, Qubits]

_AXES = {"rx": 1, "ry": 2, "rz": 3, "p": 3, "u1": 3}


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


class Fall(NamedTuple):
    """A place where a qubit holds a definite bit, and may relax: see `decay`."""

    chance: float
    held: Reading
    flip: stim.PauliString


class Skeleton(NamedTuple):
    circuit: stim.Circuit
    rotations: list[Rotation]
    readings: list[Reading]
    """One for each classical bit."""
    falls: list[Fall]


def skeleton_of(circuit: QuantumCircuit, errors: Errors) -> Skeleton:
    """Raises NotClifford."""
    walk = _Walk(circuit, errors)
    head, tail = _head_and_tail(circuit)
    for step in head:
        walk.take(*step)
    walk.in_tail = True
    for step in tail:
        walk.take(*step)
    if len(walk.readings) < circuit.num_clbits:
        raise NotClifford
    readings = [walk.readings[bit] for bit in range(circuit.num_clbits)]
    return Skeleton(stim.Circuit("\n".join(walk.lines)), walk.rotations, readings, walk.falls)


def _head_and_tail(circuit: QuantumCircuit) -> tuple[list[_Step], list[_Step]]:
    """The rotations with all that leads up to them, and the rest."""
    index = {qubit: k for k, qubit in enumerate(circuit.qubits)}
    head, tail, leading = list[_Step](), list[_Step](), set[int]()
    for step in reversed(circuit.data):
        if step.name == "barrier":
            continue
        qubits = tuple([index[qubit] for qubit in step.qubits])
        if step.is_parameterized() or not leading.isdisjoint(qubits):
            leading.update(qubits)
            head.append((step, qubits))
        else:
            tail.append((step, qubits))
    return head[::-1], tail[::-1]


class _Walk:
    def __init__(self, circuit: QuantumCircuit, errors: Errors) -> None:
        self.lines: list[str] = []
        self.rotations: list[Rotation] = []
        self.readings: dict[int, Reading] = {}
        self.falls: list[Fall] = []
        self.in_tail = False
        self._records = 0
        self._circuit, self._errors = circuit, errors
        self._parameters = {parameter: k for k, parameter in enumerate(circuit.parameters)}
        self._pending = {
            q: Pending((q,), transfer.IDLE, INTACT) for q in range(len(circuit.qubits))
        }
        """A measured qubit has no entry."""
        self._inverse = stim.Tableau(circuit.num_qubits)
        self._gates: dict[tuple[object, ...], Floats] = {}
        self._cliffords: dict[int, transfer.Clifford | None] = {}
        self._channels: dict[tuple[str, Qubits], Channel] = {}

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
        if (channel := self._channels.get(key := (step.name, qubits))) is None:
            channel = self._channels[key] = self._errors.after(*key)
        if len(qubits) == 1:
            self._pending[qubits[0]].add_single(qubits[0], gate, channel.whole)
        elif channel.relaxation or not self._add_at_once(qubits, gate, channel.depolarising):
            self._add_pair(qubits, gate, channel)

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

    def _add_at_once(self, qubits: Qubits, gate: Floats, depolarising: Floats) -> bool:
        """The short way for a Clifford gate with nothing pending, as most are on `Noisy`."""
        if not (self._pending[qubits[0]].idle and self._pending[qubits[1]].idle):
            return False
        if id(gate) not in self._cliffords:  # `_gates` keeps it alive.
            self._cliffords[id(gate)] = transfer.clifford(gate)
        if (clifford := self._cliffords[id(gate)]) is None:
            return False
        chance = min(1.0, (1 - float(depolarising[1])) * 15 / 16)
        self.lines.append(f"DEPOLARIZE2({chance}) {qubits[0]} {qubits[1]}")
        self._write(clifford, qubits)
        return True

    def _write(self, clifford: transfer.Clifford, qubits: Qubits) -> None:
        self.lines.append(clifford.lines.format(*qubits))
        self._inverse.prepend(clifford.inverse, qubits)

    def _add_pair(self, qubits: Qubits, gate: Floats, channel: Channel) -> None:
        pair, other = self._pending[qubits[0]], self._pending[qubits[1]]
        if pair is not other:
            if len(pair.qubits) + len(other.qubits) > 2:
                raise NotClifford
            both = (pair.fidelities[:, None] * other.fidelities).ravel()
            pair = Pending(qubits, transfer.side_by_side(pair.gates, other.gates), both)
        elif pair.qubits != qubits:
            gate = gate[transfer.SWAPPED][:, transfer.SWAPPED]
        pair.add(gate, channel.depolarising)
        for qubit, relaxation in zip(qubits, channel.relaxation, strict=False):
            if not self._falls(pair, qubit, 1 - relaxation[3]):
                pair.add_single(qubit, transfer.IDLE, relaxation)
        if (parts := transfer.split(pair.gates)) is None:
            self._pending.update(dict.fromkeys(qubits, pair))
            return
        self.lines.append(pair.take_errors())
        self._write(parts[0], pair.qubits)
        for qubit, rest in zip(pair.qubits, parts[1:], strict=True):
            self._pending[qubit] = Pending((qubit,), rest, INTACT)

    def _falls(self, pair: Pending, qubit: int, chance: float) -> bool:
        """Note a fall, if the qubit holds a definite bit after the pair's gates."""
        step = 4 if qubit == pair.qubits[0] else 1
        if not (self.in_tail and chance and (source := transfer.origin(pair.gates, 3 * step))):
            return False
        flip = transfer.flip_origin(pair.gates, step, source[0])
        pauli = self._at_start(pair, source[0]) * source[1]
        if flip is None or pauli.pauli_indices("XY"):
            return False
        held = Reading(pauli, self._record(pair, *source, 0))
        self.falls.append(Fall(chance, held, self._at_start(pair, flip)))
        return True

    def _read(self, qubit: int, axis: int, error: float) -> Reading:
        pending = self._pending[qubit]
        if len(pending.qubits) == 2 or (source := transfer.origin(pending.gates, axis)) is None:
            raise NotClifford
        pauli = self._at_start(pending, source[0]) * source[1]
        return Reading(pauli, self._record(pending, *source, error))

    def _at_start(self, pending: Pending, pauli: int) -> stim.PauliString:
        inverse = self._inverse
        outputs = inverse.x_output, inverse.y_output, inverse.z_output
        return reduce(mul, [outputs[axis - 1](qubit) for axis, qubit in pending.factors(pauli)])

    def _record(self, pending: Pending, pauli: int, sign: int, error: float) -> int:
        """Have Stim record whether errors have flipped this Pauli, before the pending gates."""
        self.lines.append(pending.take_errors())
        factors = "*".join([f"{'IXYZ'[axis]}{qubit}" for axis, qubit in pending.factors(pauli)])
        self.lines.append(f"MPP({error}) {'!' * (sign < 0)}{factors}")
        self._records += 1
        return self._records - 1


def _number(value: ParameterExpression | complex) -> float:
    try:
        return complex(value).real
    except TypeError:  # The angle is not linear in the parameters.
        raise NotClifford from None
