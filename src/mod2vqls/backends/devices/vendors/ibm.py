"""IBM's devices, through Qiskit Runtime's sampler: in job mode, or in the caller's session."""

import os
from dataclasses import replace
from typing import Any

from qiskit import QuantumCircuit
from qiskit.providers import BackendV2
from qiskit.providers.exceptions import QiskitBackendNotFoundError

from mod2vqls.backends.devices.failures import describe
from mod2vqls.backends.devices.samplers import SamplerService, backend_of, with_own_options
from mod2vqls.backends.devices.service import Service, is_local, made_by
from mod2vqls.errors import BackendError, InputError
from mod2vqls.support.importing.extras import require

_MOST_TWINS = 20
_JOBS_A_MINUTE = 5
"""For each user, by IBM's REST reference."""


def open_named(device: str) -> Any:
    """A device, with the account that Qiskit Runtime has saved or finds in the environment."""
    runtime = _runtime()
    try:
        return runtime.QiskitRuntimeService().backend(device)
    except QiskitBackendNotFoundError as error:
        raise InputError(f"your IBM account has no back end {device!r}") from error
    except Exception as error:
        cause = describe(error, [os.environ.get("QISKIT_IBM_TOKEN", "")])
        raise BackendError(
            f"could not log in to IBM Quantum: {cause}; save an account with "
            "QiskitRuntimeService.save_account, or set QISKIT_IBM_TOKEN"
        ) from None


def adopt(given: Any) -> Service | None:
    bare = isinstance(given, BackendV2)
    backend = given if bare else backend_of(given)
    if not made_by(backend, "qiskit_ibm_runtime") or is_local(backend):
        return None
    return IBMService(_runtime().SamplerV2(mode=backend) if bare else given)


class IBMService(SamplerService):
    keeps_jobs = polls = True
    # The source of IBM's client says that the service guarantees a safe repeat after these.
    resubmit_after = 500, 502, 503, 504, 520, 521, 522, 524

    def __init__(self, sampler: Any) -> None:
        super().__init__(sampler)
        self.traits = replace(self.traits, jobs_a_minute=_JOBS_A_MINUTE)
        self.tags_jobs = made_by(sampler, "qiskit_ibm_runtime")

    def sampler_for(self, circuit: QuantumCircuit, seed: int, tag: str) -> Any:
        if not self.tags_jobs:
            return self._sampler
        sampler = with_own_options(self._sampler)
        environment = sampler.options.environment
        environment.job_tags = [*(environment.job_tags or ()), tag]
        return sampler

    def retrieve(self, job: str) -> Any:
        return self.backend.service.job(job)

    def find(self, tag: str) -> Any:
        """Of twins, one that was not cancelled."""
        jobs = self.tagged(tag)
        return next((job for job in jobs if len(jobs) == 1 or not job.cancelled()), None)

    def tagged(self, tag: str) -> list[Any]:
        return list(self.backend.service.jobs(limit=_MOST_TWINS, job_tags=[tag]))

    def secrets(self) -> list[str]:
        account = getattr(self.backend.service, "_account", None)
        tokens = os.environ.get("QISKIT_IBM_TOKEN"), getattr(account, "token", None)
        return [token for token in tokens if isinstance(token, str)]


def _runtime() -> Any:
    return require("qiskit_ibm_runtime", "ibm", "an IBM back end")
