"""The rules for the HTTP requests that a vendor's client makes on our behalf.

Left alone, the clients repeat submissions, give up on a 429, retry other faults for ever, take a
failed look-up for an unknown device, and cannot be stopped. They also make their sessions out of
reach. So while a `Line` is in use, a hook stands in the transport of `requests`, which they all
use. It acts only in that line's own thread, and there only on what IBM's and IonQ's clients ask.
A sampler's own requests, and another provider's, go out once and get their replies as they are.
"""

import math
import random
import sys
import threading
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from email.utils import parsedate_to_datetime
from importlib import import_module
from importlib.util import find_spec
from typing import Any
from urllib.parse import parse_qs, urlsplit

from mod2vqls.backends.devices.failures import Unanswered, hide, in_words

_FIRST_PAUSE = 0.2
_LONGEST_PAUSE = 30.0
_READ_SECONDS = 60.0
_HARMLESS_WRITES = "/token", "/search", "/cancel"
_CLIENTS = "qiskit_ibm_runtime", "qiskit_ionq"

_here = threading.local()


class Escape(BaseException):
    """Carries an `Unanswered` out of a client, past its own handlers and retries."""


class Line:
    """The requests of one call of a client. Reads are repeated; a submission goes out once."""

    def __init__(self, secrets: set[str], tries: float = math.inf) -> None:
        self.status: int | None = None
        """Of the last reply: 0 if the last request got none, None before the first request."""
        self.trouble: str | None = None
        """Why the last request failed, if trying again might help."""
        self.retry_after = 0.0
        self.submitted = False
        """Whether a submission went out that the service has not refused."""
        self.finished = threading.Event()
        self._secrets, self._tries = secrets, tries
        self._closed, self._gate = threading.Event(), threading.Lock()

    @property
    def closed(self) -> bool:
        return self._closed.is_set()

    def close(self) -> None:
        """From now on no request starts."""
        with self._gate:
            self._closed.set()

    @contextmanager
    def in_use(self) -> Iterator[None]:
        _here.line = self
        try:
            with _HOOK.installed():
                yield
        finally:
            _here.line = None
            self.finished.set()

    def pause(self, seconds: float) -> None:
        if self._closed.wait(min(seconds, threading.TIMEOUT_MAX)):
            raise Escape(Unanswered("the run has ended"))

    def send(self, transport: Any, adapter: Any, request: Any, options: dict[str, Any]) -> Any:
        path = urlsplit(request.url).path.rstrip("/")
        reads = request.method in ("GET", "HEAD") or path.endswith(_HARMLESS_WRITES)
        submits = request.method == "POST" and path.endswith("/jobs")
        self._secrets.update(_credentials(request))
        if not ((reads or submits) and _from_a_client()):
            self.pause(0)
            return transport(adapter, request, **options)
        if reads:
            options = options | {"timeout": _bounded(options.get("timeout"))}
        adapter, failures = _without_retries(adapter), 0
        while True:
            with self._gate:
                self.pause(0)
                self.submitted |= submits
            response = self._attempt(transport, adapter, request, options)
            if submits and 400 <= (self.status or 0) < 500 and self.status != 408:
                self.submitted = False
            if self.trouble is None:
                return response
            failures += 1
            hopeless = self._tries < math.inf and self.retry_after > 2 * _LONGEST_PAUSE
            if submits or hopeless or failures >= self._tries:
                raise Escape(Unanswered(self.trouble))
            self.pause(max(self.retry_after, back_off(failures)))

    def _attempt(self, transport: Any, adapter: Any, request: Any, options: dict[str, Any]) -> Any:
        from requests import exceptions

        try:
            response = transport(adapter, request, **options)
            if not options.get("stream"):
                _ = response.content  # The connection can drop within the body too.
        except (
            exceptions.ConnectionError,
            exceptions.Timeout,
            exceptions.ChunkedEncodingError,
            exceptions.ContentDecodingError,
        ) as error:
            self.status, self.retry_after = 0, 0.0
            self.trouble = f"the connection dropped or failed ({type(error).__name__})"
            return None
        self.status = status = response.status_code
        passing = status in (408, 429) or status >= 500 or (status, request.method) == (409, "GET")
        self.trouble = in_words(status) if passing else None
        self.retry_after = _seconds(response.headers.get("Retry-After")) if passing else 0.0
        if status >= 400:  # Clients put such replies in their warnings and logs.
            response._content = hide(response.text, tuple(self._secrets)).encode()
            response.encoding = "utf-8"
        return response


def pause(seconds: float) -> None:
    """Sleep within a line's call. It does not return once nobody waits for that call."""
    _here.line.pause(seconds)


def back_off(failures: int) -> float:
    """Doubling, and a little uneven so that several runs do not come back together."""
    pause = min(_FIRST_PAUSE * 2.0 ** min(failures - 1, 20), _LONGEST_PAUSE)
    return pause * random.SystemRandom().uniform(1, 1.25)


class _Hook:
    def __init__(self) -> None:
        self._lock, self._users = threading.Lock(), 0
        self._transport: Any = None

    @contextmanager
    def installed(self) -> Iterator[None]:
        if find_spec("requests") is None:
            yield
            return
        kind = import_module("requests.adapters").HTTPAdapter
        with self._lock:
            if not self._users:
                self._transport, kind.send = kind.send, _hooked(kind.send)
            self._users += 1
        try:
            yield
        finally:
            with self._lock:
                self._users -= 1
                if not self._users:
                    kind.send = self._transport


_HOOK = _Hook()


def _hooked(transport: Any) -> Any:
    def send(adapter: Any, request: Any, *arguments: Any, **options: Any) -> Any:
        line = getattr(_here, "line", None)
        if line is None or arguments:
            return transport(adapter, request, *arguments, **options)
        return line.send(transport, adapter, request, options)

    return send


def _from_a_client() -> bool:
    """Whether the request under way was made within a call of IBM's or IonQ's package."""
    callers = (
        frame.f_globals.get("__name__") for frame, _ in traceback.walk_stack(sys._getframe())
    )
    return any(str(module).partition(".")[0] in _CLIENTS for module in callers)


def _without_retries(adapter: Any) -> Any:
    """A twin that shares the adapter's connections, which `copy` would not."""
    twin = object.__new__(type(adapter))
    vars(twin).update(vars(adapter), max_retries=import_module("urllib3").Retry(0, read=False))
    return twin


def _bounded(timeout: Any) -> Any:
    """A read that hangs is dropped and tried again."""
    if isinstance(timeout, tuple):
        return tuple(part or _READ_SECONDS for part in timeout)
    return timeout or _READ_SECONDS


def _credentials(request: Any) -> list[str]:
    found: list[str] = str(request.headers.get("Authorization", "")).split()[1:]
    if isinstance(request.body, str) and urlsplit(request.url).path.endswith("/token"):
        found += parse_qs(request.body).get("apikey", [])
    return found


def _seconds(retry_after: str | None) -> float:
    """The header holds a number of seconds or a date."""
    with suppress(TypeError, ValueError):
        return max(0.0, float(retry_after or 0))
    with suppress(TypeError, ValueError, OverflowError):
        return max(0.0, parsedate_to_datetime(retry_after or "").timestamp() - time.time())
    return 0.0
