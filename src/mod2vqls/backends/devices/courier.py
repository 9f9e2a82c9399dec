"""Take one job to a service and its result back, and leave no job behind unaccounted for."""

import secrets
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import partial
from http import HTTPStatus
from typing import Any, TypeVar

from mod2vqls.backends.base import JobLog
from mod2vqls.backends.devices.failures import EmptyReply
from mod2vqls.backends.devices.patience import Failed, Patience
from mod2vqls.backends.devices.service import Service
from mod2vqls.backends.devices.wire import Line, back_off, pause
from mod2vqls.errors import BackendError, SolverWarning
from mod2vqls.support.caller import warn

_T = TypeVar("_T")
_CANCEL_SECONDS = 5.0
_SUBMISSIONS = 5
_READINGS = 3
_LOOKS = 6
"""For a job that may be listed late. With their pauses they take about half a minute."""


@dataclass
class _Flight:
    """What is known of one job."""

    tag: str | None
    name: str | None = None
    """Its id."""
    job: Any = None
    log: JobLog | None = None
    kept: bool = False
    """Whether a journal holds enough to find it again."""
    ended: bool = False
    submissions: list[Line] = field(default_factory=list)
    twins: set[str] | None = None
    """Once a submission may have been repeated: the other jobs of its tag that were dealt with."""

    def confirm(self, job: Any) -> None:
        self.name = str(job.job_id()) if hasattr(job, "job_id") else None
        self.job = job


class Courier:
    def __init__(self, service: Service, patience: Patience) -> None:
        self._service, self._patience = service, patience
        self._told_of_rate = False

    def deliver(
        self, submit: Callable[[str], Any], read: Callable[[Any], _T], log: JobLog | None
    ) -> _T:
        """Send a job by `submit(tag)`, wait, and return `read(job)`. Raises BackendError."""
        service, tag = self._service, f"mod2vqls-{secrets.token_hex(12)}"
        flight = _Flight(tag, log=log if service.keeps_jobs else None)
        if flight.log is not None:
            flight.log.sending(tag)
            flight.kept = service.tags_jobs
        with self._answering_for(flight):
            self._submit(flight, partial(submit, tag))
            if flight.log is not None and flight.name is not None:
                flight.log.confirmed(flight.name)
                flight.kept = True
            return self._await(flight, read)

    def fetch(self, tag: str | None, name: str | None, read: Callable[[Any], _T]) -> _T | None:
        """`read(job)` of an earlier job, or None if the service holds no result of it."""
        flight, patience = _Flight(tag, name, kept=True), self._patience
        with self._answering_for(flight):
            try:
                patience.call(partial(self._look_up, flight), patience.line())
                return None if flight.job is None else self._await(flight, read)
            except Failed as failure:
                if not _is_lost(flight, failure):
                    raise
        return None

    def _look_up(self, flight: _Flight) -> None:
        service = self._service
        if flight.name is not None:
            job = service.retrieve(flight.name)
        elif flight.tag and service.tags_jobs:
            job = self._find_late(flight.tag)
            flight.twins = set() if service.resubmit_after else None
        else:
            job = None
        status = job and job.status()
        if job is not None and getattr(status, "name", status) not in ("ERROR", "CANCELLED"):
            flight.confirm(job)

    def _find_late(self, tag: str) -> Any:
        """The job of this tag, which a service may have accepted well before it lists it."""
        for look in range(1, _LOOKS + 1):
            if (job := self._service.find(tag)) is not None:
                return job
            pause(back_off(look + 1))
        return self._service.find(tag)

    def _submit(self, flight: _Flight, submit: Callable[[], Any]) -> None:
        """If the reply is lost, look for the job by its tag before anything else.

        Only where the vendor calls a repeat safe does one look suffice, and a repeat follow.
        """
        service, patience = self._service, self._patience

        def send(line: Line) -> None:
            flight.confirm(submit())
            if line.closed and not service.tags_jobs:  # Too late, and nobody else can find it.
                Patience(_CANCEL_SECONDS).call(flight.job.cancel, patience.line(brief=True))

        def recover(delay: float, find: Callable[[str], Any]) -> None:
            pause(delay)
            if self._may_exist(flight) and (job := find(str(flight.tag))) is not None:
                flight.confirm(job)

        attempt = refusals = 0
        while True:
            flight.submissions.append(line := patience.line())
            try:
                return patience.call(partial(send, line), line)
            except Failed as failure:
                refused = line.status == HTTPStatus.TOO_MANY_REQUESTS and not line.submitted
                if refused and failure.error and service.tags_jobs:
                    refusals += 1
                    self._sit_out(line, refusals)
                    continue
                attempt += 1
                repeat = line.status in service.resubmit_after and attempt < _SUBMISSIONS
                if not (failure.error and service.tags_jobs and (repeat or line.submitted)):
                    raise
                delay = max(line.retry_after, back_off(attempt + 1))
                find = service.find if repeat else self._find_late
                try:
                    patience.call(partial(recover, delay, find), patience.line(brief=True))
                except Failed:
                    raise failure from None
                if flight.job is not None:
                    return None
                if not repeat:
                    raise
                flight.twins = set()

    def _sit_out(self, refused: Line, refusals: int) -> None:
        """A refusal makes no job and costs nothing, so only `max_wait` ends the waiting."""
        traits, waiting = self._service.traits, self._patience.line()
        if not self._told_of_rate:
            self._told_of_rate = True
            rate = f", of {traits.jobs_a_minute} jobs a minute" * bool(traits.jobs_a_minute)
            message = f"{traits.name} refused a job for its rate limit{rate}, at no cost"
            warn(
                f"{message}; the run waits its turn, for as long as max_wait allows", SolverWarning
            )
        waiting.trouble = refused.trouble
        self._patience.call(partial(pause, max(refused.retry_after, back_off(refusals))), waiting)

    def _await(self, flight: _Flight, read: Callable[[Any], _T]) -> _T:
        line = self._patience.line()

        def wait_and_read() -> _T:
            errors: list[Exception] = []
            while True:
                try:
                    flight.ended = self._service.wait(flight.job)
                    return read(flight.job)
                except Exception as error:
                    # A reply that came but made no sense may be a passing fault too.
                    errors.append(error)
                    if not line.status or len(errors) == _READINGS:
                        raise errors[0] from errors[0].__cause__
                pause(back_off(len(errors)))

        self._cancel_twins(flight)
        readouts = self._patience.call(wait_and_read, line)
        self._cancel_twins(flight)  # One may have been listed meanwhile.
        return readouts

    def _cancel_twins(self, flight: _Flight) -> None:
        """Cancel what a repeated submission has made besides the job, and warn of each."""
        if (seen := flight.twins) is None or flight.name is None:
            return
        fates: dict[str, str] = {}

        def cancel() -> None:
            for twin in self._service.tagged(str(flight.tag)):
                if (name := str(twin.job_id())) not in (flight.name, *seen):
                    fates[name] = "could not be cancelled, and may be billed"
                    with suppress(Exception):  # It may have run already.
                        if not twin.cancelled():
                            twin.cancel()
                        fates[name] = "was cancelled"

        grace, messages = Patience(_CANCEL_SECONDS, self._patience.secrets), []
        try:
            grace.call(cancel, grace.line())
        except Failed as failure:
            messages = [f"look for a twin of job {flight.name}, tagged {flight.tag}: {failure}"]
        seen.update(fates)
        messages += [f"job {name}, a twin of {flight.name}, {fates[name]}" for name in [*fates]]
        for message in messages:
            warnings.warn(f"a submission was repeated; {message}", SolverWarning, stacklevel=2)

    @contextmanager
    def _answering_for(self, flight: _Flight) -> Iterator[None]:
        traits = self._service.traits
        try:
            yield
        except Failed as failure:
            over = failure.error is not None and not traits.remote
            over = over or (flight.job is not None and _is_lost(flight, failure))
            fate = "" if over else f"; {self._abandon(flight)}"
            self._cancel_twins(flight)
            # A remote service's own exception can quote the request, and so the credentials.
            cause = None if traits.remote else failure.error
            raise BackendError(f"{traits.name}: {failure}{fate}", job=flight.name) from cause
        except BaseException:
            fate = self._abandon(flight)
            self._cancel_twins(flight)
            if traits.remote:
                about = traits.name if flight.name is None else f"job {flight.name}"
                warnings.warn(f"{about}: {fate}", SolverWarning, stacklevel=2)
            raise

    def _may_exist(self, flight: _Flight) -> bool:
        if flight.job is not None or not (flight.submissions and self._service.tags_jobs):
            return True
        return any(line.submitted for line in flight.submissions)

    def _abandon(self, flight: _Flight) -> str:
        """Leave the job to the journal or cancel it, and say which."""
        if not self._may_exist(flight):
            if flight.log is not None:
                with suppress(OSError):  # Without this line, the next run looks for it in vain.
                    flight.log.lost()
            return "no job was made"
        if flight.kept and flight.name is None:
            return f"no job was confirmed, and the same command looks for its tag {flight.tag}"
        if flight.kept:
            return "the job runs on, and the same command fetches it"
        if flight.ended:
            return "the job has ended, and the service holds its result"
        grace = Patience(_CANCEL_SECONDS, self._patience.secrets)
        why = ""
        try:
            grace.call(partial(self._cancel, flight), grace.line())
        except Failed as failure:
            why = str(failure)
        if flight.job is not None:
            return (
                f"the job could not be cancelled: {why}" if why else "the job was asked to cancel"
            )
        advice = f": look for the tag {flight.tag} in your account" * self._service.tags_jobs
        return f"no job was confirmed{advice}"

    def _cancel(self, flight: _Flight) -> None:
        """A submission may still be under way: its job turns up by its reply, or by its tag."""
        while flight.job is None and self._service.tags_jobs:
            last_look = all(line.finished.is_set() for line in flight.submissions)
            if (job := self._service.find(str(flight.tag))) is not None:
                flight.confirm(job)
            elif last_look:
                break
            else:
                pause(back_off(2))
        if flight.job is not None:
            flight.job.cancel()


def _is_lost(flight: _Flight, failure: Failed) -> bool:
    """Whether the job will never give a result, as against our being unable to get it now."""
    error, line = failure.error, failure.line
    if error is None or line.trouble is not None:
        return False
    if isinstance(error, EmptyReply) or "JobFailure" in type(error).__name__:
        return True
    status = line.status or getattr(getattr(error, "response", error), "status_code", None)
    if "NotFound" in type(error).__name__ or status in (404, 410):
        return flight.name is not None
    return flight.ended and (status or 0) < 400
