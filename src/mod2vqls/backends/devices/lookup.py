"""From a back end's name, or a Qiskit object, to the device that runs it."""

from collections.abc import Callable

from qiskit.primitives import BackendSamplerV2, BaseEstimatorV2, BaseSamplerV2
from qiskit.providers import BackendV2

from mod2vqls.backends.catalogue import BACKENDS, choices, vendor, vendors
from mod2vqls.backends.devices.counts import CountsService
from mod2vqls.backends.devices.device import Device
from mod2vqls.backends.devices.failures import in_words
from mod2vqls.backends.devices.patience import Failed, Patience
from mod2vqls.backends.devices.samplers import SamplerService
from mod2vqls.backends.devices.service import Service, is_local
from mod2vqls.backends.devices.simulated import SimulatedDevice, SimulatedService
from mod2vqls.backends.noisy.device import Noisy
from mod2vqls.errors import BackendError, InputError
from mod2vqls.support.importing.extras import require

_REMOTE_WAIT_SECONDS = 3600.0


def open_device(backend: object, max_wait: float | None, debias: bool | None) -> Device:
    patience = Patience(max_wait or _REMOTE_WAIT_SECONDS)
    if isinstance(backend, str):
        service = _named(backend, patience)
    elif isinstance(backend, BaseEstimatorV2):
        raise InputError(
            "an Estimator gives only the cost, but a solution is a measured x: pass a sampler. "
            "For the cost alone, see circuits.cost"
        )
    elif not isinstance(backend, Noisy | BaseSamplerV2 | BackendV2):
        raise InputError(
            "backend must be a name, a Noisy, a Qiskit BaseSamplerV2 or a BackendV2, "
            f"not {backend!r}"
        )
    elif isinstance(backend, Noisy) or is_local(backend):
        service = _adapted(backend)
    else:  # Even a look at its qubits may contact its service.
        service = _connect(type(backend).__name__, lambda: _adapted(backend), patience)
    service.set_debias(debias)
    patience.secrets.update(service.secrets())
    if not service.traits.remote:
        patience.seconds = max_wait
    if isinstance(service, SimulatedService):
        return SimulatedDevice(service, patience)
    return Device(service, patience)


def _named(name: str, patience: Patience) -> Service:
    family, colon, device = name.partition(":")
    if family not in vendors() or (not device if BACKENDS[family].example else colon):
        raise InputError(f"backend must be {choices()}, not {name!r}")
    entry, module = BACKENDS[family], vendor(family)
    if not entry.remote:
        return _adapted(module.open_named(device))
    # Importing a client takes seconds, which are no part of the wait.
    require(entry.package.replace("-", "_"), entry.extra, f"the back end {name}")
    return _connect(name, lambda: _adapted(module.open_named(device)), patience)


def _connect(name: str, log_in: Callable[[], Service], patience: Patience) -> Service:
    """Nothing is paid for yet, so a service that is out of reach gets only a few tries."""
    try:
        return patience.call(log_in, patience.line(brief=True))
    except Failed as failure:
        error, status, cause = failure.error, failure.line.status, str(failure)
    if isinstance(error, InputError) and status in (400, 401, 403):
        cause = in_words(status)  # The client took a refused look-up for an unknown device.
    elif isinstance(error, InputError | BackendError):
        raise error from None
    raise BackendError(f"could not log in to {name}: {cause}")


def _adapted(backend: object) -> Service:
    if isinstance(backend, BackendSamplerV2) and not is_local(backend.backend):
        backend = backend.backend  # See `counts` for why this sampler cannot be trusted there.
    for module in map(vendor, vendors()):
        service: Service | None = module.adopt(backend) if hasattr(module, "adopt") else None
        if service is not None:
            return service
    return (SamplerService if isinstance(backend, BaseSamplerV2) else CountsService)(backend)
