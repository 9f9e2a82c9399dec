"""QAOA on the inputs alone. A layer is exp(-i gamma V), and then exp(-i beta X) on each qubit.

V is the weight of the violated equations. Equation i adds w (1 - (-1)^b Z) / 2 to it, where Z is
the product over its unknowns, so its share of a layer is one RZ on their parity.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from mod2vqls.circuits.block import blank_circuit, measure_first
from mod2vqls.circuits.record import BuiltOnce, DeviceForm
from mod2vqls.circuits.synthesis.route import check_buildable
from mod2vqls.gf2.matrix import Matrix
from mod2vqls.support.types import Bits, Floats, Indices

if TYPE_CHECKING:
    from qiskit import QuantumCircuit

MOST_LAYERS = 1000
"""An optimizer holds matrices of the angles' number squared."""


@dataclass(frozen=True, eq=False)
class Layers(BuiltOnce):
    """What all of a run's executions share."""

    matrix: Matrix
    b: Bits
    weights: Floats
    count: int

    @cached_property
    def terms(self) -> Indices:
        """The equations that get gates. The others add a constant to V."""
        return np.flatnonzero((self.matrix.row_weights > 0) & (self.weights != 0))

    @cached_property
    def pull(self) -> float:
        """How far a flip of one unknown moves V, typically. Good gammas are of the order 1 / it."""
        weights, unknowns = np.abs(self.weights[self.terms]), self.matrix.row_weights[self.terms]
        if not len(weights):
            return 1.0
        used = np.count_nonzero(self.matrix.take(self.terms).sparse().col_weights)
        return float(weights.max() * np.sqrt((weights / weights.max()) ** 2 @ unknowns / used))

    @cached_property
    def guess(self) -> float:
        """The mean of V over all x."""
        return float(self.weights @ np.where(self.matrix.row_weights, 0.5, self.b))

    @cached_property
    def span(self) -> tuple[float, float]:
        """V if every equation went well, and if none did. A negative weight wants a violation."""
        return float(self.weights.clip(max=0).sum()), float(self.weights.clip(min=0).sum())

    def share(self, weight: float) -> float:
        low, high = self.span
        return (weight - low) / (high - low) if high > low else 0.0

    @cached_property
    def two_qubit_gates(self) -> int:
        return 2 * self.count * int((self.matrix.row_weights[self.terms] - 1).sum())

    def build(self, *, measure: bool) -> QuantumCircuit:
        """Unbound: gamma 1, beta 1, gamma 2 and so on."""
        from qiskit.circuit import ParameterVector

        check_buildable(max(self.two_qubit_gates, self.count))
        ones, n = self.matrix.sparse(), self.matrix.cols
        circuit = blank_circuit({"qx": n}, {"xs": n} if measure else {})
        angles = ParameterVector("theta", 2 * self.count)
        for qubit in range(n):
            circuit.h(qubit)
        for gamma, beta in zip(angles[::2], angles[1::2], strict=True):
            for i in self.terms.tolist():
                unknowns = ones.indices[ones.indptr[i] : ones.indptr[i + 1]].tolist()
                chain = list(pairwise(unknowns))
                for control, target in chain:
                    circuit.cx(control, target)
                circuit.rz(float(self.weights[i]) * (1 if self.b[i] else -1) * gamma, unknowns[-1])
                for control, target in reversed(chain):
                    circuit.cx(control, target)
            for qubit in range(n):
                circuit.rx(2 * beta, qubit)
        for idle in set(angles).difference(circuit.parameters):  # It must still take every angle.
            circuit.global_phase += idle
        if measure:
            measure_first(circuit, n)
        return circuit

    def measured(self) -> QuantumCircuit:
        """The same object at each call, so that a device transpiles it once."""
        return self._circuit

    @cached_property
    def _circuit(self) -> QuantumCircuit:
        return self.build(measure=True)


@dataclass(frozen=True, eq=False)
class Layered:
    """The layers at one point. A shot gives x."""

    layers: Layers
    angles: Floats

    clifford: ClassVar[bool] = False

    @property
    def qubits(self) -> int:
        return self.layers.matrix.cols

    @property
    def bits(self) -> int:
        return self.qubits

    @property
    def two_qubit_gates(self) -> int:
        return self.layers.two_qubit_gates

    def identity(self) -> tuple[object, ...]:
        # Rounded, so that another machine's last digits still match a journal.
        turns = np.round(self.angles.reshape(-1, 2) * (self.layers.pull, 1) * 1e6)
        return self.qubits, self.layers.weights.view(np.int64), turns

    def build(self) -> QuantumCircuit:
        return self.layers.measured().assign_parameters(self.angles)

    def for_device(self) -> DeviceForm:
        return DeviceForm(self.layers.measured(), self.angles, range(self.bits))
