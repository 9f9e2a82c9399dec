"""From a record's circuit to the one that is sent: Qiskit's transpilation, or our block."""

from functools import cached_property
from typing import NamedTuple

from qiskit import QuantumCircuit
from qiskit.transpiler import StagedPassManager, TranspilerError

from mod2vqls.backends.base import Size
from mod2vqls.backends.devices.failures import describe
from mod2vqls.backends.devices.service import Service
from mod2vqls.circuits.laying import lay_out, set_layout, shortened
from mod2vqls.circuits.record import Circuit
from mod2vqls.circuits.trial import Trial
from mod2vqls.errors import InputError


class Compiled(NamedTuple):
    source: QuantumCircuit
    circuit: QuantumCircuit
    size: Size
    kept: list[int]
    """Which of the source's parameters it still has."""


class Compiler:
    """Remembers the latest variational circuit and the latest other, so a run routes once."""

    def __init__(self, service: Service) -> None:
        self._service = service
        self._latest: dict[bool, Compiled] = {}

    def compile(self, record: Circuit) -> Compiled:
        source, variational = record.for_device().circuit, isinstance(record, Trial)
        latest = self._latest.get(variational)
        if latest is None or latest.source is not source:
            try:
                if isinstance(record, Trial) and record.template.simplify:
                    circuit = self._simplified(record)
                else:
                    circuit = self._transpiler.run(source)
            except TranspilerError as error:
                name, cause = self._service.traits.name, describe(error, ())
                raise InputError(f"the circuit does not fit {name}: {cause}") from error
            left = set(circuit.parameters)
            kept = [k for k, parameter in enumerate(source.parameters) if parameter in left]
            latest = self._latest[variational] = Compiled(source, circuit, _size(circuit), kept)
        return latest

    @cached_property
    def _transpiler(self) -> StagedPassManager:
        return self._service.transpiler()

    def _simplified(self, trial: Trial) -> QuantumCircuit:
        """The cheapest of the paper's circuit, a shorter block and our route."""
        template, wiring, traits = trial.template, self._service.wiring, self._service.traits
        if wiring is None or not wiring.needs_routing or not template.matrix.nonzeros:
            short = shortened(template) if traits.noisy is not False or traits.remote else None
            return self._transpiler.run(template.circuit if short is None else short)
        transpiled = self._transpiler.run(template.circuit)
        if _size(transpiled).two_qubit_gates <= trial.two_qubit_gates:
            return transpiled
        if (laid := lay_out(template, wiring.chip, wiring.target.num_qubits)) is not None:
            # Level 1 merges one-qubit gates, and leaves the checked CNOTs as they are.
            ours = wiring.pass_manager(1, laid_out=True).run(laid[0])
            set_layout(ours, laid[1], template.circuit.qubits)
        elif (short := shortened(template)) is not None:
            ours = self._transpiler.run(short)
        else:
            return transpiled
        return min(transpiled, ours, key=wiring.price)


def _size(circuit: QuantumCircuit) -> Size:
    gates = [step.qubits for step in circuit.data if step.name not in ("barrier", "delay")]
    qubits = len({qubit for gate in gates for qubit in gate})
    return Size(qubits, circuit.depth(), sum(len(gate) > 1 for gate in gates))
