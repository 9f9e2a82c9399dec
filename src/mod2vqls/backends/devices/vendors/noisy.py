"""An all-to-all device of stated error rates: `Noisy`, or noisy:TWO[,ONE[,READOUT]]."""

from dataclasses import astuple

from mod2vqls.backends.devices.service import Service
from mod2vqls.backends.devices.simulated import SimulatedService
from mod2vqls.backends.noisy.channels import Stated
from mod2vqls.backends.noisy.device import Noisy
from mod2vqls.errors import InputError


def open_named(rates: str) -> Noisy:
    try:
        numbers = [float(rate) for rate in rates.split(",")]
    except ValueError:
        numbers = []
    if not 1 <= len(numbers) <= 3:
        raise InputError(
            "noisy takes one to three error rates, for two-qubit gates, one-qubit gates and "
            f"readout, as in noisy:0.005 or noisy:0.005,0.0001,0.01, not {rates!r}"
        )
    return Noisy(*numbers)


def adopt(backend: object) -> Service | None:
    if not isinstance(backend, Noisy):
        return None
    return SimulatedService(backend.name, Stated(backend), None, noisy=any(astuple(backend)))
