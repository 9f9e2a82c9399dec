"""Local, noisy models of IBM's devices."""

from typing import Any

from mod2vqls.errors import InputError
from mod2vqls.support.extras import require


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
    require("qiskit_aer", "ibm", "a fake IBM device")
    return known[_short(name)]()


def _short(name: str) -> str:
    return name.lower().replace("_", "").removeprefix("fake").removesuffix("v2")
