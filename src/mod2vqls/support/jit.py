"""Compile kernels with Numba, cached on disk wherever that is possible."""

import threading
import time
from collections.abc import Callable
from contextlib import ContextDecorator, suppress
from typing import Any, TypeVar, cast

import numba

from mod2vqls.errors import InputError
from mod2vqls.support.importing.cache import KernelCache
from mod2vqls.support.importing.notices import compilation_listeners
from mod2vqls.support.interrupts import deferred_interrupt

_F = TypeVar("_F", bound=Callable[..., Any])


class _Stopwatch(ContextDecorator):
    """Adds up the time in which any thread is inside it."""

    def __init__(self) -> None:
        self.seconds, self._since, self._inside, self._lock = 0.0, 0.0, 0, threading.Lock()

    def __enter__(self) -> None:
        with self._lock:
            self._since = self._since if self._inside else time.perf_counter()
            self._inside += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._inside -= 1
            self.seconds += 0 if self._inside else time.perf_counter() - self._since


_compiling = _Stopwatch()


def working_clock() -> float:
    """Seconds on a clock that stands still while kernels are compiled or loaded."""
    return time.perf_counter() - _compiling.seconds


def _announced(compile_: Callable[..., Any]) -> Callable[..., Any]:
    def announce_and_compile(*arguments: Any) -> Any:
        for listener in compilation_listeners:
            listener()
        return compile_(*arguments)

    return announce_and_compile


def compiled(function: _F) -> _F:
    """Compile on first call. The kernel releases the GIL and does not check its indices.

    Numba caches beside the source, or in the user's cache folder when the package is read-only.
    It keys each entry by the CPU's name and features, so code built for one CPU is never loaded
    on another.
    """
    return _kernel(function, _nrt=True)


def in_place(function: _F) -> _F:
    """As `compiled`, for a kernel that makes no array. It is spared the counting of references to
    its arguments, which can take most of the time of a loop with many branches.
    """
    return _kernel(function, _nrt=False)


def _kernel(function: _F, **options: bool) -> _F:
    if numba.config.DISABLE_JIT:
        raise InputError(
            "NUMBA_DISABLE_JIT is set, but the kernels of mod2vqls hold machine instructions and "
            "run only when compiled: unset it"
        )
    kernel = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)(function)
    with suppress(RuntimeError, OSError):  # No folder is writable: compile in every process.
        kernel._cache = KernelCache(function)
    # LLVM calls back into Python, where a KeyboardInterrupt is lost and leaves it half done.
    kernel.compile = deferred_interrupt()(_compiling(kernel.compile))
    kernel._compiler.compile = _announced(kernel._compiler.compile)
    return cast("_F", kernel)


def inlined(function: _F) -> _F:
    """Compile a small helper that only kernels call, and that makes no array, to be inlined."""
    # Wrappers that unpack Python's arguments would take longer to compile than the helper.
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
    return cast("_F", numba.njit(forceinline=True, error_model="numpy", **options)(function))
