"""Solve Ax = b modulo 2, with the quantum solver Mod2VQLS or classically.

The names in `__all__`, here and in `circuits`, `theory` and `study`, are the public interface.
Each is imported on first use, so that `mod2vqls --help` does not wait for NumPy.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from mod2vqls import circuits, study, theory
    from mod2vqls.api.solving import inverse, kernel, rank, solve
    from mod2vqls.errors import BackendError, InputError, InputWarning, SolverWarning
    from mod2vqls.factoring import Factorization, factor
    from mod2vqls.formats import read, write
    from mod2vqls.methods import Adaptive, Gauss, Variational, Wiedemann
    from mod2vqls.result import Execution, Result, Status
    from mod2vqls.support.progress import Progress
    from mod2vqls.system import System

__version__ = "0.1.0"

__all__ = [
    "Adaptive",
    "BackendError",
    "Execution",
    "Factorization",
    "Gauss",
    "InputError",
    "InputWarning",
    "Progress",
    "Result",
    "SolverWarning",
    "Status",
    "System",
    "Variational",
    "Wiedemann",
    "circuits",
    "factor",
    "inverse",
    "kernel",
    "rank",
    "read",
    "solve",
    "study",
    "theory",
    "write",
]

_HOMES = {
    "support.progress": ("Progress",),
    "api.solving": ("inverse", "kernel", "rank", "solve"),
    "errors": ("BackendError", "InputError", "InputWarning", "SolverWarning"),
    "factoring": ("Factorization", "factor"),
    "formats": ("read", "write"),
    "methods": ("Adaptive", "Gauss", "Variational", "Wiedemann"),
    "result": ("Execution", "Result", "Status"),
    "system": ("System",),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"{__name__}.{home}"), name)
        if name in __all__:
            return import_module(f"{__name__}.{name}")
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
