"""What a Qiskit `Target` says of its couplings, and pass managers that respect it."""

from collections.abc import Collection
from functools import cached_property

from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Gate
from qiskit.circuit.library import CXGate
from qiskit.converters import circuit_to_dag
from qiskit.dagcircuit import DAGCircuit
from qiskit.providers import BackendV2
from qiskit.transpiler import (
    InstructionProperties,
    PassManager,
    StagedPassManager,
    Target,
    TransformationPass,
    generate_preset_pass_manager,
)
from qiskit.transpiler.passes import Optimize1qGatesDecomposition

from mod2vqls.circuits.synthesis.routing.chip import Chip, Tariff, make_chip


class Wiring:
    def __init__(self, backend: BackendV2 | Target, avoided: Collection[str] = ()) -> None:
        whole = backend if isinstance(backend, Target) else backend.target
        self.target = target = _without(whole, avoided) if avoided else whole
        self._backend = backend
        self._gates: dict[str, list[tuple[int, int]]] = {}
        """Each two-qubit gate, with the ordered pairs on which the device has it."""
        for name in sorted(target.operation_names):
            gate = target.operation_from_name(name)
            if isinstance(gate, Gate) and gate.num_qubits == 2:
                self._gates[name] = sorted(target.qargs_for_operation_name(name) or ())
        offers = [(self._error(g, pair), g, pair) for g in self._gates for pair in self._gates[g]]
        self._best = {pair: name for _, name, pair in sorted(offers, reverse=True)}
        self._couplings = {_unordered(pair): e for e, _, pair in sorted(offers, reverse=True)}

    @property
    def needs_routing(self) -> bool:
        """False if any two qubits are coupled, or none."""
        qubits = self.target.num_qubits or 0
        return all(self._gates.values()) and 0 < len(self._couplings) < qubits * (qubits - 1) // 2

    @property
    def is_uncoupled(self) -> bool:
        """Whether it lists its gates, and none acts on two qubits."""
        return bool(self.target.operation_names) and not self._gates

    @property
    def is_calibrated(self) -> bool:
        return any(self._couplings.values())

    @cached_property
    def chip(self) -> Chip:
        readings = [self._error("measure", (qubit,)) for qubit in range(self.target.num_qubits)]
        return make_chip(self._couplings, readings)

    def price(self, circuit: QuantumCircuit) -> float:
        """Of a transpiled circuit's gates and measurements, in the router's units."""
        errors: tuple[list[float], list[float]] = [], []
        for step in circuit.data:
            if step.name not in ("barrier", "delay", "rz"):
                qubits = tuple(circuit.find_bit(qubit).index for qubit in step.qubits)
                errors[len(qubits) > 1].append(self._error(step.name, qubits))
        tariff = Tariff.of(self._couplings)
        return sum(float(tariff.price(errors[two], two_qubit=two).sum()) for two in (False, True))

    def pass_manager(self, level: int, *, laid_out: bool = False) -> StagedPassManager:
        """Qiskit's own, or one for circuits that are `laid_out` on the device's qubits already.

        Qiskit cannot turn a gate round on a device whose couplings have different gates. There it
        gets a device of CNOTs alone, and each is replaced afterwards.
        """
        covered = ({*map(_unordered, pairs)} for pairs in self._gates.values())
        mixed = all(self._gates.values()) and all(len(c) < len(self._couplings) for c in covered)
        mixed &= bool(self._couplings)
        manager = generate_preset_pass_manager(
            level,
            translation_method=self._stage("translation"),
            scheduling_method=self._stage("scheduling"),
            target=self._in_cnots() if mixed else self.target,
            seed_transpiler=0,
            initial_layout=list(range(self.target.num_qubits)) if laid_out else None,
            routing_method="none" if laid_out else None,
        )
        if mixed:
            passes = [_OwnGates(self._best), Optimize1qGatesDecomposition(target=self.target)]
            manager.post_scheduling = PassManager(passes)
        return manager

    def _stage(self, kind: str) -> str | None:
        """The provider's own stage of the transpiler, if it names one."""
        named = getattr(self._backend, f"get_{kind}_stage_plugin", None)
        return None if named is None else str(named())

    def _error(self, name: str, qubits: tuple[int, ...]) -> float:
        known = self.target[name].get(qubits) if name in self.target else None
        return float(known.error or 0) if known else 0.0

    def _in_cnots(self) -> Target:
        target = self.target
        plain = Target(num_qubits=target.num_qubits, qubit_properties=target.qubit_properties)
        for name in sorted(target.operation_names):
            operation = target.operation_from_name(name)
            if not isinstance(operation, type) and operation.num_qubits == 1:
                plain.add_instruction(operation, dict(target[name]), name=name)
        cnots = {
            pair: InstructionProperties(error=self._error(name, pair))
            for pair, name in sorted(self._best.items())
        }
        plain.add_instruction(CXGate(), cnots)
        return plain


class _OwnGates(TransformationPass):  # type: ignore[misc]
    """Writes each CNOT in the gate that the device has on its pair."""

    def __init__(self, gates: dict[tuple[int, int], str]) -> None:
        super().__init__()
        cnot = QuantumCircuit(2)
        cnot.cx(0, 1)
        forms = {
            name: circuit_to_dag(transpile(cnot, basis_gates=[name, "u"], optimization_level=0))
            for name in set(gates.values())
        }
        self._forms = {pair: forms[name] for pair, name in gates.items()}

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        for node in dag.named_nodes("cx"):
            control, target = (dag.find_bit(qubit).index for qubit in node.qargs)
            dag.substitute_node_with_dag(node, self._forms[control, target])
        return dag


def _without(target: Target, names: Collection[str]) -> Target:
    rest = Target(num_qubits=target.num_qubits, qubit_properties=target.qubit_properties)
    for name in target.operation_names:
        if name not in names:
            operation = target.operation_from_name(name)
            places = None if isinstance(operation, type) else dict(target[name])
            rest.add_instruction(operation, places, name=name)
    return rest


def _unordered(pair: tuple[int, int]) -> tuple[int, int]:
    return min(pair), max(pair)
