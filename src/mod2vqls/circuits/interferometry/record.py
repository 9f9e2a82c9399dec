"""The record of a DQI circuit."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from mod2vqls.circuits.block import append_block, blank_circuit, measure_first
from mod2vqls.circuits.interferometry import gates
from mod2vqls.circuits.interferometry.amplitudes import best_amplitudes
from mod2vqls.circuits.interferometry.table import Table
from mod2vqls.circuits.record import BuiltOnce, DeviceForm
from mod2vqls.circuits.synthesis.route import check_buildable
from mod2vqls.errors import InputError
from mod2vqls.gf2.matrix import Matrix
from mod2vqls.inputs.arguments import check_choice, check_integer
from mod2vqls.support.text import counted
from mod2vqls.support.types import Bits

if TYPE_CHECKING:
    from qiskit import QuantumCircuit

DECODERS = "flags", "table"


class Equations:
    """A matrix, and the one table that all of its circuits and forecasts share."""

    def __init__(self, matrix: Matrix) -> None:
        self.matrix = matrix

    @cached_property
    def table(self) -> Table:
        return Table(self.matrix)

    def __getstate__(self) -> dict[str, Matrix]:
        return {"matrix": self.matrix}


@dataclass(frozen=True, eq=False)
class Interference(BuiltOnce):
    """A shot gives x, and then what the decoder left of the error. It counts if that is zero."""

    equations: Equations
    b: Bits
    degree: int
    decoder: str

    clifford: ClassVar[bool] = False

    @property
    def qubits(self) -> int:
        return self.equations.matrix.cols + self.equations.matrix.rows

    @property
    def bits(self) -> int:
        return self.qubits

    @cached_property
    def two_qubit_gates(self) -> int:
        """A multi-controlled X counts as the CNOTs that it takes."""
        matrix = self.equations.matrix
        if self.decoder == "flags":
            clearing = gates.flag_cnots(matrix)
        else:
            clearing = gates.table_cnots(self.equations.table, self.degree)
        return gates.error_cnots(matrix.rows, self.degree) + matrix.nonzeros + clearing

    def identity(self) -> tuple[object, ...]:
        return self.qubits, self.degree, DECODERS.index(self.decoder), self.b

    def build(self) -> QuantumCircuit:
        return self._circuit.copy()

    def for_device(self) -> DeviceForm:
        return DeviceForm(self._circuit, np.zeros(0), range(self.bits))

    @cached_property
    def _circuit(self) -> QuantumCircuit:
        check_buildable(self.two_qubit_gates)
        matrix = self.equations.matrix
        m, n = matrix.rows, matrix.cols
        circuit, errors = blank_circuit({"qx": n, "qy": m}, {"xs": n, "ys": m}), range(n, n + m)
        gates.append_errors(circuit, errors, best_amplitudes(m, self.degree).of_weight)
        for i in np.flatnonzero(self.b).tolist():
            circuit.z(errors[i])
        block = blank_circuit({"qy": m, "qx": n}, {})
        append_block(block, matrix.transposed())
        circuit.compose(block, [*errors, *range(n)], inplace=True)
        if self.decoder == "flags":
            gates.append_flags(circuit, matrix)
        else:
            gates.append_table(circuit, self.equations.table, self.degree)
        for j in range(n):
            circuit.h(j)
        measure_first(circuit, n + m)
        return circuit


def check_degree(degree: object, rows: int) -> int:
    if (value := check_integer("degree", degree, least=0)) > rows:
        raise InputError(
            f"degree is {value:,}, but it counts equations, and A has {counted(rows, 'equation')}"
        )
    return value


def interference_of(matrix: Matrix, b: Bits, degree: object, decoder: str) -> Interference:
    """From a caller's arguments."""
    check_choice("decoder", decoder, DECODERS)
    return Interference(Equations(matrix), b, check_degree(degree, matrix.rows), decoder)
