"""Run a circuit and return its measured bits. Only this package knows vendors' bit order."""

from mod2vqls.backends.base import Backend
from mod2vqls.backends.builtin import Simulator


def open_backend(backend: object, max_wait: float | None, remote_wait: float) -> Backend:
    """The back end for the caller's argument. Only the built-in one needs no Qiskit."""
    if backend is None or (isinstance(backend, str) and backend == "builtin"):
        return Simulator()
    from mod2vqls.backends.device import Device
    from mod2vqls.backends.lookup import find_service

    service = find_service(backend)
    return Device(service, max_wait or (remote_wait if service.traits.remote else None))
