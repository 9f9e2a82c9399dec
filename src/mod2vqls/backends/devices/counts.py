"""Any Qiskit `BackendV2`, through `run` and `get_counts`.

Qiskit's `BackendSamplerV2` needs per-shot memory in hexadecimal. Over IonQ, IQM or Braket, which
do not give that, it returns wrong bits and no error. Counts are right everywhere.
"""

from collections.abc import Sequence
from dataclasses import replace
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
        most = int(backend.max_circuits or usual.most_circuits)
        super().__init__(replace(traits or usual, most_circuits=most), backend)
        self.keeps_jobs = self.traits.remote and hasattr(backend, "retrieve_job")

    def run_options(self, shots: int, tag: str) -> dict[str, Any]:
        return {"shots": shots}

    def submit(
        self, circuit: QuantumCircuit, points: Sequence[Floats], shots: int, seed: int, tag: str
    ) -> Any:
        bound = [circuit.assign_parameters(point) for point in points]
        options = self.run_options(shots, tag)
        if is_local(self.backend) or hasattr(self.backend.options, self.seed_option):
            options[self.seed_option] = seed % 2**32 if self.traits.remote else seed
        return self.backend.run(bound if len(bound) > 1 else bound[0], **options)

    def collect(self, job: Any, circuit: QuantumCircuit) -> list[Bits]:
        result = job.result()
        if result is None or (result.success and not result.results):
            raise EmptyReply
        points = max(1, len(result.results))  # With none, `get_counts` says what failed.
        return [_shots(result.get_counts(k), circuit.num_clbits) for k in range(points)]

    def retrieve(self, job: str) -> Any:
        return self.backend.retrieve_job(job) if self.keeps_jobs else None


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
