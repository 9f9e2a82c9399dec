"""Any Qiskit `BaseSamplerV2`: Aer's, IBM Runtime's, Qiskit's own, or the user's."""

import copy
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.primitives import BackendSamplerV2, StatevectorSampler

from mod2vqls.backends.base import Traits
from mod2vqls.backends.devices.failures import EmptyReply
from mod2vqls.backends.devices.service import Service, is_local, is_noisy, made_by
from mod2vqls.support.machine import memory_bytes
from mod2vqls.support.types import Bits, Floats

_IBM_SHOTS_PER_JOB = 10_000_000


def backend_of(sampler: Any) -> Any:
    """The `BackendV2` behind a sampler, where it shows one."""
    if made_by(sampler, "qiskit_aer"):
        return sampler._backend
    backend = getattr(sampler, "backend", None)
    backend = backend() if callable(backend) else backend
    return backend if hasattr(backend, "target") else None


def with_own_options(sampler: Any) -> Any:
    """A copy of a Runtime sampler whose options can be set without touching the caller's."""
    sampler = copy.copy(sampler)
    name = "options" if "options" in vars(sampler) else "_options"
    vars(sampler)[name] = copy.deepcopy(sampler.options)
    return sampler


class SamplerService(Service):
    def __init__(self, sampler: Any) -> None:
        backend = backend_of(sampler)
        if backend is None:
            ideal = isinstance(sampler, StatevectorSampler)
            traits = Traits(name=type(sampler).__name__, noisy=False if ideal else None)
        else:
            remote = not is_local(backend)
            noise = getattr(getattr(sampler, "options", None), "run_options", None) or {}
            traits = Traits(
                name=backend.name,
                noisy=is_noisy(backend) or (None if "noise_model" in noise else False),
                remote=remote,
                most_shots=_most_shots(backend) if remote else _IBM_SHOTS_PER_JOB,
            )
        super().__init__(replace(traits, most_job_shots=_IBM_SHOTS_PER_JOB), backend)
        self._sampler = sampler

    def width(self, *, clifford: bool) -> float:
        if isinstance(self._sampler, StatevectorSampler):
            return int(math.log2(memory_bytes() / 64))
        return super().width(clifford=clifford)

    def submit(
        self, circuit: QuantumCircuit, points: Sequence[Floats], shots: int, seed: int, tag: str
    ) -> Any:
        pubs = [(circuit, point) if len(point) else (circuit,) for point in points]
        return self.sampler_for(circuit, seed, tag).run(pubs, shots=shots)

    def collect(self, job: Any, circuit: QuantumCircuit) -> list[Bits]:
        if (result := job.result()) is None:
            raise EmptyReply
        return [
            np.hstack([pub.data[reg.name].to_bool_array("little") for reg in circuit.cregs]).astype(
                np.uint8
            )
            for pub in result
        ]

    def sampler_for(self, circuit: QuantumCircuit, seed: int, tag: str) -> Any:
        """A simulating sampler with a seed for this job: a fixed one repeats its shots each call.

        The caller's object stays as it was. A class of the user's own is used as it is.
        """
        sampler, home = self._sampler, type(self._sampler).__module__
        if self.traits.remote or not home.startswith(("qiskit.", "qiskit_aer.", "qiskit_ibm_")):
            return sampler
        sampler = copy.copy(sampler)
        if isinstance(sampler, StatevectorSampler):
            sampler._seed = np.random.default_rng(seed)
        elif isinstance(sampler, BackendSamplerV2):
            sampler._options = copy.copy(sampler.options)
            sampler.options.seed_simulator = seed
        elif home.startswith("qiskit_aer"):
            sampler._seed = seed
        elif hasattr(getattr(sampler, "options", None), "simulator"):
            sampler = with_own_options(sampler)
            sampler.options.simulator.seed_simulator = seed
        return sampler


def _most_shots(backend: Any) -> int:
    return int(getattr(backend, "max_shots", None) or _IBM_SHOTS_PER_JOB)
