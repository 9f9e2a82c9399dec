"""From a back end's name, or a Qiskit object, to the adapter that runs it."""

from qiskit.primitives import BackendSamplerV2, BaseSamplerV2
from qiskit.providers import BackendV2

from mod2vqls.backends.devices.counts import CountsService
from mod2vqls.backends.devices.samplers import SamplerService
from mod2vqls.backends.devices.service import Service, is_local, made_by
from mod2vqls.backends.devices.vendors import ibm
from mod2vqls.backends.devices.vendors.ionq import IonQService, open_ionq
from mod2vqls.errors import InputError
from mod2vqls.support.extras import require

_FAMILIES = {"fake": ibm.open_fake, "ibm": ibm.open_ibm, "ionq": open_ionq}


def find_service(backend: object) -> Service:
    if isinstance(backend, str):
        backend = _named(backend)
    if isinstance(backend, BackendSamplerV2) and not is_local(backend.backend):
        backend = backend.backend  # See `counts` for why this sampler cannot be trusted there.
    if isinstance(backend, BaseSamplerV2):
        return SamplerService(backend)
    if not isinstance(backend, BackendV2):
        raise InputError(
            f"backend must be a name, a Qiskit BaseSamplerV2 or a BackendV2, not {backend!r}"
        )
    if made_by(backend, "qiskit_ibm_runtime"):
        return SamplerService(ibm.runtime_sampler(backend))
    return IonQService(backend) if made_by(backend, "qiskit_ionq") else CountsService(backend)


def _named(name: str) -> object:
    if name == "aer":
        return require("qiskit_aer", "aer", "the back end aer").AerSimulator()
    family, _, device = name.partition(":")
    if family not in _FAMILIES or not device:
        raise InputError(
            f"backend must be builtin, aer, fake:NAME, ibm:NAME or ionq:NAME, not {name!r}"
        )
    return _FAMILIES[family](device)
