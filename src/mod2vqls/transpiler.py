"""Qiskit's plug-in `linear_function.mod2vqls`. Qiskit loads every plug-in, so this stays light."""

from collections.abc import Sequence

from qiskit import QuantumCircuit
from qiskit.circuit import Operation
from qiskit.transpiler import CouplingMap, Target
from qiskit.transpiler.passes.synthesis.plugin import HighLevelSynthesisPlugin


class LinearFunctionPlugin(HighLevelSynthesisPlugin):  # type: ignore[misc]
    """Takes the options `minimize`, `effort` and `seed` of `circuits.linear`."""

    def run(
        self,
        high_level_object: Operation,
        coupling_map: CouplingMap | None = None,
        target: Target | None = None,
        qubits: Sequence[int] | None = None,
        **options: object,
    ) -> QuantumCircuit:
        from mod2vqls.api.synthesis import for_transpiler

        device = target if coupling_map is None else coupling_map
        return for_transpiler(high_level_object, device, qubits, options)
