"""The back ends, by name. A vendor's module is imported when it is first asked for.

A module in `devices.vendors` has `open_named(device)`, which returns a Qiskit `BackendV2`, a
`BaseSamplerV2` or an object that it adopts. Two more functions are optional: `adopt(backend)`
returns the vendor's own `Service` for such an object, or None if it is another's; `names()` lists
the devices offline.
"""

from importlib import import_module
from typing import Any, NamedTuple


class Entry(NamedTuple):
    description: str
    package: str
    """The distribution that it needs."""
    extra: str
    """The extra that installs it."""
    example: str = ""
    """A device's name, if the back end is written `family:NAME`."""
    remote: bool = False
    """Whether opening it contacts a service."""
    argument: str = "NAME"
    """What the help calls the part after the colon."""
    needs_stim: bool = False


BACKENDS = {
    "builtin": Entry("the built-in simulator, without noise", "mod2vqls", ""),
    "aer": Entry("Qiskit Aer, without noise", "qiskit-aer", "aer"),
    "fake": Entry(
        "a local, noisy model of an IBM device",
        "qiskit-ibm-runtime",
        "ibm",
        "manila",
        needs_stim=True,
    ),
    "noisy": Entry(
        "all to all, with errors TWO[,ONE[,READOUT]]",
        "mod2vqls",
        "",
        "0.005",
        argument="RATES",
        needs_stim=True,
    ),
    "ibm": Entry(
        "an IBM device, with your saved account", "qiskit-ibm-runtime", "ibm", "ibm_torino", True
    ),
    "ionq": Entry(
        "an IonQ device, with QISKIT_IONQ_API_TOKEN", "qiskit-ionq", "ionq", "forte-1", True
    ),
}


def usage(family: str) -> str:
    entry = BACKENDS[family]
    return f"{family}:{entry.argument}" if entry.example else family


def choices() -> str:
    *others, last = map(usage, BACKENDS)
    return f"{', '.join(others)} or {last}"


def vendors() -> list[str]:
    return [family for family in BACKENDS if family != "builtin"]


def vendor(family: str) -> Any:
    """The module of a back end, which is named after it."""
    return import_module(f"{__package__}.devices.vendors.{family}")
