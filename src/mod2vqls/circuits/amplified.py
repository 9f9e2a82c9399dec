"""Amplitude amplification, with the paper's block as its oracle."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from mod2vqls.circuits.block import append_block, blank_circuit, cnots_of_x, measure_first
from mod2vqls.circuits.record import BuiltOnce, DeviceForm
from mod2vqls.circuits.synthesis.route import check_buildable
from mod2vqls.gf2.matrix import Matrix
from mod2vqls.support.types import Bits, Floats, Indices

if TYPE_CHECKING:
    from qiskit import QuantumCircuit


def solving_chance(rounds: int | Indices, rank: int | Indices) -> Floats:
    """Of one shot without noise, if the system has a solution."""
    chance: Floats = np.sin((2.0 * rounds + 1) * np.arcsin(np.exp2(-rank / 2))) ** 2
    return chance


def oracle_of(matrix: Matrix, b: Bits) -> QuantumCircuit:
    """The block, a sign where the outputs read b, and the block again."""
    from qiskit import AncillaRegister

    check_buildable(2 * matrix.nonzeros)
    m, n = matrix.rows, matrix.cols
    block = blank_circuit({"qx": n, "qy": m}, {})
    append_block(block, matrix)
    circuit = blank_circuit({"qx": n}, {})
    if m:
        circuit.add_register(AncillaRegister(m, "qy"))
    circuit.compose(block, inplace=True)
    _turn_sign(circuit, range(n, n + m), b)
    circuit.compose(block.reverse_ops(), inplace=True)
    return circuit


def _turn_sign(circuit: QuantumCircuit, qubits: Sequence[int], bits: Bits) -> None:
    """Of the states in which these qubits read these bits."""
    if not qubits:
        circuit.global_phase += math.pi
        return
    zeros = [qubit for qubit, bit in zip(qubits, bits, strict=True) if not bit]
    *controls, target = qubits
    for qubit in zeros:
        circuit.x(qubit)
    if controls:
        circuit.h(target)
        circuit.mcx(controls, target)
        circuit.h(target)
    else:
        circuit.z(target)
    for qubit in zeros:
        circuit.x(qubit)


@dataclass(frozen=True, eq=False)
class Amplified(BuiltOnce):
    """The uniform state, and rounds of the oracle and a reflection. A shot gives x alone."""

    matrix: Matrix
    b: Bits
    rounds: int

    clifford: ClassVar[bool] = False

    @property
    def qubits(self) -> int:
        return self.matrix.cols + self.matrix.rows

    @property
    def bits(self) -> int:
        return self.matrix.cols

    @property
    def blocks(self) -> int:
        return 2 * self.rounds

    @property
    def two_qubit_gates(self) -> int:
        """A multi-controlled X counts as the CNOTs that it takes."""
        signs = cnots_of_x(np.maximum([self.matrix.rows - 1, self.matrix.cols - 1], 0))
        return self.blocks * self.matrix.nonzeros + self.rounds * int(signs.sum())

    def depth(self) -> int:
        """Each round after the first adds the same, so a long circuit need not be built."""
        one, two = (Amplified(self.matrix, self.b, min(k, self.rounds)).build() for k in (1, 2))
        return int(one.depth() + (self.rounds - 1) * (two.depth() - one.depth()))

    def identity(self) -> tuple[object, ...]:
        return self.qubits, self.rounds

    def build(self) -> QuantumCircuit:
        return self._circuit.copy()

    def for_device(self) -> DeviceForm:
        return DeviceForm(self._circuit, np.zeros(0), range(self.bits))

    @cached_property
    def _circuit(self) -> QuantumCircuit:
        check_buildable(max(self.two_qubit_gates, self.rounds))
        m, n = self.matrix.rows, self.matrix.cols
        spread = blank_circuit({"qx": n, "qy": m}, {})
        for qubit in range(n):
            spread.h(qubit)
        each = oracle_of(self.matrix, self.b).compose(spread)
        _turn_sign(each, range(n), np.zeros(n, np.uint8))
        each.compose(spread, inplace=True)
        circuit = blank_circuit({"qx": n, "qy": m}, {"xs": n}).compose(spread)
        for _ in range(self.rounds):
            circuit.compose(each, inplace=True)
        measure_first(circuit, n)
        return circuit
