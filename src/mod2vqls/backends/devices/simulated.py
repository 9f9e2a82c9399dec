"""Our own noisy simulators, as a service and as a device that says how long it will take."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from qiskit import QuantumCircuit
from qiskit.providers import BackendV2

from mod2vqls.backends.base import Estimate, JobLog, Readout, Traits, Watcher
from mod2vqls.backends.devices.device import Device
from mod2vqls.backends.devices.patience import Patience
from mod2vqls.backends.devices.service import Service
from mod2vqls.backends.devices.wire import pause
from mod2vqls.backends.noisy.channels import Errors
from mod2vqls.backends.noisy.fallback import Fallback
from mod2vqls.backends.noisy.frames import Frames
from mod2vqls.backends.noisy.simulation import Simulation
from mod2vqls.backends.noisy.skeleton import NotClifford, skeleton_of
from mod2vqls.circuits.record import Circuit
from mod2vqls.support.types import Bits, Floats

_MOST_SHOTS = 10_000_000
_SECONDS_WORTH_PROGRESS = 1.0


class _Job(list[Bits]):
    """It is finished when it is made."""

    def cancel(self) -> None:
        pass


class SimulatedService(Service):
    def __init__(self, name: str, errors: Errors, backend: BackendV2 | None, noisy: bool) -> None:
        traits = Traits(name=name, noisy=noisy, most_shots=_MOST_SHOTS, most_job_shots=_MOST_SHOTS)
        super().__init__(traits, backend)
        self.watcher: Watcher | None = None
        """Hears of the shots as they are done."""
        self._errors = errors
        self._latest: tuple[QuantumCircuit, Simulation] | None = None

    def simulation(self, circuit: QuantumCircuit) -> Simulation:
        if self._latest is None or self._latest[0] is not circuit:
            try:
                self._latest = circuit, Frames(skeleton_of(circuit, self._errors))
            except NotClifford:
                self._latest = circuit, Fallback(circuit, self._errors)
        return self._latest[1]

    def submit(
        self, circuit: QuantumCircuit, points: Sequence[Floats], shots: int, seed: int, tag: str
    ) -> _Job:
        sample, total = self.simulation(circuit).sample, shots * len(points)
        seeds = np.random.SeedSequence(seed).generate_state(len(points), np.uint64).tolist()
        return _Job(
            sample(point, shots, seeds[k], partial(self._tick, k * shots, total))
            for k, point in enumerate(points)
        )

    def collect(self, job: _Job, circuit: QuantumCircuit) -> list[Bits]:
        return job

    def _tick(self, before: int, total: int, done: int) -> None:
        pause(0)  # The work ends here once `max_wait` has passed.
        if self.watcher is not None:
            self.watcher.advance(before + done, total)


class SimulatedDevice(Device):
    def __init__(self, service: SimulatedService, patience: Patience) -> None:
        super().__init__(service, patience)
        self._simulator = service
        self._watcher: Watcher | None = None
        self._estimated: tuple[QuantumCircuit, int, Estimate] | None = None

    def watch(self, watcher: Watcher) -> None:
        self._watcher = watcher

    def estimate(self, circuit: Circuit, shots: int) -> Estimate:
        form, known = circuit.for_device().circuit, self._estimated
        if not form.num_clbits:
            return Estimate(None, 0.0)
        if known is None or known[0] is not form or known[1] != shots:
            simulation = self._simulator.simulation(self.as_sent(circuit).circuit)
            known = form, shots, Estimate(simulation.slow_way, simulation.seconds(shots))
            self._estimated = known
        return known[2]

    def run(
        self, circuits: Sequence[Circuit], shots: int, seed: int, log: JobLog | None = None
    ) -> list[Readout]:
        estimate = self.estimate(circuits[0], shots)
        if self._watcher is not None:
            self._watcher.expect(estimate)
        long = estimate.seconds * len(circuits) > _SECONDS_WORTH_PROGRESS
        self._simulator.watcher = self._watcher if long else None
        return super().run(circuits, shots, seed, log)
