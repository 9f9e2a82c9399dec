"""The paper's circuits, and short ones for any bit matrix, in Qiskit.

The private modules hold small records of each circuit. The built-in simulator runs the records
themselves, so Qiskit is imported only when a circuit is built.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from mod2vqls.circuits.amplified import oracle_of
from mod2vqls.circuits.ansatz import make_ansatz
from mod2vqls.circuits.block import append_block, blank_circuit
from mod2vqls.circuits.interferometry.record import interference_of
from mod2vqls.circuits.layered import MOST_LAYERS, Layers
from mod2vqls.circuits.observable import cost_observable
from mod2vqls.circuits.trial import Template
from mod2vqls.inputs.arguments import check_integer
from mod2vqls.inputs.matrices import matrix_of, system_of
from mod2vqls.inputs.weights import equation_weights
from mod2vqls.support.importing.lazy import on_first_use

if TYPE_CHECKING:
    from qiskit import QuantumCircuit
    from qiskit.quantum_info import SparsePauliOp

    from mod2vqls.api.synthesis import linear, product, solutions
else:  # They take back ends by name, so they live in the interface's layer.
    __getattr__ = on_first_use("mod2vqls", {"api.synthesis": "linear product solutions"}, globals())

__all__ = [
    "brickwork",
    "cost",
    "dqi",
    "linear",
    "matvec",
    "oracle",
    "product",
    "qaoa",
    "rotations",
    "solutions",
    "variational",
]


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
    measure: bool = True,
) -> QuantumCircuit:
    """The whole circuit of one execution, unbound and measured into `xs` and `ys`.

    With `swap_test` it also compares the outputs with |b>, and the cost is twice the chance that
    the register `swaps` reads 1. With `measure=False` it has no classical bits, as an Estimator
    needs; `cost` gives the observable.
    """
    matrix, rhs = system_of(A, b)
    template = Template(matrix, rhs, make_ansatz(ansatz, matrix.cols), swap_test)
    return template.build(measure=measure)


def cost(A: object, b: object = None, kind: str = "global") -> SparsePauliOp:
    """The observable whose expectation after `variational(A, b, measure=False)` is the cost.

    'global' is the chance that Ax is not b. It has 2^m Pauli terms, so m may be at most 20.
    'local' is the mean share of violated equations, and has m + 1 terms.
    'violations' is their number, on the n inputs alone, for `qaoa(A, b, layers, measure=False)`.

    >>> cost(["101", "110"], "10", "local").paulis.to_labels()
    ['IIIII', 'IZIII', 'ZIIII']
    """
    return cost_observable(*system_of(A, b), kind)


def dqi(A: object, b: object, degree: int, decoder: str = "flags") -> QuantumCircuit:
    """Decoded quantum interferometry, measured into `xs` and, for the error qubits, `ys`.

    A shot counts if `ys` reads zero. `decoder` is 'flags' or 'table'; see `DQI`.

    >>> dqi(["110", "011", "101"], "111", 1).num_qubits
    6
    """
    return interference_of(*system_of(A, b), degree, decoder).build()


def qaoa(
    A: object, b: object, layers: int, weights: object = None, measure: bool = True
) -> QuantumCircuit:
    """QAOA on the n inputs, unbound: gamma 1, beta 1, gamma 2 and so on. It measures into `xs`.

    A layer is exp(-i gamma V), where V is the weight of the violated equations, and then
    exp(-i beta X) on each qubit. Its global phase is left out.

    >>> qaoa(["110", "011", "101"], "111", 2).num_parameters
    4
    """
    matrix, rhs = system_of(A, b)
    count = check_integer("layers", layers, most=MOST_LAYERS)
    return Layers(matrix, rhs, equation_weights(weights, matrix.rows), count).build(measure=measure)


def oracle(A: object, b: object = None) -> QuantumCircuit:
    """Turn the sign of each x with Ax = b: the block, a sign on its outputs, and the block again.

    The m outputs start and end at zero. They are ancillas, so Qiskit's `grover_operator` reflects
    the inputs alone.

    >>> oracle(["101", "110"], "10").num_ancillas
    2
    """
    return oracle_of(*system_of(A, b))
