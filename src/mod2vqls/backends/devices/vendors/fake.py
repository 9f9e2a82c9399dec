"""Local, noisy models of IBM's devices.

Runtime's sampler builds the noise model of the whole device for every job, which takes seconds on
a large one. Here Aer gets the same model of just those gates that the circuit holds.
"""

from collections import defaultdict
from types import SimpleNamespace
from typing import Any

from qiskit import QuantumCircuit
from qiskit.providers import BackendV2
from qiskit.transpiler import Target

from mod2vqls.backends.devices.samplers import SamplerService
from mod2vqls.backends.devices.service import Service, made_by
from mod2vqls.errors import InputError
from mod2vqls.support.importing.extras import require


def names() -> list[str]:
    return list(_fakes())


def _fakes() -> dict[str, Any]:
    """Each fake device's class by its short name: 'manila' for FakeManilaV2."""
    provider = require("qiskit_ibm_runtime.fake_provider", "ibm", "a fake IBM device")
    return {
        _short(name): kind
        for name, kind in sorted(vars(provider).items())
        if name.startswith("Fake") and hasattr(kind, "backend_name")
    }


def open_named(name: str) -> Any:
    known = _fakes()
    if _short(name) not in known:
        raise InputError(f"there is no fake device {name!r}; `mod2vqls backends` lists them")
    require("qiskit_aer", "ibm", "a fake IBM device")
    return known[_short(name)]()


def adopt(backend: Any) -> Service | None:
    if isinstance(backend, BackendV2) and made_by(backend, "qiskit_ibm_runtime.fake_provider"):
        return FakeService(backend)
    return None


class FakeService(SamplerService):
    def __init__(self, backend: Any) -> None:
        self._aer = require("qiskit_aer.primitives", "ibm", "a fake IBM device")
        super().__init__(SimpleNamespace(backend=backend))
        self._modelled: tuple[QuantumCircuit, Any] | None = None

    def sampler_for(self, circuit: QuantumCircuit, seed: int, tag: str) -> Any:
        if self._modelled is None or self._modelled[0] is not circuit:
            self._modelled = circuit, _noise_of(circuit, self.backend.target)
        options = {"backend_options": {"noise_model": self._modelled[1]}}
        return self._aer.SamplerV2(seed=seed, options=options)


def _noise_of(circuit: QuantumCircuit, target: Target) -> Any:
    from qiskit_aer.noise import NoiseModel

    used: defaultdict[str, dict[tuple[int, ...], Any]] = defaultdict(dict)
    for step in circuit.data:
        qubits = tuple(circuit.find_bit(qubit).index for qubit in step.qubits)
        if qubits in target.get(step.name, ()):
            used[step.name][qubits] = target[step.name][qubits]
    part = Target(dt=target.dt, qubit_properties=target.qubit_properties)
    for name, properties in used.items():
        part.add_instruction(target.operation_from_name(name), properties, name=name)
    names = list(target.operation_names)
    return NoiseModel.from_backend(
        SimpleNamespace(version=2, target=part, operation_names=names, dt=target.dt)
    )


def _short(name: str) -> str:
    return name.lower().replace("_", "").removeprefix("fake").removesuffix("v2")
