"""Wait for a vendor's calls, which can block for ever, within one limit for them all."""

import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from typing import TypeVar

from mod2vqls.backends.devices.failures import describe
from mod2vqls.backends.devices.wire import Escape, Line

_T = TypeVar("_T")
_FEW_TRIES = 5


class Failed(Exception):
    """A call ended with `error`, or with None if the time ran out. The message holds no secret."""

    def __init__(self, cause: str, error: BaseException | None, line: Line) -> None:
        super().__init__(cause)
        self.error, self.line = error, line


class Patience:
    def __init__(self, seconds: float | None, secrets: set[str] | None = None) -> None:
        self.seconds = seconds
        self.secrets = set() if secrets is None else secrets
        """Strings that must not appear in a message. The lines add those that they carry."""
        self._waited = 0.0

    def line(self, *, brief: bool = False) -> Line:
        """A brief line gives a request a few tries; any other has as many as the time allows."""
        return Line(self.secrets, _FEW_TRIES if brief else math.inf)

    def call(self, work: Callable[[], _T], line: Line) -> _T:
        """The value of `work`, or Failed. However this ends, `work` sends no further request."""
        outcome: Future[_T] = Future()
        done = threading.Event()

        def attempt() -> None:
            try:
                with line.in_use():
                    outcome.set_result(work())
            except BaseException as error:
                outcome.set_exception(error.args[0] if isinstance(error, Escape) else error)
            done.set()

        began = time.monotonic()
        try:
            if self.seconds is None:
                attempt()
            elif self.seconds > self._waited:
                threading.Thread(target=attempt, daemon=True).start()
                done.wait(min(self.seconds - self._waited, threading.TIMEOUT_MAX))
            in_time = outcome.done()
        finally:
            line.close()
            self._waited += time.monotonic() - began
        if not in_time:
            why = "" if line.trouble is None else f", while {line.trouble}"
            raise Failed(f"timed out after waiting {self.seconds:g} s in all{why}", None, line)
        if isinstance(error := outcome.exception(), Exception):
            raise Failed(describe(error, tuple(self.secrets), line.status), error, line)
        return outcome.result()
