"""From a route to a Qiskit circuit, with a layout that says where each qubit begins and ends."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from scipy.sparse import csr_array, triu

from mod2vqls.circuits.block import append_cnots, blank_circuit
from mod2vqls.circuits.synthesis.effort import Contest
from mod2vqls.circuits.synthesis.route import Route
from mod2vqls.circuits.synthesis.routing.block import route
from mod2vqls.circuits.synthesis.routing.chip import Chip
from mod2vqls.circuits.synthesis.search import affords_wires, find_block
from mod2vqls.circuits.trial import Template
from mod2vqls.gf2.bits import unpack
from mod2vqls.gf2.matrix import Matrix

if TYPE_CHECKING:
    from qiskit import QuantumCircuit
    from qiskit.circuit import Qubit


def set_layout(circuit: QuantumCircuit, found: Route, virtual: Sequence[Qubit]) -> None:
    """As after `transpile` of a circuit with these qubits, of which the first are the inputs.

    The other qubits begin at zero, so each may be said to begin on any that holds no input.
    """
    from qiskit import QuantumRegister
    from qiskit.transpiler import Layout, TranspileLayout

    size = circuit.num_qubits
    ends = found.ends + sorted(set(range(size)).difference(found.ends))
    taken = set(found.starts)
    vacated = iter(sorted(set(ends[: len(taken)]) - taken))
    starts = found.starts + [next(vacated) if q in taken else q for q in ends[len(taken) :]]
    qubits = [*virtual, *QuantumRegister(size - len(virtual), "ancilla")]
    # Qiskit has no public way to give a circuit its layout.
    circuit._layout = TranspileLayout(
        Layout(dict(zip(qubits, starts, strict=True))),
        {qubit: k for k, qubit in enumerate(qubits)},
        Layout({circuit.qubits[start]: end for start, end in zip(starts, ends, strict=True)}),
        len(virtual),
        circuit.qubits,
    )


def shortened(template: Template) -> QuantumCircuit | None:
    """The template with a block of fewer gates, if one is found. It depends on A alone."""
    contest = Contest("fast")
    if not (affords_wires(contest, template.matrix) and _shares_a_sum(template.matrix)):
        return None
    find_block(contest, template.matrix)
    if len(contest.best.cnots) == template.matrix.nonzeros:
        return None
    return template.build(measure=True, block=contest.best.cnots)


def lay_out(template: Template, chip: Chip, qubits: int) -> tuple[QuantumCircuit, Route] | None:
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
    append_cnots(circuit, found.cnots)
    circuit.measure(found.ends, range(n + m))
    return circuit, found


def _shares_a_sum(matrix: Matrix) -> bool:
    """Whether two rows have two columns in common. If not, a search is not worth its loading."""
    ones = csr_array(unpack(matrix.packed(), matrix.cols), dtype=np.int32)
    return bool((triu(ones @ ones.T, 1).data > 1).any())


def _couples_only_neighbours(ansatz: QuantumCircuit) -> bool:
    gates = (step.qubits for step in ansatz.data if step.name != "barrier")
    spans = ([ansatz.find_bit(qubit).index for qubit in qubits] for qubits in gates)
    return all(max(span) - min(span) < 2 for span in spans if span)
