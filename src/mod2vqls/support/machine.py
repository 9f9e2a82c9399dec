"""The memory and the cores that this process may use."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

from mod2vqls.errors import InputError
from mod2vqls.support.text import byte_size

_ALWAYS_FITS = 2**20
"""Bytes. Asking the system would take longer than such work."""
_CORES = os.cpu_count() or 1
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def memory_bytes() -> int:
    """The machine's or the container's memory, or what is left under the process's own limits."""
    if sys.platform == "win32":
        return _installed_bytes()
    import resource

    limits = [_installed_bytes()]
    for kind, field in (resource.RLIMIT_AS, 0), (resource.RLIMIT_DATA, 5):
        if (cap := resource.getrlimit(kind)[0]) > 0:
            with suppress(OSError):  # Libraries and threads take a good part of such a limit.
                pages = int(Path("/proc/self/statm").read_text().split()[field])
                cap -= pages * os.sysconf("SC_PAGE_SIZE")
            limits.append(max(cap, 0))
    return min(limits)


@cache
def _installed_bytes() -> int:
    if sys.platform == "win32":
        import ctypes

        status = (ctypes.c_uint64 * 8)(64)  # A MEMORYSTATUSEX: its own size, and then the total.
        ctypes.windll.kernel32.GlobalMemoryStatusEx(status)
        return int(status[1])
    limits = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")]
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            limits.append(int(Path(path).read_text()))
    return min(limits)


def fits_in_memory(size: float) -> bool:
    return size <= _ALWAYS_FITS or size <= 0.8 * memory_bytes()


def check_memory(size: float, what: str, advice: str) -> None:
    """Refuse, before allocating, work that needs `size` bytes and would not fit."""
    if not fits_in_memory(size):
        raise InputError(
            f"{what} needs {byte_size(size)} of memory, but there is "
            f"{byte_size(0.8 * memory_bytes())} to spare; {advice}"
        )


def allowed_threads() -> int:
    """The cores this process may run on, capped by NUMBA_NUM_THREADS and OMP_NUM_THREADS."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else _CORES
    caps = (os.environ.get(name, "") for name in ("NUMBA_NUM_THREADS", "OMP_NUM_THREADS"))
    return max(1, min([cores, *(int(cap) for cap in caps if cap.isdecimal())]))


def usable_threads(asked: int | None) -> int:
    """The caller's own number, within reason: each thread takes memory of its own."""
    return allowed_threads() if asked is None else min(asked, 4 * _CORES)


@contextmanager
def one_thread() -> Iterator[None]:
    """Cap `allowed_threads` at 1 within the block."""
    before = os.environ.get("OMP_NUM_THREADS")
    os.environ["OMP_NUM_THREADS"] = "1"
    try:
        yield
    finally:
        if before is None:
            del os.environ["OMP_NUM_THREADS"]
        else:
            os.environ["OMP_NUM_THREADS"] = before
