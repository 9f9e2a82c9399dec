"""IBM's devices and their fakes, through Qiskit Runtime's sampler in job mode."""

import os
from typing import Any

from mod2vqls.backends.devices.failures import describe
from mod2vqls.backends.devices.samplers import SamplerService
from mod2vqls.backends.devices.service import Service, made_by
from mod2vqls.errors import BackendError, InputError
from mod2vqls.support.extras import require


def adopt(backend: Any) -> Service | None:
    if not (made_by(backend, "qiskit_ibm_runtime") and hasattr(type(backend), "target")):
        return None
    runtime = require("qiskit_ibm_runtime", "ibm", "an IBM back end")
    return SamplerService(runtime.SamplerV2(mode=backend))


def open_named(name: str) -> Any:
    """A device, with the account that Qiskit Runtime has saved or finds in the environment."""
    runtime = require("qiskit_ibm_runtime", "ibm", "an IBM back end")
    from qiskit.providers.exceptions import QiskitBackendNotFoundError

    try:
        return runtime.QiskitRuntimeService().backend(name)
    except QiskitBackendNotFoundError as error:
        raise InputError(f"your IBM account has no back end {name!r}") from error
    except Exception as error:
        cause = describe(error, [os.environ.get("QISKIT_IBM_TOKEN", "")])
        raise BackendError(
            f"could not log in to IBM Quantum: {cause}; save an account with "
            "QiskitRuntimeService.save_account, or set QISKIT_IBM_TOKEN"
        ) from None
