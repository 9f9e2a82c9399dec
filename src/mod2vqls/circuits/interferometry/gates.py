"""The gates that prepare the errors and that clear them, and how many CNOTs they come to."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from mod2vqls.circuits.block import cnots_of_x
from mod2vqls.circuits.interferometry.table import Table
from mod2vqls.gf2.matrix import Matrix
from mod2vqls.support.types import Floats

if TYPE_CHECKING:
    from qiskit import QuantumCircuit


def append_errors(circuit: QuantumCircuit, qubits: Sequence[int], amplitudes: Floats) -> None:
    """From zeros to the sum of the Dicke states with these amplitudes.

    The weight is written in unary from the last qubit down, and then spread over the qubits as in
    Bärtschi and Eidenbenz, "Deterministic Preparation of Dicke States".
    """
    degree, tails = len(amplitudes) - 1, np.sqrt(np.cumsum(amplitudes[::-1] ** 2))[::-1]
    for k in range(degree):
        angle = 2 * math.atan2(tails[k + 1], amplitudes[k])
        _turn(circuit, angle, [qubits[-k]] if k else [], qubits[-1 - k])
    for top in range(len(qubits), 1, -1):
        for k in range(1, min(degree, top - 1) + 1):
            last, here = qubits[top - 1], qubits[top - 1 - k]
            circuit.cx(here, last)
            controls = [last, qubits[top - k]] if k > 1 else [last]
            _turn(circuit, 2 * math.acos(math.sqrt(k / top)), controls, here)
            circuit.cx(here, last)


def error_cnots(rows: int, degree: int) -> int:
    if degree == 0:
        return 0
    spreads = degree * rows - degree * (degree + 1) // 2
    return 2 * (degree - 1) + 6 * spreads - 2 * (rows - 1)


def _turn(circuit: QuantumCircuit, angle: float, controls: list[int], target: int) -> None:
    """RY where all of at most two controls are 1, from gates that every export knows."""
    if not controls:
        circuit.ry(angle, target)
    for step, control in enumerate(controls * 2):
        circuit.ry((-1) ** step * angle / (2 * len(controls)), target)
        circuit.cx(control, target)


def append_flags(circuit: QuantumCircuit, matrix: Matrix) -> None:
    """One multi-controlled X for each equation that has unknowns."""
    ones = matrix.sparse()
    for i in np.flatnonzero(ones.row_weights).tolist():
        circuit.mcx(ones.indices[ones.indptr[i] : ones.indptr[i + 1]].tolist(), ones.cols + i)


def flag_cnots(matrix: Matrix) -> int:
    return int(cnots_of_x(matrix.row_weights).sum())


def append_table(circuit: QuantumCircuit, table: Table, degree: int) -> None:
    """One X on the pivots' values for each listed syndrome, fanned out over its error."""
    first, pivots = table.basis.cols, table.pivots.tolist()
    syndromes = np.sort(table.tree.syndromes[1 : table.up_to(degree).sum()])
    shown = everything = (1 << table.rank) - 1

    def show(syndrome: int) -> None:
        """Flip the pivots so that they are all 1 at this syndrome."""
        nonlocal shown
        for k, pivot in enumerate(pivots):
            if (shown ^ syndrome) >> k & 1:
                circuit.x(pivot)
        shown = syndrome

    for syndrome, error in zip(syndromes.tolist(), table.decode(syndromes), strict=True):
        target, *others = (first + np.flatnonzero(error)).tolist()
        show(syndrome)
        for other in others:
            circuit.cx(target, other)
        circuit.mcx(pivots, target)
        for other in others:
            circuit.cx(target, other)
    show(everything)


def table_cnots(table: Table, degree: int) -> int:
    each = cnots_of_x(np.array(table.rank)) + 2 * np.arange(degree)
    return int(table.up_to(degree)[1:] @ each)
