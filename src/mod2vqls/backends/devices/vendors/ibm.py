"""IBM's devices and their fakes, through Qiskit Runtime's sampler in job mode."""

import os
from typing import Any

from mod2vqls.backends.devices.failures import describe
from mod2vqls.errors import BackendError, InputError
from mod2vqls.support.extras import require


def runtime_sampler(backend: Any) -> Any:
    return require("qiskit_ibm_runtime", "ibm", "an IBM back end").SamplerV2(mode=backend)


def open_ibm(name: str) -> Any:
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


def fakes() -> dict[str, Any]:
    """Each fake device's class by its short name: 'manila' for FakeManilaV2."""
    provider = require("qiskit_ibm_runtime.fake_provider", "ibm", "a fake IBM device")
    return {
        _short(name): kind
        for name, kind in sorted(vars(provider).items())
        if name.startswith("Fake") and hasattr(kind, "backend_name")
    }


def open_fake(name: str) -> Any:
    known = fakes()
    if _short(name) not in known:
        raise InputError(f"there is no fake device {name!r}; `mod2vqls backends` lists them")
    require("qiskit_aer", "ibm", "a fake IBM device")
    return known[_short(name)]()


def _short(name: str) -> str:
    return name.lower().replace("_", "").removeprefix("fake").removesuffix("v2")
