"""From a back end's name, or a Qiskit object, to the adapter that runs it."""

from qiskit.primitives import BackendSamplerV2, BaseSamplerV2
from qiskit.providers import BackendV2

from mod2vqls.backends.catalogue import BACKENDS, choices, vendor, vendors
from mod2vqls.backends.devices.counts import CountsService
from mod2vqls.backends.devices.samplers import SamplerService
from mod2vqls.backends.devices.service import Service, is_local
from mod2vqls.errors import InputError


def find_service(backend: object) -> Service:
    if isinstance(backend, str):
        backend = _named(backend)
    if isinstance(backend, BackendSamplerV2) and not is_local(backend.backend):
        backend = backend.backend  # See `counts` for why this sampler cannot be trusted there.
    if not isinstance(backend, BaseSamplerV2 | BackendV2):
        raise InputError(
            f"backend must be a name, a Qiskit BaseSamplerV2 or a BackendV2, not {backend!r}"
        )
    for module in map(vendor, vendors()):
        service: Service | None = module.adopt(backend) if hasattr(module, "adopt") else None
        if service is not None:
            return service
    return (SamplerService if isinstance(backend, BaseSamplerV2) else CountsService)(backend)


def _named(name: str) -> object:
    family, colon, device = name.partition(":")
    if family not in vendors() or (not device if BACKENDS[family].example else colon):
        raise InputError(f"backend must be {choices()}, not {name!r}")
    return vendor(family).open_named(device)
