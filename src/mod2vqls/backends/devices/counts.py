"""Any Qiskit `BackendV2`, through `run` and `get_counts`.

Qiskit's `BackendSamplerV2` needs per-shot memory in hexadecimal. Over IonQ, IQM or Braket, which
do not give that, it returns wrong bits and no error. Counts are right everywhere.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from qiskit import QuantumCircuit

from mod2vqls.backends.base import Traits
from mod2vqls.backends.devices.failures import EmptyReply
from mod2vqls.backends.devices.service import Service, is_local, is_noisy
from mod2vqls.support.types import Bits, Floats


class CountsService(Service):
    seed_option = "seed_simulator"

    def __init__(self, backend: Any, traits: Traits | None = None) -> None:
        usual = Traits(name=backend.name, noisy=is_noisy(backend), remote=not is_local(backend))
        super().__init__(traits or usual, backend)

    def points_per_job(self, shots: int) -> int:
        return int(self.backend.max_circuits or super().points_per_job(shots))

    def submit(
        self, circuit: QuantumCircuit, points: Sequence[Floats], shots: int, seed: int
    ) -> Any:
        bound = [circuit.assign_parameters(point) for point in points]
        options = {"shots": shots}
        if is_local(self.backend) or hasattr(self.backend.options, self.seed_option):
            options[self.seed_option] = seed % 2**32 if self.traits.remote else seed
        return self.backend.run(bound if len(bound) > 1 else bound[0], **options)

    def collect(self, job: Any, circuit: QuantumCircuit, points: int) -> list[Bits]:
        result = job.result()
        if result is None or (result.success and len(result.results) < points):
            raise EmptyReply
        return [_shots(result.get_counts(k), circuit.num_clbits) for k in range(points)]

    def retrieve(self, job: str) -> Any:
        fetch = getattr(self.backend, "retrieve_job", None)
        return fetch(job) if fetch is not None and self.traits.remote else None


def _shots(counts: dict[str, int], width: int) -> Bits:
    """Keys read right to left, with a space between registers and the first on the right."""
    keys = sorted(counts)
    outcomes = np.zeros((len(keys), width), np.uint8)
    for outcome, key in zip(outcomes, keys, strict=True):
        text = key.replace(" ", "")[::-1]
        if len(text) != width or text.strip("01"):
            raise ValueError(f"the reply holds the outcome {key!r}, not one of {width} bits")
        outcome[:] = [int(bit) for bit in text]
    return np.repeat(outcomes, [round(counts[key]) for key in keys], axis=0)
