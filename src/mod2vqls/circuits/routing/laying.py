"""The variational circuit on a chip's own qubits."""

from __future__ import annotations

from typing import TYPE_CHECKING

from mod2vqls.circuits.block import blank_circuit
from mod2vqls.circuits.routing.chip import Chip
from mod2vqls.circuits.routing.route import route
from mod2vqls.circuits.trial import Template
from mod2vqls.gf2.bits import unpack

if TYPE_CHECKING:
    from qiskit import QuantumCircuit


def lay_out(template: Template, chip: Chip, qubits: int) -> QuantumCircuit | None:
    """The template on a device of so many qubits, with two-qubit gates on its couplings only.

    None if no route is found, or if more than the block needs routing: a swap test, or an ansatz
    that couples inputs other than neighbours.
    """
    m, n, ansatz = template.matrix.rows, template.matrix.cols, template.preparation
    if template.swap_test or not _couples_only_neighbours(ansatz):
        return None
    bricks = template.ansatz.two_qubit_gates / max(1, n - 1)
    if (found := route(unpack(template.matrix.packed(), n), chip, bricks)) is None:
        return None
    circuit = blank_circuit({"q": qubits}, {"xs": n, "ys": m})
    circuit.compose(ansatz, found.starts, inplace=True)
    for control, target in found.cnots:
        circuit.cx(control, target)
    circuit.measure(found.ends, range(n + m))
    return circuit


def _couples_only_neighbours(ansatz: QuantumCircuit) -> bool:
    gates = (step.qubits for step in ansatz.data if step.name != "barrier")
    spans = ([ansatz.find_bit(qubit).index for qubit in qubits] for qubits in gates)
    return all(max(span) - min(span) < 2 for span in spans if span)
