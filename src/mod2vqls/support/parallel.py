"""Run independent tasks here, on a `concurrent.futures.Executor`, or on a Dask client."""

from __future__ import annotations

import math
import os
import pickle
import secrets
import signal
import sys
import tempfile
import threading
import time
import warnings
import weakref
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    CancelledError,
    Executor,
    Future,
    ProcessPoolExecutor,
    wait,
)
from contextlib import contextmanager, suppress
from itertools import islice
from multiprocessing import get_context, parent_process
from pathlib import Path
from typing import Any, Generic, TypeAlias, TypeVar

from mod2vqls.errors import BackendError, InputError, SolverWarning
from mod2vqls.support.caller import warn
from mod2vqls.support.interrupts import ENDINGS
from mod2vqls.support.machine import allowed_threads

_Shared = TypeVar("_Shared")
_Task = TypeVar("_Task")
_Value = TypeVar("_Value")

AnyExecutor: TypeAlias = Any
"""A `concurrent.futures.Executor`, a `distributed.Client`, or None for this process."""

_KEPT_PER_WORKER = 4
_TASKS_A_WORKER, _TASKS_A_DASK_WORKER = 12, 96
"""A scheduler's round trip is longer than a pool's."""
_RECOUNT_SECONDS = 2.0
_MOST_ON_WINDOWS = 61
"""It waits on 63 handles at once, of which a pool needs two itself."""
_kept: dict[str, Any] = {}


def is_executor(value: object) -> bool:
    return isinstance(value, Executor) or hasattr(value, "get_executor")


def cores_for(executor: AnyExecutor) -> int:
    """The cores of this machine to use between tasks: a local pool's own, which are idle then."""
    return int(getattr(executor, "_max_workers", 0)) or allowed_threads()


class Workers(Generic[_Shared]):
    """Runs `function(shared, task)` for many tasks, and sends `shared` to each worker once.

    Dask holds the value as a task's result, which it copies to workers and rebuilds if they die.
    Local processes each read it from a temporary file. On any other executor a task first travels
    with a token alone; a worker that does not know the token says so, and the task is sent again
    with the value, which may take a few tries to reach that worker.
    """

    def __init__(self, executor: AnyExecutor, shared: _Shared) -> None:
        self._shared, self._executor = shared, executor
        self._token = secrets.token_hex(16)
        self._client = executor if hasattr(executor, "get_executor") else None
        self._parcel: Any = ()
        self._slots, self._recount = 1, -math.inf
        if self._client is not None:
            with warnings.catch_warnings(), self._reporting_failures():
                self._executor = executor.get_executor(pure=False)
                warnings.filterwarnings("ignore", "Sending large graph")
                self._parcel = executor.submit(pickle.loads, pickle.dumps((shared,)), pure=False)
        elif isinstance(executor, ProcessPoolExecutor):
            handle, self._parcel = tempfile.mkstemp(prefix="mod2vqls-")
            weakref.finalize(self, Path(self._parcel).unlink, missing_ok=True)
            with open(handle, "wb") as stream:
                pickle.dump((shared,), stream, pickle.HIGHEST_PROTOCOL)

    def run(
        self, function: Callable[[_Shared, _Task], _Value], tasks: Iterable[_Task]
    ) -> Generator[tuple[_Task, _Value], None, None]:
        """Yield each task with its value as it finishes.

        `tasks` is read only a little ahead, so it may be endless, and is asked again after each
        value, so it may grow. Closing the iterator cancels what has not started. If a worker or
        its task fails, it raises `BackendError`.
        """
        if self._executor is None:
            yield from ((task, function(self._shared, task)) for task in tasks)
            return
        waiting = iter(tasks)
        running: dict[Future[Any], _Task] = {}
        carrying: set[Future[Any]] = set()
        try:
            while True:
                slots = self.slots()
                for task in islice(waiting, 2 * slots - len(running)):
                    running[self._submit(function, task, self._parcel)] = task
                if not running:
                    return
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    task = running.pop(future)
                    carrying.discard(future)
                    with self._reporting_failures():
                        reply = future.result()
                    if reply:
                        yield task, reply[0]
                    elif len(carrying) < slots:
                        carrying.add(again := self._submit(function, task, (self._shared,)))
                        running[again] = task
                    else:  # A copy is on its way to every worker.
                        running[self._submit(function, task, ())] = task
        finally:
            for future in running:
                future.cancel()

    def _submit(self, function: Any, task: Any, parcel: Any) -> Future[Any]:
        with self._reporting_failures():
            future: Future[Any] = self._executor.submit(_call, function, self._token, task, parcel)
        return future

    def slots(self) -> int:
        """How many tasks can run at once."""
        if self._client is None:
            return cores_for(self._executor)
        if time.monotonic() > self._recount:  # A cluster may grow.
            with self._reporting_failures():
                self._slots = max(1, sum(self._client.nthreads().values()))
            self._recount = time.monotonic() + _RECOUNT_SECONDS
        return self._slots

    def backlog(self) -> int:
        """How many short tasks should be under way, so that a long one leaves no worker idle."""
        return self.slots() * (_TASKS_A_WORKER if self._client is None else _TASKS_A_DASK_WORKER)

    @contextmanager
    def _reporting_failures(self) -> Iterator[None]:
        """Each kind of executor has errors of its own. The library's pass as they are."""
        try:
            yield
        except (BackendError, InputError):
            raise
        except Exception as error:
            raise BackendError(self._cause(error)) from error

    def _cause(self, error: Exception) -> str:
        kind = type(error).__name__
        if isinstance(error, BrokenExecutor):
            return "a worker process died: it was killed, or ran out of memory; run it again"
        if kind == "KilledWorker":  # Dask gives a dead worker's task to a few others first.
            return (
                "a Dask worker died at each try of one task: it was killed, or ran out of memory; "
                "see the workers' logs, and run it again"
            )
        lost = isinstance(error, CancelledError) or kind == "CommClosedError"
        if self._client is not None and (lost or self._client.status != "running"):
            return "the Dask scheduler went away or cancelled the work; run it again"
        return f"a worker failed ({kind}{f': {error}' if str(error) else ''})"


def _call(function: Any, token: str, task: Any, parcel: str | tuple[Any, ...]) -> tuple[Any, ...]:
    if isinstance(parcel, str):
        parcel = _kept.get(token) or tuple(pickle.loads(Path(parcel).read_bytes()))
    if parcel:
        _kept[token] = parcel
        for stale in list(_kept)[:-_KEPT_PER_WORKER]:
            _kept.pop(stale, None)
    held = parcel or _kept.get(token)
    return (function(held[0], task),) if held else ()


def local_processes(count: int, preload: Callable[[], object] | None = None) -> ProcessPoolExecutor:
    """A pool of single-threaded processes that leave Ctrl-C to this one and end when it does.

    A new process takes a second to import and load its kernels. Where forking is safe, `preload`
    does that here instead, and the workers start as copies of this process. Give it only for tasks
    that use no library's thread pool, since a copy has none of those threads.
    """
    if sys.platform == "win32" and count > _MOST_ON_WINDOWS:
        count = _MOST_ON_WINDOWS
        warn(f"Windows allows {count} worker processes; for more, use Dask", SolverWarning)
    start = "spawn"
    if preload is not None and sys.platform == "linux" and threading.active_count() == 1:
        preload()
        start = "fork"
    pool = ProcessPoolExecutor(count, mp_context=get_context(start), initializer=_start_worker)
    for _ in range(count):  # Start them now, while this process prepares their work.
        pool.submit(_load_compiler)
    return pool


def _load_compiler() -> None:
    with suppress(ImportError, AttributeError):  # Those names are private.
        from numba.core.registry import cpu_target

        cpu_target.target_context.refresh()


def _start_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    for number in ENDINGS:  # A forked worker has its parent's handlers.
        if callable(signal.getsignal(number)):
            signal.signal(number, signal.SIG_DFL)
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "RAYON_NUM_THREADS"):
        os.environ[name] = "1"
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    if (parent := parent_process()) is not None:
        parent.join()
        os._exit(1)
