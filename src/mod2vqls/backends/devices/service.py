"""What the adapters for Qiskit's samplers and backends have in common."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import Any

from qiskit import QuantumCircuit
from qiskit.transpiler import StagedPassManager, generate_preset_pass_manager

from mod2vqls.backends.base import Traits, refuse_debias
from mod2vqls.backends.devices.wire import pause
from mod2vqls.backends.devices.wiring import Wiring
from mod2vqls.backends.noisy.channels import Calibrated, Errors
from mod2vqls.support.machine import memory_bytes
from mod2vqls.support.types import Bits, Floats

_PLAIN_GATES = ["h", "x", "ry", "rz", "u", "cx", "cz"]
_POLL_SECONDS = 0.02, 2.0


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
    avoided: tuple[str, ...] = ()
    """Gates that the back end lists, and that it should not be sent."""
    keeps_jobs = False
    """Whether `retrieve` works."""
    tags_jobs = False
    """Whether `submit` attaches its tag, in one POST to `/jobs`, and `find` works."""
    resubmit_after: tuple[int, ...] = ()
    """The HTTP statuses after which the vendor allows repeating a submission."""
    polls = False
    """Whether `wait` asks the job for its state, and does not leave that to `collect`."""

    def __init__(self, traits: Traits, backend: Any) -> None:
        self.traits = traits
        self.backend = backend
        """The `BackendV2` whose qubits and gates the circuits must fit, or None."""

    @abstractmethod
    def submit(
        self, circuit: QuantumCircuit, points: Sequence[Floats], shots: int, seed: int, tag: str
    ) -> Any:
        """Send one job, once."""

    @abstractmethod
    def collect(self, job: Any, circuit: QuantumCircuit) -> list[Bits]:
        """For each of the job's points, a row for each shot with classical bit 0 first."""

    def wait(self, job: Any) -> bool:
        """Return once `collect` may be called, and say whether the job is known to have ended."""
        if not (self.polls and hasattr(job, "in_final_state")):
            return False
        seconds, longest = _POLL_SECONDS
        while not job.in_final_state():
            pause(seconds)
            seconds = min(1.5 * seconds, longest)
        return True

    def find(self, tag: str) -> Any:
        """The job that has this tag, or None if the service holds none."""
        return None

    def tagged(self, tag: str) -> list[Any]:
        """Every job that has this tag: a repeated submission can make several."""
        return []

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

    @cached_property
    def wiring(self) -> Wiring | None:
        """None where any gate may act on any qubits."""
        if self.backend is None or self._is_unwired_aer():
            return None
        return Wiring(self.backend, self.avoided)

    @property
    def errors(self) -> Errors | None:
        """Those of its gates and readout, if it states them."""
        calibrated = self.wiring is not None and self.wiring.is_calibrated
        return Calibrated(self.backend.target) if calibrated else None

    def transpiler(self) -> StagedPassManager:
        if self.wiring is not None:
            return self.wiring.pass_manager(self.optimization_level)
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
