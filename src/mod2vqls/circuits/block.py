"""The matrix-vector block."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from mod2vqls.errors import InputError
from mod2vqls.gf2.matrix import Dense, Matrix
from mod2vqls.support.machine import check_memory

if TYPE_CHECKING:
    from qiskit import QuantumCircuit

_MOST_GATES = 5_000_000
_BYTES_A_WIRE = 1000


def check_buildable(gates: int) -> None:
    if gates > _MOST_GATES:
        raise InputError(
            f"the circuit has {gates:,} two-qubit gates, but at most {_MOST_GATES:,} can be built"
        )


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
    """Add one CNOT a non-zero, in as few layers as possible.

    The gates are the edges of a bipartite graph and a layer is one colour of an edge colouring,
    for which the largest degree suffices (Konig's theorem).
    """
    import rustworkx

    check_buildable(matrix.nonzeros)
    ones = matrix.sparse()
    gates = list(zip(ones.indices.tolist(), (ones.row_of_each() + ones.cols).tolist(), strict=True))
    if not gates:
        return
    graph = rustworkx.PyGraph()
    graph.extend_from_edge_list(gates)
    layers = rustworkx.graph_bipartite_edge_color(graph)
    for edge in sorted(range(len(gates)), key=layers.__getitem__):
        circuit.cx(*gates[edge])


def measure_first(circuit: QuantumCircuit, count: int) -> None:
    """Measure the first `count` qubits into the first classical bits."""
    for qubit in range(count):
        circuit.measure(qubit, qubit)
