"""IonQ's backends, through qiskit-ionq.

Left alone, its client posts a job up to five times after a gateway error, which can pay for it
five times, and it retries a lost connection for ever, quoting the request in a warning. So it is
used with its retries taken off, and `wire` repeats what is safe to repeat.
"""

import copy
import warnings
from dataclasses import replace
from functools import partial
from typing import Any

from qiskit import QuantumCircuit
from qiskit.providers import BackendV2

from mod2vqls.backends.base import Traits
from mod2vqls.backends.devices.counts import CountsService
from mod2vqls.backends.devices.failures import EmptyReply
from mod2vqls.backends.devices.service import Service, made_by
from mod2vqls.errors import BackendError, InputError
from mod2vqls.support.importing.extras import require
from mod2vqls.support.types import Bits

_MOST_SHOTS = 10_000
_DEBIASED_FROM = 500
_FALLBACK_WIDTH = 4
_PAGE = 100
_NO_LOGIN = "no IonQ login: set QISKIT_IONQ_API_TOKEN to your API key"


def adopt(backend: Any) -> Service | None:
    ours = isinstance(backend, BackendV2) and made_by(backend, "qiskit_ionq")
    return IonQService(backend) if ours else None


def open_named(name: str) -> Any:
    """The backend 'simulator' or 'qpu.forte-1', with the token from qiskit-ionq's usual places."""
    ionq = require("qiskit_ionq", "ionq", "an IonQ back end")
    if not ionq.helpers.resolve_credentials()["token"]:
        raise BackendError(_NO_LOGIN)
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
    avoided = "p", "cp", "mcphase", "mcx"
    """The client sends a phase as a Z with an angle, which is no gate that IonQ describes. An X
    with many controls would be counted as one gate."""
    seed_option = "sampler_seed"
    tags_jobs = polls = True

    def __init__(self, backend: Any) -> None:
        self._simulated = "simulator" in backend.name
        ideal = self._simulated and backend.options.noise_model == "ideal"
        traits = Traits(name=backend.name, noisy=not ideal, remote=True, most_shots=_MOST_SHOTS)
        super().__init__(copy.copy(backend), traits)
        self.backend._client = _tamed(self.backend)
        self._debias: bool | None = None
        if backend.num_qubits == _FALLBACK_WIDTH:
            self.width_hint = " (qiskit-ionq assumes 4 when IonQ does not answer: check the name)"

    def set_debias(self, debias: bool | None) -> None:
        self._debias = _own_debias(self.backend.options) if debias is None else debias
        if self._simulated:
            return
        state = "on: --no-debias turns it off" if self._debias else "off: --debias turns it on"
        billing = (
            "IonQ charges a least price for each job, however few its shots, and a higher one if "
            f"it debiases the job. Debiasing of jobs of {_DEBIASED_FROM} shots or more is {state}"
        )
        self.traits = replace(self.traits, billing=billing)

    def run_options(self, shots: int, tag: str) -> dict[str, Any]:
        from qiskit_ionq import ErrorMitigation

        options: dict[str, Any] = {"shots": shots, "name": tag}
        options["extra_metadata"] = {**(self.backend.options.extra_metadata or {}), "tag": tag}
        if self._debias and shots >= _DEBIASED_FROM:
            options["error_mitigation"] = ErrorMitigation.DEBIASING
        elif not self._simulated or self._debias is not None:
            options["error_mitigation"] = ErrorMitigation.NO_DEBIASING
        return options

    def collect(self, job: Any, circuit: QuantumCircuit) -> list[Bits]:
        try:
            return super().collect(job, circuit)
        except IndexError as error:  # How the client takes a reply with no probabilities.
            raise EmptyReply from error

    def find(self, tag: str) -> Any:
        """The client cannot list jobs, and the service has no filter for a name."""
        from qiskit_ionq.exceptions import IonQAPIError

        client, query = self.backend.client, {"limit": _PAGE}
        while True:
            reply = client.get_with_retry(client.make_path("jobs"), query, client.api_headers)
            IonQAPIError.raise_for_status(reply)
            page = reply.json()
            for job in page["jobs"]:
                tags = job.get("name"), (job.get("metadata") or {}).get("tag")
                if tag in tags:
                    return _Found(self.backend, job.get("parent_job_id") or job["id"])
            if not (page["jobs"] and page.get("next")):
                return None
            query["next"] = page["next"]

    def secrets(self) -> list[str]:
        return [self.backend.client._token]


class _Found:
    """A listed job. The client's own handle polls as it is made, and raises if the job failed."""

    def __init__(self, backend: Any, name: str) -> None:
        self._backend, self._name = backend, name
        self._job: Any = None

    def job_id(self) -> str:
        return self._name

    def cancel(self) -> None:
        self._backend.cancel_job(self._name)

    def in_final_state(self) -> bool:
        return bool(self._handle().in_final_state())

    def status(self) -> Any:
        return self._handle().status()

    def result(self) -> Any:
        return self._handle().result()

    def _handle(self) -> Any:
        self._job = self._job or self._backend.retrieve_job(self._name)
        return self._job


def _own_debias(options: Any) -> bool | None:
    """What the options of the caller's backend object ask for."""
    settings = (options.job_settings or {}).get("error_mitigation") or {}
    chosen: bool | None = getattr(options.error_mitigation, "value", settings).get("debiasing")
    return chosen


def _tamed(backend: Any) -> Any:
    """A copy of the client without retries, and without the line break that may end its token."""
    from qiskit_ionq.exceptions import IonQCredentialsError

    try:
        client = copy.copy(backend.client)
    except IonQCredentialsError:
        raise BackendError(_NO_LOGIN) from None
    client._token = token = str(client._token).strip()
    if not (token and token.isascii() and token.isprintable()):
        raise BackendError(
            "the IonQ token is blank, or holds a line break or another character that no key has; "
            "set QISKIT_IONQ_API_TOKEN to your API key"
        )
    for name in "submit_job", "retrieve_job", "get_results", "cancel_job":
        method = getattr(type(client), name)
        setattr(client, name, partial(getattr(method, "__wrapped__", method), client))
    return client
