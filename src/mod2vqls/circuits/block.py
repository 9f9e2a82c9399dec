"""The matrix-vector block."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from mod2vqls.circuits.synthesis.plain import plain_block
from mod2vqls.circuits.synthesis.route import Cnots, check_buildable
from mod2vqls.gf2.matrix import Dense, Matrix
from mod2vqls.support.machine import check_memory
from mod2vqls.support.types import Indices

if TYPE_CHECKING:
    from qiskit import QuantumCircuit

_BYTES_A_WIRE = 1000


def blank_circuit(quantum: dict[str, int], classical: dict[str, int]) -> QuantumCircuit:
    """A circuit with registers of these sizes. Empty ones, which break exports, are left out."""
    wires = sum(quantum.values()) + sum(classical.values())
    check_memory(
        _BYTES_A_WIRE * wires, f"a circuit of {wires:,} qubits and bits", "use a smaller one"
    )
    from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister

    return QuantumCircuit(
        *(QuantumRegister(size, name) for name, size in quantum.items() if size),
        *(ClassicalRegister(size, name) for name, size in classical.items() if size),
    )


def block_depth(matrix: Matrix) -> int:
    """The largest row or column weight."""
    if isinstance(matrix, Dense):
        columns = matrix.transposed().row_weights
    else:
        columns = np.bincount(matrix.sparse().indices)
    return int(max(matrix.row_weights.max(initial=0), columns.max(initial=0)))


def append_block(circuit: QuantumCircuit, matrix: Matrix) -> None:
    """Add one CNOT a non-zero, in as few layers as possible."""
    check_buildable(matrix.nonzeros)
    append_cnots(circuit, plain_block(matrix.sparse()).cnots)


def append_cnots(circuit: QuantumCircuit, cnots: Cnots) -> None:
    for control, target in cnots:
        circuit.cx(control, target)


def measure_first(circuit: QuantumCircuit, count: int) -> None:
    """Measure the first `count` qubits into the first classical bits."""
    for qubit in range(count):
        circuit.measure(qubit, qubit)


def cnots_of_x(controls: Indices) -> Indices:
    """Of an X with so many controls, as Qiskit makes it with a borrowed qubit."""
    return np.maximum(6 * controls - 6, controls)
