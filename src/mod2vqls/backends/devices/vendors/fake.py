"""Local, noisy models of IBM's devices, from the calibrations that IBM's client ships."""

from functools import lru_cache
from typing import Any

from qiskit.providers import BackendV2

from mod2vqls.backends.devices.service import Service, made_by
from mod2vqls.backends.devices.simulated import SimulatedService
from mod2vqls.backends.noisy.channels import Calibrated
from mod2vqls.errors import InputError
from mod2vqls.support.importing.extras import require


def names() -> list[str]:
    return list(_fakes())


def _fakes() -> dict[str, Any]:
    """Each fake device's class by its short name: 'manila' for FakeManilaV2."""
    provider = require("qiskit_ibm_runtime.fake_provider", "ibm", "a fake IBM device")
    return {
        _short(name): kind
        for name, kind in sorted(vars(provider).items())
        if name.startswith("Fake") and hasattr(kind, "backend_name")
    }


def open_named(name: str) -> Any:
    known = _fakes()
    if _short(name) not in known:
        raise InputError(f"there is no fake device {name!r}; `mod2vqls backends` lists them")
    return _loaded(known[_short(name)])


@lru_cache(4)
def _loaded(kind: type[BackendV2]) -> BackendV2:
    """Reading a large chip's calibration takes longer than a small run."""
    return kind()


def adopt(backend: Any) -> Service | None:
    if isinstance(backend, BackendV2) and made_by(backend, "qiskit_ibm_runtime.fake_provider"):
        return SimulatedService(backend.name, Calibrated(backend.target), backend, noisy=True)
    return None


def _short(name: str) -> str:
    return name.lower().replace("_", "").removeprefix("fake").removesuffix("v2")
