"""The ansatze: circuits with parameters on the n input qubits."""

from __future__ import annotations

import math
import sys
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from mod2vqls.circuits.block import blank_circuit
from mod2vqls.circuits.synthesis.route import check_buildable
from mod2vqls.errors import InputError
from mod2vqls.inputs.arguments import check_integer
from mod2vqls.support.digest import digest
from mod2vqls.support.types import Floats

if TYPE_CHECKING:
    from qiskit import QuantumCircuit

BRICKS = ("cz", "cx")
Scales: TypeAlias = list[tuple[float, ...] | None]
"""For each angle, the size of its factor in each rotation that it turns; None if one is not
constant."""


def bit_odds(angles: Floats) -> Floats:
    """The chances of reading 0 and 1 after each RY, exact at the first multiples of pi/2."""
    odds: Floats = np.column_stack([np.cos(angles / 2), np.sin(angles / 2)]) ** 2
    exact = angles % (math.pi / 2) == 0
    odds[exact] = np.round(2 * odds[exact]) / 2
    return odds


def is_circuit(value: object) -> bool:
    qiskit = sys.modules.get("qiskit")
    return qiskit is not None and isinstance(value, qiskit.QuantumCircuit)


@dataclass(frozen=True)
class Rotations:
    qubits: int
    two_qubit_gates = 0

    @property
    def parameters(self) -> int:
        return self.qubits

    def start(self) -> Floats:
        return np.full(self.qubits, math.pi / 2)

    def scales(self) -> Scales:
        return [(1.0,)] * self.qubits

    def build(self) -> QuantumCircuit:
        return Brickwork(self.qubits, 0, "cz").build()


@dataclass(frozen=True, eq=False)
class Brickwork:
    """An RY on each qubit, then layers of bricks on alternating pairs of neighbours."""

    qubits: int
    layers: int
    brick: str | QuantumCircuit
    """A gate's name, for that gate and then an RY on each qubit; or a two-qubit circuit."""

    def lower_qubits(self) -> list[int]:
        """Each brick's lower qubit, in order."""
        return [q for layer in range(self.layers) for q in range(layer % 2, self.qubits - 1, 2)]

    @property
    def _bricks(self) -> int:
        odd = self.layers // 2
        return (self.layers - odd) * (self.qubits // 2) + odd * (max(0, self.qubits - 1) // 2)

    @property
    def parameters(self) -> int:
        each = 2 if isinstance(self.brick, str) else int(self.brick.num_parameters)
        return self.qubits + each * self._bricks

    @cached_property
    def two_qubit_gates(self) -> int:
        return self._bricks * (1 if isinstance(self.brick, str) else _cnots(self.brick))

    def start(self) -> Floats:
        return np.append(np.full(self.qubits, math.pi / 2), np.zeros(self.parameters - self.qubits))

    def scales(self) -> Scales:
        each: Scales = [(1.0,)] * 2 if isinstance(self.brick, str) else _scales(self.brick)
        return [*Rotations(self.qubits).scales(), *each * self._bricks]

    def build(self) -> QuantumCircuit:
        from qiskit.circuit import ParameterVector

        check_buildable(self.two_qubit_gates)
        circuit = blank_circuit({"qx": self.qubits}, {})
        angles = iter(ParameterVector("theta", self.parameters))
        for qubit in range(self.qubits):
            circuit.ry(next(angles), qubit)
        for low in self.lower_qubits():
            if isinstance(self.brick, str):
                getattr(circuit, self.brick)(low, low + 1)
                circuit.ry(next(angles), low)
                circuit.ry(next(angles), low + 1)
            else:
                own = [next(angles) for _ in self.brick.parameters]
                circuit.compose(self.brick.assign_parameters(own), [low, low + 1], inplace=True)
        return circuit


@dataclass(frozen=True, eq=False)
class Custom:
    """A user's own circuit. Its angles are in the order of `circuit.parameters`."""

    circuit: QuantumCircuit

    @property
    def qubits(self) -> int:
        return int(self.circuit.num_qubits)

    @property
    def parameters(self) -> int:
        return int(self.circuit.num_parameters)

    @cached_property
    def two_qubit_gates(self) -> int:
        return _cnots(self.circuit)

    def start(self) -> Floats:
        return np.full(self.parameters, math.pi / 2)

    def scales(self) -> Scales:
        return _scales(self.circuit)

    def build(self) -> QuantumCircuit:
        return self.circuit


Ansatz: TypeAlias = Rotations | Brickwork | Custom


def check_ansatz(ansatz: object, layers: object, brick: object) -> None:
    """The checks that do not depend on the system."""
    if not is_circuit(ansatz) and ansatz not in ("rotations", "brickwork"):
        raise InputError(
            f"ansatz must be 'rotations', 'brickwork' or a Qiskit circuit, not {ansatz!r}"
        )
    if not is_circuit(brick) and brick not in BRICKS:
        raise InputError(f"brick must be 'cz', 'cx' or a two-qubit Qiskit circuit, not {brick!r}")
    if layers is not None:
        check_integer("layers", layers, least=0, most=100_000)
    if ansatz != "brickwork" and (layers is not None or brick != "cz"):
        raise InputError("layers and brick are options of the brickwork ansatz only")


def make_ansatz(
    ansatz: str | QuantumCircuit,
    qubits: int,
    layers: int | None = None,
    brick: str | QuantumCircuit = "cz",
) -> Ansatz:
    check_ansatz(ansatz, layers, brick)
    if not isinstance(ansatz, str):
        return Custom(_unitary_copy(ansatz, "the ansatz", qubits, f"A has {qubits} columns"))
    if ansatz == "rotations":
        return Rotations(qubits)
    if not isinstance(brick, str):
        brick = _unitary_copy(brick, "the brick", 2, "a brick has 2")
    return Brickwork(qubits, max(2, qubits) if layers is None else layers, brick)


def _unitary_copy(circuit: QuantumCircuit, name: str, qubits: int, rule: str) -> QuantumCircuit:
    if circuit.num_qubits != qubits:
        raise InputError(f"{name} has {circuit.num_qubits} qubits, but {rule}")
    copy = blank_circuit({"qx": qubits}, {})
    for step in circuit.data:
        if step.clbits or step.operation.name == "reset":
            raise InputError(f"{name} must hold only gates, but holds a {step.operation.name}")
        copy.append(step.operation, [circuit.find_bit(qubit).index for qubit in step.qubits])
    return copy


def _unrolled(circuit: QuantumCircuit) -> QuantumCircuit:
    from qiskit import transpile

    return transpile(circuit, basis_gates=["u", "cx"], optimization_level=0)


def _cnots(circuit: QuantumCircuit) -> int:
    return int(_unrolled(circuit).count_ops().get("cx", 0))


def _scales(circuit: QuantumCircuit) -> Scales:
    """Each of the three angles of a U gate is one rotation."""
    found: dict[object, tuple[float, ...] | None] = dict.fromkeys(circuit.parameters, ())
    for turn in (turn for step in _unrolled(circuit).data for turn in step.params):
        for angle in getattr(turn, "parameters", ()):
            try:
                scale, known = abs(float(turn.gradient(angle))), found[angle]
                found[angle] = None if known is None else (*known, scale)
            except (TypeError, RuntimeError):  # The slope holds an angle, or has no formula.
                found[angle] = None
    return list(found.values())


def fingerprint(circuit: QuantumCircuit) -> str:
    """The same for circuits that do the same gates, whatever their parameters are called."""
    angles = 1 / np.sqrt(2 + np.arange(circuit.num_parameters))
    return digest(np.frombuffer(repr(_gates(circuit.assign_parameters(angles))).encode(), "u1"))


def _gates(circuit: QuantumCircuit) -> list[object]:
    gates: list[object] = []
    for step in circuit.data:
        gates.append([circuit.find_bit(qubit).index for qubit in step.qubits])
        if step.is_standard_gate() or step.name == "unitary":
            gates += [step.name, np.round(np.array(step.params, complex), 9).tolist()]
        else:
            inner = getattr(step.operation, "definition", None)
            gates.append(step.name if inner is None else _gates(inner))
    return gates
