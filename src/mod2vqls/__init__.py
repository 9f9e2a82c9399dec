"""Solve Ax = b modulo 2, with the quantum solver Mod2VQLS or classically.

The public interface is `__all__`, here and in `circuits`, `theory`, `study` and `sinter`.
Each name is imported on first use, so that `mod2vqls --help` does not wait for NumPy.
"""

from typing import TYPE_CHECKING

from mod2vqls.support.importing.lazy import on_first_use
from mod2vqls.support.importing.moved import forward_old_names

if TYPE_CHECKING:
    from mod2vqls import circuits, study, theory
    from mod2vqls.api.algebra import inverse, logicals, matmul, rank, rref
    from mod2vqls.api.codes import stabilizer_code, subsystem_code
    from mod2vqls.api.decoder import Decoded, Decoder
    from mod2vqls.api.decomposition import Decomposition, decompose
    from mod2vqls.api.distance import distance
    from mod2vqls.api.dry import DryRun, dry_run
    from mod2vqls.api.experiment import Experiment
    from mod2vqls.api.forecast import Forecast, dqi_forecast
    from mod2vqls.api.optimizing import lightest, nearest
    from mod2vqls.api.solving import kernel, solve
    from mod2vqls.api.unknowns import Word, equations, unknowns
    from mod2vqls.backends.noisy.device import Noisy
    from mod2vqls.errors import BackendError, InputError, InputWarning, SolverWarning
    from mod2vqls.factoring import Factorization, factor
    from mod2vqls.formats import read, write
    from mod2vqls.methods import Adaptive, Amplify, Gauss, Sparse, Variational, Wiedemann
    from mod2vqls.methods.quantum.dqi.options import DQI
    from mod2vqls.methods.quantum.qaoa.method import QAOA
    from mod2vqls.optimum import Optimum
    from mod2vqls.result import Execution, Result, Status
    from mod2vqls.shots import Shots
    from mod2vqls.support.progress import Progress
    from mod2vqls.system import System

__version__ = "0.1.0"

__all__ = [
    "DQI",
    "QAOA",
    "Adaptive",
    "Amplify",
    "BackendError",
    "Decoded",
    "Decoder",
    "Decomposition",
    "DryRun",
    "Execution",
    "Experiment",
    "Factorization",
    "Forecast",
    "Gauss",
    "InputError",
    "InputWarning",
    "Noisy",
    "Optimum",
    "Progress",
    "Result",
    "Shots",
    "SolverWarning",
    "Sparse",
    "Status",
    "System",
    "Variational",
    "Wiedemann",
    "Word",
    "circuits",
    "decompose",
    "distance",
    "dqi_forecast",
    "dry_run",
    "equations",
    "factor",
    "inverse",
    "kernel",
    "lightest",
    "logicals",
    "matmul",
    "nearest",
    "rank",
    "read",
    "rref",
    "solve",
    "stabilizer_code",
    "study",
    "subsystem_code",
    "theory",
    "unknowns",
    "write",
]

_HOMES = {
    "api.algebra": "inverse logicals matmul rank rref",
    "api.codes": "stabilizer_code subsystem_code",
    "api.decoder": "Decoded Decoder",
    "api.distance": "distance",
    "api.decomposition": "Decomposition decompose",
    "api.dry": "DryRun dry_run",
    "api.experiment": "Experiment",
    "api.forecast": "Forecast dqi_forecast",
    "api.optimizing": "lightest nearest",
    "api.solving": "kernel solve",
    "api.unknowns": "Word equations unknowns",
    "backends.noisy.device": "Noisy",
    "circuits": "",
    "errors": "BackendError InputError InputWarning SolverWarning",
    "factoring": "Factorization factor",
    "formats": "read write",
    "methods": "Adaptive Amplify Gauss Sparse Variational Wiedemann",
    "methods.quantum.dqi.options": "DQI",
    "methods.quantum.qaoa.method": "QAOA",
    "optimum": "Optimum",
    "result": "Execution Result Status",
    "shots": "Shots",
    "sinter": "",
    "study": "",
    "support.progress": "Progress",
    "system": "System",
    "theory": "",
}

forward_old_names()

if not TYPE_CHECKING:
    __getattr__ = on_first_use(__name__, _HOMES, globals())

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
