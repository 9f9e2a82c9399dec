"""Our own noisy simulators. Their jobs need no courier, which would take most of a small one."""

import math
import time
from collections.abc import Sequence
from functools import partial

import numpy as np
from qiskit import QuantumCircuit
from qiskit.providers import BackendV2

from mod2vqls.backends.base import Estimate, JobLog, Readout, Traits, Watcher
from mod2vqls.backends.devices.device import Device
from mod2vqls.backends.devices.patience import Patience
from mod2vqls.backends.devices.service import Service
from mod2vqls.backends.noisy.channels import Errors
from mod2vqls.backends.noisy.fallback import Fallback
from mod2vqls.backends.noisy.simulation import Simulation, Tick, after
from mod2vqls.circuits.record import Circuit
from mod2vqls.errors import BackendError
from mod2vqls.gf2.bits import pack, word_count
from mod2vqls.support.importing.extras import require_stim
from mod2vqls.support.types import Bits, Floats

_SECONDS_WORTH_PROGRESS = 1.0


class SimulatedService(Service):
    """A job is its replies: it is finished when it is made."""

    def __init__(self, name: str, errors: Errors, backend: BackendV2 | None, noisy: bool) -> None:
        super().__init__(Traits(name=name, noisy=noisy), backend)
        self.tick: Tick = lambda _: None
        self._errors = errors
        self._latest: tuple[QuantumCircuit, Simulation] | None = None

    @property
    def errors(self) -> Errors:
        return self._errors

    def simulation(self, circuit: QuantumCircuit) -> Simulation:
        if self._latest is None or self._latest[0] is not circuit:
            require_stim(f"simulating {self.traits.name}")
            from mod2vqls.backends.noisy.frames import Frames
            from mod2vqls.backends.noisy.skeleton import NotClifford, skeleton_of

            try:
                self._latest = circuit, Frames(skeleton_of(circuit, self._errors))
            except NotClifford:
                self._latest = circuit, Fallback(circuit, self._errors)
        return self._latest[1]

    def submit(
        self, circuit: QuantumCircuit, points: Sequence[Floats], shots: int, seed: int, tag: str
    ) -> list[Bits]:
        sample = self.simulation(circuit).sample
        return [
            sample(point, shots, seed + k, partial(after, self.tick, k * shots))
            for k, point in enumerate(points)
        ]

    def collect(self, job: list[Bits], circuit: QuantumCircuit) -> list[Bits]:
        return job


class SimulatedDevice(Device):
    def __init__(self, service: SimulatedService, patience: Patience) -> None:
        super().__init__(service, patience)
        self._simulator = service
        self._watcher: Watcher | None = None
        self._max_wait, self._waited = patience.seconds or math.inf, 0.0

    def watch(self, watcher: Watcher) -> None:
        self._watcher = watcher

    def estimate(self, circuit: Circuit, shots: int) -> Estimate:
        if not circuit.for_device().circuit.num_clbits:
            return Estimate(None, 0.0)
        simulation = self._simulator.simulation(self.as_sent(circuit).circuit)
        return Estimate(simulation.slow_way, simulation.seconds(shots))

    def run(
        self, circuits: Sequence[Circuit], shots: int, seed: int, log: JobLog | None = None
    ) -> list[Readout]:
        like, bits = circuits[0], list(circuits[0].for_device().bits)
        if not bits:
            return super().run(circuits, shots, seed)
        sent = [self.as_sent(circuit) for circuit in circuits]
        simulation, size = self._simulator.simulation(sent[0].circuit), self.size(like)
        estimate = Estimate(simulation.slow_way, simulation.seconds(shots))
        if self._watcher is not None:
            self._watcher.expect(estimate)
        long, began = estimate.seconds * len(sent) > _SECONDS_WORTH_PROGRESS, time.monotonic()
        self._simulator.tick = partial(self._tick, began, shots * len(sent) * long)
        replies = self._simulator.submit(sent[0].circuit, [s.values for s in sent], shots, seed, "")
        self._waited += time.monotonic() - began
        blocks = np.zeros((len(sent), like.bits, word_count(shots)), np.uint64)
        blocks[:, bits] = pack(np.array([reply.T for reply in replies]))
        return [Readout(block, shots, size.qubits, size.two_qubit_gates) for block in blocks]

    def _tick(self, began: float, total: int, done: int) -> None:
        """A `total` of 0 is a job too short to report on."""
        if self._waited + time.monotonic() - began > self._max_wait:
            name, seconds = self.traits.name, self._max_wait
            raise BackendError(f"{name}: timed out after waiting {seconds:g} s in all")
        if total and self._watcher is not None:
            self._watcher.advance(done, total)
