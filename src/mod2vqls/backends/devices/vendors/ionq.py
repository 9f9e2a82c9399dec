"""IonQ's backends, through qiskit-ionq.

Left alone, its client posts a job up to five times after a gateway error, which can pay for it
five times, and it retries a lost connection for ever. So it is used with its retries taken off,
and only reads are retried here, for a limited time.
"""

import copy
import time
import warnings
from collections.abc import Sequence
from functools import partial
from typing import Any

from qiskit import QuantumCircuit

from mod2vqls.backends.base import Traits
from mod2vqls.backends.devices.counts import CountsService
from mod2vqls.backends.devices.failures import EmptyReply
from mod2vqls.backends.devices.service import Service, made_by
from mod2vqls.errors import BackendError, InputError
from mod2vqls.support.extras import require
from mod2vqls.support.types import Bits, Floats

_MOST_SHOTS = 10_000
_FALLBACK_WIDTH = 4
_POLL_SECONDS = 0.02, 5.0
_RETRY_PAUSES = 0.1, 0.4, 1.5, 4.0


def adopt(backend: Any) -> Service | None:
    return IonQService(backend) if made_by(backend, "qiskit_ionq") else None


def open_named(name: str) -> Any:
    """The backend 'simulator' or 'qpu.forte-1', with the token from qiskit-ionq's usual places."""
    ionq = require("qiskit_ionq", "ionq", "an IonQ back end")
    if not ionq.helpers.resolve_credentials()["token"]:
        raise BackendError("no IonQ login: set QISKIT_IONQ_API_TOKEN to your API key")
    name = name.removeprefix("ionq_")
    if name != "simulator" and not name.startswith("qpu."):
        name = f"qpu.{name}"
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Transpiler default optimization_level")
        # The provider asks about a placeholder named "qpu", which no service knows.
        warnings.filterwarnings("ignore", r"Failed to get qubits for qpu\.qpu")
        try:
            return ionq.IonQProvider().get_backend(name)
        except ionq.ionq_provider.QiskitBackendNotFoundError as error:
            raise InputError(f"IonQ has no back end {name!r}") from error


class IonQService(CountsService):
    optimization_level = 1
    seed_option = "sampler_seed"

    def __init__(self, backend: Any) -> None:
        ideal = "simulator" in backend.name and backend.options.noise_model == "ideal"
        traits = Traits(name=backend.name, noisy=not ideal, remote=True, most_shots=_MOST_SHOTS)
        super().__init__(copy.copy(backend), traits)
        if backend.num_qubits == _FALLBACK_WIDTH:
            self.width_hint = " (qiskit-ionq assumes 4 when IonQ does not answer: check the name)"

    def submit(
        self, circuit: QuantumCircuit, points: Sequence[Floats], shots: int, seed: int
    ) -> Any:
        self._take_retries_off()
        return super().submit(circuit, points, shots, seed)

    def retrieve(self, job: str) -> Any:
        self._take_retries_off()
        return super().retrieve(job)

    def collect(self, job: Any, circuit: QuantumCircuit, points: int) -> list[Bits]:
        from qiskit_ionq.exceptions import IonQRetriableError

        pause, longest = _POLL_SECONDS
        retries = iter(_RETRY_PAUSES)
        while not self.abandoned.is_set():
            try:
                if job.in_final_state():
                    return super().collect(job, circuit, points)
            except IndexError as error:  # How the client takes a reply with no probabilities.
                raise EmptyReply from error
            except IonQRetriableError:
                if (wait := next(retries, None)) is None:
                    raise
                time.sleep(wait)
            else:
                retries = iter(_RETRY_PAUSES)
                time.sleep(pause)
                pause = min(1.5 * pause, longest)
        return []

    def set_debias(self, debias: bool | None) -> None:
        from qiskit_ionq import ErrorMitigation

        if debias is not None:
            self.backend._options = copy.copy(self.backend.options)
            choice = ErrorMitigation.DEBIASING if debias else ErrorMitigation.NO_DEBIASING
            self.backend.set_options(error_mitigation=choice)

    def secrets(self) -> list[str]:
        token = self.backend._provider.credentials.get("token")
        return [token] if token else []

    def _take_retries_off(self) -> None:
        client = self.backend._client = copy.copy(self.backend.client)
        for name in "submit_job", "retrieve_job", "get_results":
            method = getattr(type(client), name)
            setattr(client, name, partial(getattr(method, "__wrapped__", method), client))
