"""Compile kernels with Numba, cached on disk wherever that is possible."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

_F = TypeVar("_F", bound=Callable[..., Any])


def compiled(function: _F) -> _F:
    """Compile on first call. The kernel releases the GIL and does not check its indices.

    Numba caches beside the source, or in the user's cache folder when the package is read-only.
    It keys each entry by the CPU's name and features, so code built for one CPU is never loaded
    on another. It notices edits to the kernel's own file only: after changing a function that
    other files' kernels call, delete the `__pycache__` folders.
    """
    options = {"nogil": True, "error_model": "numpy"}
    try:
        return cast("_F", numba.njit(cache=True, **options)(function))
    except RuntimeError:  # No folder is writable: compile in every process.
        return cast("_F", numba.njit(**options)(function))


def inlined(function: _F) -> _F:
    """Compile a small helper that only kernels call, to be inlined in each of them."""
    return cast("_F", numba.njit(forceinline=True, error_model="numpy")(function))
