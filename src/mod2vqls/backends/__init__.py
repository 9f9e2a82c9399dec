"""Run a circuit and return its measured bits. Only this package knows vendors' bit order.

`catalogue` lists the back ends. The command line's help reads it, so this file imports no NumPy.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from mod2vqls.backends.base import Backend


def open_backend(backend: object, max_wait: float | None, debias: bool | None = None) -> Backend:
    """The back end for the caller's argument. Only the built-in one needs no Qiskit."""
    from mod2vqls.backends.base import refuse_debias

    if backend is None or (isinstance(backend, str) and backend == "builtin"):
        from mod2vqls.backends.builtin.simulator import Simulator

        refuse_debias(debias, "builtin")
        return Simulator()
    from mod2vqls.backends.devices.lookup import open_device

    return open_device(backend, max_wait, debias)
