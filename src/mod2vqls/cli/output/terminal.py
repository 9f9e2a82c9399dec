"""Exit codes, and the notes and progress that go to standard error."""

from __future__ import annotations

import sys
import time
from collections.abc import Collection, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from enum import IntEnum
from typing import TYPE_CHECKING, Any

from mod2vqls.support.importing.notices import compilation_listeners
from mod2vqls.support.text import plain

if TYPE_CHECKING:
    from mod2vqls.support.progress import Progress, Reporter

_BAR_AFTER_SECONDS = 0.3
_LOG_EVERY_SECONDS = 10.0


class Exit(IntEnum):
    OK = 0
    FAILURE = 1
    BAD_INPUT = 2
    INCONSISTENT = 3
    NOT_FOUND = 4
    INTERRUPTED = 130


def note(message: str) -> None:
    """Print one line on standard error."""
    print(plain(message), file=sys.stderr)


def print_notes(notes: Iterable[str], *, but: Collection[str] = ()) -> None:
    """An answer's notes begin with its system's, which were printed when that was read."""
    for line in notes:
        if line not in but:
            note(f"note: {line}")


@contextmanager
def compilation_notice() -> Iterator[None]:
    """On a terminal, say once that the silence is the compiler's."""
    pending = sys.stderr.isatty()

    def announce() -> None:
        nonlocal pending
        if pending:
            pending = False
            note("compiling for this CPU, which takes a few seconds on first use only")

    compilation_listeners.append(announce)
    try:
        yield
    finally:
        compilation_listeners.remove(announce)


@contextmanager
def progress_display() -> Iterator[Reporter]:
    """Yield a `progress=` callback: a bar on a terminal, elsewhere a line every ten seconds."""
    with ExitStack() as stack:
        yield _Bar(stack) if sys.stderr.isatty() else _Log()


class _Bar:
    def __init__(self, stack: ExitStack) -> None:
        self._stack = stack
        self._due = time.monotonic() + _BAR_AFTER_SECONDS
        self._bar: Any = None
        self._task: Any = None
        self._stage: str | None = None

    def __call__(self, progress: Progress) -> None:
        if self._bar is None:
            if time.monotonic() < self._due:
                return
            self._open()
        state = {"completed": progress.done, "total": progress.total}
        if progress.stage != self._stage:
            if self._stage is not None:
                self._bar.remove_task(self._task)
            self._stage = progress.stage
            self._task = self._bar.add_task(progress.stage, **state)
        self._bar.update(self._task, **state)

    def _open(self) -> None:
        from rich import console, progress

        bar = progress.Progress(
            progress.TextColumn("{task.description}", markup=False),
            progress.BarColumn(),
            progress.MofNCompleteColumn(),
            progress.TimeRemainingColumn(),
            "left",
            console=console.Console(stderr=True),
            transient=True,
            redirect_stdout=False,
        )
        self._bar = self._stack.enter_context(bar)


class _Log:
    def __init__(self) -> None:
        self._due = time.monotonic() + _LOG_EVERY_SECONDS
        self._first: tuple[Progress, float] | None = None

    def __call__(self, progress: Progress) -> None:
        now = time.monotonic()
        if self._first is None or self._first[0].stage != progress.stage:
            self._first = progress, now
        first, began = self._first
        if now >= self._due and progress.done > first.done:
            self._due = now + _LOG_EVERY_SECONDS
            left = (now - began) * (progress.total - progress.done) / (progress.done - first.done)
            done = f"{progress.done:,} of {progress.total:,}"
            note(f"{progress.stage}: {done}, about {max(left, 0):,.0f} s left")
