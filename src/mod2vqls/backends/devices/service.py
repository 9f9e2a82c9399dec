"""What the adapters for Qiskit's samplers and backends have in common."""

import math
import threading
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

from qiskit import QuantumCircuit
from qiskit.transpiler import generate_preset_pass_manager

from mod2vqls.backends.base import Traits, refuse_debias
from mod2vqls.support.machine import memory_bytes
from mod2vqls.support.types import Bits, Floats

_PLAIN_GATES = ["h", "x", "ry", "rz", "u", "cx", "cz"]


def made_by(value: object, *packages: str) -> bool:
    """Whether the object's class, or one that it extends, is from one of these packages."""
    return any(kind.__module__.startswith(packages) for kind in type(value).__mro__)


def is_local(backend: object) -> bool:
    return made_by(
        backend,
        "qiskit_aer",
        "qiskit_ibm_runtime.fake_provider",
        "qiskit.providers.fake_provider",
        "qiskit.providers.basic_provider",
    )


def is_noisy(backend: Any) -> bool:
    if made_by(backend, "qiskit_aer"):
        model = backend.options.noise_model
        return model is not None and not model.is_ideal()
    return not made_by(backend, "qiskit.providers.basic_provider")


class Service(ABC):
    """Turns circuits into jobs, and jobs into bits, for one kind of Qiskit object."""

    optimization_level = 2
    width_hint = ""

    def __init__(self, traits: Traits, backend: Any) -> None:
        self.traits = traits
        self.backend = backend
        """The `BackendV2` whose qubits and gates the circuits must fit, or None."""
        self.abandoned = threading.Event()
        """Set when nobody waits for `collect` any more."""

    @abstractmethod
    def submit(
        self, circuit: QuantumCircuit, points: Sequence[Floats], shots: int, seed: int
    ) -> Any:
        """Send one job, once."""

    @abstractmethod
    def collect(self, job: Any, circuit: QuantumCircuit, points: int) -> list[Bits]:
        """Wait for the job. For each point, a row for each shot with classical bit 0 first."""

    def points_per_job(self, shots: int) -> int:
        return 2**31

    def retrieve(self, job: str) -> Any:
        """An earlier job by its id, or None if this service keeps none."""
        return None

    def set_debias(self, debias: bool | None) -> None:
        refuse_debias(debias, self.traits.name)

    def secrets(self) -> list[str]:
        """Strings that must not appear in a message."""
        return []

    def width(self, *, clifford: bool) -> float:
        if self.backend is None:
            return math.inf
        if self._is_unwired_aer() and clifford and self.backend.options.method == "automatic":
            return math.inf  # Aer turns to its stabilizer method.
        return int(self.backend.num_qubits or math.log2(memory_bytes() / 16))

    def transpiler(self) -> Any:
        if self.backend is not None and not self._is_unwired_aer():
            level, target = self.optimization_level, self.backend.target
            return generate_preset_pass_manager(level, target=target, seed_transpiler=0)
        if self.backend is not None and self.traits.noisy:
            from qiskit.circuit.library import get_standard_gate_name_mapping

            # Only the gates that the noise model names suffer its errors. Merging gates would hide
            # from Aer that a circuit is Clifford, so nothing is optimised.
            named = set(self.backend.options.noise_model.basis_gates)
            gates = sorted(named & get_standard_gate_name_mapping().keys())
            return generate_preset_pass_manager(0, basis_gates=gates)
        return generate_preset_pass_manager(0, basis_gates=_PLAIN_GATES)

    def _is_unwired_aer(self) -> bool:
        return made_by(self.backend, "qiskit_aer") and self.backend.coupling_map is None
