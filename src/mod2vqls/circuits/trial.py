"""The variational circuit: an ansatz, the matrix-vector block and, on request, a swap test."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from mod2vqls.circuits.ansatz import Ansatz
from mod2vqls.circuits.block import append_block, append_cnots, blank_circuit, measure_first
from mod2vqls.circuits.record import DeviceForm
from mod2vqls.circuits.synthesis.route import Cnots
from mod2vqls.gf2.matrix import Matrix
from mod2vqls.support.types import Bits, Floats

if TYPE_CHECKING:
    from qiskit import QuantumCircuit

_CNOTS_PER_CSWAP = 8


@dataclass(frozen=True, eq=False)
class Template:
    """What all of a run's executions share."""

    matrix: Matrix
    b: Bits
    ansatz: Ansatz
    swap_test: bool
    simplify: bool = True
    """Whether a device may get another block with the same effect."""

    @cached_property
    def preparation(self) -> QuantumCircuit:
        """The ansatz, built once so that every form of the circuit has the same parameters."""
        return self.ansatz.build()

    @cached_property
    def circuit(self) -> QuantumCircuit:
        return self.build(measure=True)

    def build(self, *, measure: bool, block: Cnots | None = None) -> QuantumCircuit:
        """`block` takes the place of the paper's."""
        m, n, swap = self.matrix.rows, self.matrix.cols, int(self.swap_test)
        circuit = blank_circuit(
            {"qx": n, "qy": m, "qb": m * swap, "qtest": swap},
            {"xs": n, "ys": m, "swaps": swap} if measure else {},
        )
        circuit.compose(self.preparation, range(n), inplace=True)
        if block is None:
            append_block(circuit, self.matrix)
        else:
            append_cnots(circuit, block)
        if self.swap_test:
            test = n + 2 * m
            for i in np.flatnonzero(self.b).tolist():
                circuit.x(n + m + i)
            circuit.h(test)
            for i in range(m):
                circuit.cswap(test, n + i, n + m + i)
            circuit.h(test)
            if measure:
                circuit.measure(test, n + m)
        if measure:
            measure_first(circuit, n + m)
        return circuit


@dataclass(frozen=True, eq=False)
class Trial:
    """The template at one point. A shot gives x, then y, then the swap test's bit if any."""

    template: Template
    angles: Floats

    @property
    def qubits(self) -> int:
        return self.bits + self.template.swap_test * self.template.matrix.rows

    @property
    def two_qubit_gates(self) -> int:
        template = self.template
        swaps = template.swap_test * template.matrix.rows * _CNOTS_PER_CSWAP
        return template.ansatz.two_qubit_gates + template.matrix.nonzeros + swaps

    @property
    def bits(self) -> int:
        return self.template.matrix.cols + self.template.matrix.rows + self.template.swap_test

    def identity(self) -> tuple[object, ...]:
        # Rounded, so that another machine's last digits still match a journal.
        return self.qubits, self.two_qubit_gates, np.round(self.angles * 1e6)

    def build(self) -> QuantumCircuit:
        return self.template.circuit.assign_parameters(self.angles)

    def for_device(self) -> DeviceForm:
        return DeviceForm(self.template.circuit, self.angles, range(self.bits))
