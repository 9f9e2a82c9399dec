"""Compile kernels with Numba, cached on disk wherever that is possible."""

import gc
import threading
import time
from collections.abc import Callable
from contextlib import ContextDecorator, suppress
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any, TypeVar, cast
from weakref import WeakSet

import numba
from numba.core import event

from mod2vqls.errors import InputError
from mod2vqls.support.importing.notices import compilation_listeners
from mod2vqls.support.interrupts import deferred_interrupt

if TYPE_CHECKING:
    from numba.core.dispatcher import Dispatcher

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


kernels = WeakSet[object]()
"""Those of the modules that have been imported."""


class _Compilations(event.Listener):  # type: ignore[misc]
    """Tells of each kernel that is not in the cache, and spares Numba's many objects the collector,
    which would take a tenth of the time. Numba compiles in one thread at a time.
    """

    def __init__(self) -> None:
        self._collecting: list[bool] = []

    def on_start(self, start: event.Event) -> None:
        if start.data["dispatcher"] in kernels:
            self._collecting.append(gc.isenabled())
            gc.disable()
            for listener in compilation_listeners:
                listener()

    def on_end(self, end: event.Event) -> None:
        if end.data["dispatcher"] in kernels and self._collecting.pop():
            gc.enable()


event.register("numba:compile", _Compilations())


def _load(name: str) -> ModuleType | None:
    """One of our modules that lean on Numba's private names, unless this Numba lacks one."""
    try:
        return import_module(f"mod2vqls.support.importing.{name}")
    except (ImportError, AttributeError):
        return None


_cache, _private = _load("cache"), _load("compiler")


def compiled(function: _F) -> _F:
    """Compile on first call. The kernel releases the GIL and does not check its indices.

    Numba caches beside the source, or in the user's cache folder when the package is read-only.
    It keys each entry by the CPU's name and features, so code built for one CPU is never loaded
    on another.
    """
    return _kernel(function, counted=True)


def in_place(function: _F) -> _F:
    """As `compiled`, for a kernel that makes no array. It is spared the counting of references to
    its arguments, which can take most of the time of a loop with many branches.
    """
    return _kernel(function, counted=False)


def _kernel(function: _F, counted: bool) -> _F:
    if numba.config.DISABLE_JIT:
        raise InputError(
            "NUMBA_DISABLE_JIT is set, but the kernels of mod2vqls hold machine instructions and "
            "run only when compiled: unset it"
        )
    kernel = _jit(function, nogil=True, **(_private.UNCOUNTED if _private and not counted else {}))
    with suppress(RuntimeError, OSError):  # No folder is writable: compile in every process.
        if not (_cache and _cache.attach(kernel)):
            kernel.enable_caching()
    # LLVM calls back into Python, where a KeyboardInterrupt is lost and leaves it half done.
    kernel.compile = deferred_interrupt()(_compiling(kernel.compile))
    kernels.add(kernel)
    return cast("_F", kernel)


def inlined(function: _F) -> _F:
    """Compile a small helper that only kernels call, and that makes no array, to be inlined."""
    return _helper(function, forceinline=True)


def called(function: _F) -> _F:
    """Likewise, for one that is too large to copy into each place that calls it."""
    return _helper(function, forceinline=False)


def allocating(function: _F) -> _F:
    """As `called`, for one that makes arrays or lists."""
    return _helper(function, forceinline=False, counted=True)


def _helper(function: _F, forceinline: bool, counted: bool = False) -> _F:
    # Wrappers that unpack Python's arguments would take longer to compile than the helper.
    options = _private.HELPER | ({} if counted else _private.UNCOUNTED) if _private else {}
    return cast("_F", _jit(function, no_cpython_wrapper=True, forceinline=forceinline, **options))


def _jit(function: Callable[..., object], **options: object) -> "Dispatcher":
    made = numba.njit(error_model="numpy", no_cfunc_wrapper=True, **options)(function)
    if _private:
        _private.ignore_constants(made)
    return made
