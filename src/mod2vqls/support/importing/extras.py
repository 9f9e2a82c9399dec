"""Import an optional dependency, or say how to install it."""

from importlib import import_module
from typing import Any

from mod2vqls.errors import InputError


def install_command(extra: str) -> str:
    return f'pip install "mod2vqls[{extra}]"'


def require(module: str, extra: str, purpose: str) -> Any:
    """Return the module; without it, raise InputError with the extra's install command."""
    try:
        return import_module(module)
    except ImportError as error:
        raise InputError(f"{purpose} needs the {extra} extra: {install_command(extra)}") from error


GET_STIM = "pip install stim"


def require_stim(purpose: str) -> None:
    """It is installed with us on every platform but one."""
    try:
        import_module("stim")
    except ImportError as error:
        raise InputError(
            f"{purpose} needs Stim: {GET_STIM}, which on ARM Linux takes a C++ compiler"
        ) from error
