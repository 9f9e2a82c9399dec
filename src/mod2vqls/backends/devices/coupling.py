"""The qubits and couplings of whatever names a device, for a circuit that is only built."""

from typing import NamedTuple

from qiskit.providers import BackendV2
from qiskit.transpiler import CouplingMap, Target

from mod2vqls.backends.devices.lookup import open_device
from mod2vqls.backends.devices.wiring import Wiring
from mod2vqls.backends.noisy.device import Noisy
from mod2vqls.circuits.synthesis.routing.chip import Chip, make_chip
from mod2vqls.errors import InputError


class Couplings(NamedTuple):
    qubits: int | None
    """None if there is no limit."""
    chip: Chip | None
    """None if any two qubits are coupled."""


def couplings_of(backend: object, needed: int) -> Couplings:
    """Raises InputError unless so many of its qubits are connected."""
    name = backend if isinstance(backend, str) else "the chip"
    if isinstance(backend, CouplingMap):
        size, pairs = backend.size(), {(min(pair), max(pair)): 0.0 for pair in backend}
        sparse = 0 < len(pairs) < size * (size - 1) // 2
        found, uncoupled = (
            Couplings(size, make_chip(pairs, [0] * size) if sparse else None),
            not pairs,
        )
    elif (wiring := _wiring(backend)) is None:
        return Couplings(None, None)
    else:
        found = Couplings(
            wiring.target.num_qubits or None, wiring.chip if wiring.needs_routing else None
        )
        uncoupled = wiring.is_uncoupled
    if found.qubits is not None and needed > found.qubits:
        raise InputError(f"the circuit needs {needed:,} qubits, but {name} has {found.qubits:,}")
    largest = 1 if uncoupled else needed if found.chip is None else len(found.chip.names)
    if needed > largest:
        raise InputError(
            f"the circuit needs {needed:,} connected qubits, but {name} is in pieces, "
            f"and the largest has {largest:,}"
        )
    return found if needed > 1 else found._replace(chip=None)


def _wiring(backend: object) -> Wiring | None:
    if isinstance(backend, str) and backend == "builtin":
        return None
    if isinstance(backend, Target):
        return Wiring(backend)
    if not isinstance(backend, str | Noisy | BackendV2):
        raise InputError(
            f"backend must be a name, a BackendV2, a Target or a CouplingMap, not {backend!r:.60}"
        )
    return open_device(backend, None, None).wiring
