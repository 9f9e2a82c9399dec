"""What the vendors' mocks share: a server on 127.0.0.1, a log of requests, and injected faults.

service.inject("poll", 429, retry_after="2")  # The next poll is refused.
service.inject("submit", 502, times=2, done=True)  # Two jobs are made, and denied.
service.inject("result", 200, times=math.inf, job="job-1")  # Its result is empty.
"""

import json
import re
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler
from socketserver import ThreadingTCPServer
from typing import ClassVar
from urllib.parse import parse_qs, urlsplit

DROP = 0
"""As a fault's status: close the connection without a reply."""


@dataclass
class Request:
    route: str
    job: str | None
    query: dict
    body: bytes
    time: float = field(default_factory=time.monotonic)


@dataclass
class Fault:
    route: str
    status: int | None = None
    """Replaces the reply; below 400 its body is `body`. None leaves the reply as it is."""
    times: float = 1
    job: str | None = None
    """Only requests about this job. They are called job-1, job-2 and so on."""
    after: int = 0
    """So many requests pass first."""
    done: bool = False
    """Carry the request out although `status` replaces the reply."""
    body: str = ""
    retry_after: str | None = None
    hold: Callable[[], object] | None = None
    """Called between carrying the request out and replying."""
    struck: int = 0

    def strikes(self, request):
        if request.route != self.route or self.job not in (None, request.job):
            return False
        self.after -= 1
        return self.after < 0 and self.struck < self.times


@dataclass
class Job:
    id: str
    order: dict = field(repr=False)
    polls_left: float
    state: str = "queued"
    """Then 'completed', 'cancelled' or 'failed'."""
    fetched: bool = False
    unlisted: float = 0
    """So many lists that should show it leave it out."""

    def is_listed(self):
        self.unlisted -= 1
        return self.unlisted < 0

    def poll(self):
        self.polls_left -= 1
        if self.state == "queued" and self.polls_left < 0:
            self.state = "completed"


class LoopbackService:
    routes: ClassVar[dict[str, str]]

    def __init__(self):
        self.polls = 0
        """A new job stays queued, and can be cancelled, until it has been polled more often."""
        self.requests, self.jobs, self.faults = [], {}, []
        self._lock = threading.Lock()

    def __enter__(self):
        self._server = _Server(("127.0.0.1", 0), _Handler)
        self._server.service = self
        self.url = f"http://127.0.0.1:{self._server.server_address[1]}"
        threading.Thread(target=self._server.serve_forever, args=[0.02], daemon=True).start()
        return self

    def __exit__(self, *_):
        self._server.shutdown()
        self._server.server_close()

    def inject(self, route, status=None, **how):
        """Spoil the next requests on a route. The keywords are the fields of `Fault`."""
        if route not in self.routes:
            raise ValueError(f"route must be one of {', '.join(self.routes)}, not {route!r}")
        self.faults.append(fault := Fault(route, status, **how))
        return fault

    def on(self, route):
        return [request for request in self.requests if request.route == route]

    def states(self):
        return [job.state for job in self.jobs.values()]

    def add_job(self, order):
        name = f"job-{len(self.jobs) + 1}"
        self.jobs[name] = Job(name, order, self.polls)
        return self.jobs[name]

    def error(self, message):
        """The body of a refusal."""
        raise NotImplementedError

    def carry_out(self, request, job):
        """The status and body of the reply."""
        raise NotImplementedError

    def answer(self, method, path, body, credentials):
        url = urlsplit(path)
        request = Request("unknown", None, parse_qs(url.query), body)
        for route, pattern in self.routes.items():
            if match := re.fullmatch(pattern, f"{method} {url.path}"):
                request.route, request.job = route, match.groupdict().get("job")
        with self._lock:
            self.requests.append(request)
            fault = next((f for f in self.faults if f.strikes(request)), Fault(request.route))
            fault.struck += 1
            status, reply = 404, self.error("no such job or route")
            known = request.route != "unknown" and request.job in (None, *self.jobs)
            if known and (fault.status is None or fault.done):
                status, reply = self.carry_out(request, self.jobs.get(request.job))
            if fault.status is not None:
                # A careless service, which quotes the credentials back.
                quoted = credentials or body.decode()
                status = fault.status
                reply = self.error(f"injected for {quoted}") if status >= 400 else fault.body
        if fault.hold is not None:
            fault.hold()
        return status, reply, fault.retry_after


class _Server(ThreadingTCPServer):
    daemon_threads = True


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        status, content, retry_after = self.server.service.answer(
            self.command, self.path, body, self.headers.get("Authorization")
        )
        if status == DROP:
            return
        payload = (content if isinstance(content, str) else json.dumps(content)).encode()
        with suppress(ConnectionError):  # The client may have given up.
            self.send_response(status)
            self.send_header("Content-Type", "application/json")
            self.send_header("Content-Length", str(len(payload)))
            if retry_after is not None:
                self.send_header("Retry-After", retry_after)
            self.end_headers()
            self.wfile.write(payload)

    do_POST = do_PUT = do_GET

    def log_message(self, *_):
        pass
