"""The paper's circuits in Qiskit.

The private modules hold small records of each circuit. The built-in simulator runs the records
themselves, so Qiskit is imported only when a circuit is built.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from mod2vqls.circuits.ansatz import make_ansatz
from mod2vqls.circuits.block import append_block, blank_circuit
from mod2vqls.circuits.trial import Template
from mod2vqls.inputs.arguments import check_integer
from mod2vqls.inputs.matrices import matrix_of, system_of

if TYPE_CHECKING:
    from qiskit import QuantumCircuit

__all__ = ["brickwork", "matvec", "rotations", "variational"]


def matvec(A: object) -> QuantumCircuit:
    """|x>|y> to |x>|y + Ax>: qubits 0..n-1 in, n..n+m-1 out, one CNOT for each non-zero.

    Its depth is the largest row or column weight, the least that those gates allow.

    >>> matvec([[1, 0, 1], [1, 1, 0]]).depth()
    2
    """
    matrix = matrix_of(A)
    circuit = blank_circuit({"qx": matrix.cols, "qy": matrix.rows}, {})
    append_block(circuit, matrix)
    return circuit


def rotations(qubits: int) -> QuantumCircuit:
    """The rotations ansatz, unbound: one RY on each qubit."""
    return make_ansatz("rotations", check_integer("qubits", qubits, least=0)).build()


def brickwork(
    qubits: int, *, layers: int | None = None, brick: str | QuantumCircuit = "cz"
) -> QuantumCircuit:
    """The brickwork ansatz, unbound. See `Variational` for the options."""
    return make_ansatz("brickwork", check_integer("qubits", qubits, least=0), layers, brick).build()


def variational(
    A: object,
    b: object = None,
    *,
    ansatz: str | QuantumCircuit = "rotations",
    swap_test: bool = False,
) -> QuantumCircuit:
    """The whole circuit of one execution, unbound and measured into `xs` and `ys`.

    With `swap_test` it also compares the outputs with |b>, and the cost is twice the chance that
    the register `swaps` reads 1.
    """
    matrix, rhs = system_of(A, b)
    return Template(matrix, rhs, make_ansatz(ansatz, matrix.cols), swap_test).circuit
