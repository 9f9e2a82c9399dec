"""A back end over a Qiskit service: transpile, send, wait within the limit, check the reply."""

import threading
import time
import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np
from qiskit import QuantumCircuit
from qiskit.transpiler import TranspilerError

from mod2vqls.backends.base import Readout, Size
from mod2vqls.backends.devices.failures import EmptyReply, describe
from mod2vqls.backends.devices.service import Service
from mod2vqls.circuits.record import Buildable, Circuit, DeviceForm
from mod2vqls.circuits.trial import Trial
from mod2vqls.errors import BackendError, InputError, SolverWarning
from mod2vqls.gf2.bits import pack, word_count
from mod2vqls.support.types import Bits, Floats

_T = TypeVar("_T")
_CANCEL_SECONDS = 5.0


class _OutOfTime(Exception):
    pass


class _Sent(NamedTuple):
    circuit: QuantumCircuit
    values: Floats

    def build(self) -> QuantumCircuit:
        return self.circuit.assign_parameters(self.values)


class Device:
    def __init__(self, service: Service, max_wait: float | None) -> None:
        self.traits = service.traits
        self.on_submit: Callable[[str], object] | None = None
        """Told each remote job's id. With it set, a job outlives the wait, to be fetched later."""
        self._service = service
        self._max_wait, self._waited = max_wait, 0.0
        self._compiled: tuple[QuantumCircuit, QuantumCircuit, Size] | None = None

    def check(self, circuit: Circuit, shots: int) -> None:
        name, width = self.traits.name, self._service.width(clifford=not isinstance(circuit, Trial))
        if circuit.qubits > width:
            raise InputError(
                f"the circuit needs {circuit.qubits:,} qubits, but {name} has {width}"
                + self._service.width_hint
            )
        if shots > self.traits.most_shots:
            raise InputError(f"{name} runs at most {self.traits.most_shots:,} shots, not {shots:,}")

    def size(self, circuit: Circuit) -> Size:
        return self._compile(circuit.for_device().circuit)[1]

    def as_sent(self, circuit: Circuit) -> Buildable:
        form = circuit.for_device()
        compiled = self._compile(form.circuit)[0]
        return _Sent(compiled, form.values[_surviving(form, compiled)])

    def run(self, circuits: Sequence[Circuit], shots: int, seed: int) -> list[Readout]:
        step = self._service.points_per_job(shots)
        jobs = (circuits[first : first + step] for first in range(0, len(circuits), step))
        seeds = np.random.default_rng(seed)
        return [
            readout
            for job in jobs
            for readout in self._run_job(job, shots, int(seeds.integers(1, 2**62)), None)
        ]

    def fetch(self, job: str, circuits: Sequence[Circuit], shots: int) -> list[Readout] | None:
        """The readouts of a job sent earlier. None, with a warning, if it has to be sent again."""
        try:
            handle = self._timed(lambda: self._usable(job))
        except _OutOfTime:
            raise BackendError(self._timed_out("it was not reached"), job=job) from None
        except Exception as error:
            raise self._failure(error, job) from None
        try:
            if handle is not None:
                return self._run_job(circuits, shots, 0, handle)
        except BackendError as error:
            if not isinstance(error.__cause__, EmptyReply):
                raise
        message = f"job {job} left no result, so its circuits are sent again as a new job"
        warnings.warn(message, SolverWarning, stacklevel=2)
        return None

    def _usable(self, job: str) -> Any:
        """The job, or None if the service says that it failed, was cancelled or is unknown."""
        try:
            handle = self._service.retrieve(job)
            status = handle and handle.status()
        except Exception as error:
            gone = any(word in type(error).__name__ for word in ("JobFailure", "NotFound"))
            if gone or getattr(error, "status_code", None) == 404:
                return None
            raise
        return None if getattr(status, "name", status) in ("ERROR", "CANCELLED") else handle

    def _run_job(
        self, circuits: Sequence[Circuit], shots: int, seed: int, job: Any
    ) -> list[Readout]:
        forms = [circuit.for_device() for circuit in circuits]
        form, width, service = forms[0], circuits[0].bits, self._service
        if not form.circuit.num_clbits:
            return [Readout(np.zeros((width, word_count(shots)), np.uint64), shots, 0, 0)] * len(
                forms
            )
        compiled, size = self._compile(form.circuit)
        kept = _surviving(form, compiled)
        points = [each.values[kept] for each in forms]
        try:
            if job is None:
                job = self._timed(lambda: service.submit(compiled, points, shots, seed))
                if self.on_submit is not None and self.traits.remote:
                    self.on_submit(str(_id_of(job)))
            replies = self._timed(lambda: service.collect(job, compiled, len(forms)))
            if len(replies) != len(forms) or not all(len(reply) for reply in replies):
                raise EmptyReply
            return [_readout(form, width, size, reply, seed) for reply in replies]
        except _OutOfTime:
            raise BackendError(self._timed_out(self._abandon(job)), job=_id_of(job)) from None
        except KeyboardInterrupt:
            fate = self._abandon(job)
            if self.traits.remote:
                warnings.warn(f"job {_id_of(job)}: {fate}", SolverWarning, stacklevel=2)
            raise
        except EmptyReply as error:
            message = f"{self.traits.name}: the reply was empty"
            raise BackendError(message, job=_id_of(job)) from error
        except Exception as error:
            # A remote service's own exception can quote the request, and so the credentials.
            raise self._failure(error, _id_of(job)) from (None if self.traits.remote else error)

    @cached_property
    def _transpiler(self) -> Any:
        return self._service.transpiler()

    def _compile(self, circuit: QuantumCircuit) -> tuple[QuantumCircuit, Size]:
        if self._compiled is None or self._compiled[0] is not circuit:
            try:
                compiled = self._transpiler.run(circuit)
            except TranspilerError as error:
                cause = describe(error, ())
                raise InputError(f"the circuit does not fit {self.traits.name}: {cause}") from error
            gates = [step for step in compiled.data if step.operation.name != "barrier"]
            qubits = len({qubit for step in gates for qubit in step.qubits})
            size = Size(qubits, compiled.depth(), sum(len(step.qubits) > 1 for step in gates))
            self._compiled = circuit, compiled, size
        return self._compiled[1:]

    def _timed(self, call: Callable[[], _T]) -> _T:
        if self._max_wait is None:
            return call()
        began = time.monotonic()
        try:
            return _within(self._max_wait - self._waited, call)
        finally:
            self._waited += time.monotonic() - began

    def _abandon(self, job: Any) -> str:
        """Stop waiting, and say what became of the job."""
        self._service.abandoned.set()
        if job is None:
            return "no job was confirmed"
        if self.on_submit is not None and self.traits.remote:
            return "the job runs on, and the same command fetches it"
        try:
            _within(_CANCEL_SECONDS, job.cancel)
        except Exception:
            return "the job could not be cancelled"
        return "the job was asked to cancel"

    def _timed_out(self, fate: str) -> str:
        return f"{self.traits.name}: timed out after waiting {self._max_wait:g} s in all; {fate}"

    def _failure(self, error: Exception, job: str | None) -> BackendError:
        cause = describe(error, self._service.secrets())
        unsure = "; no job was confirmed, and none was sent again" if job is None else ""
        return BackendError(f"{self.traits.name}: {cause}{unsure}", job=job)


def _within(seconds: float, call: Callable[[], _T]) -> _T:
    """Vendors' calls can block for ever, so they run in a thread that can be left behind."""
    if seconds <= 0:
        raise _OutOfTime
    outcome: Future[_T] = Future()

    def work() -> None:
        try:
            outcome.set_result(call())
        except BaseException as error:
            outcome.set_exception(error)

    thread = threading.Thread(target=work, daemon=True)
    thread.start()
    thread.join(min(seconds, threading.TIMEOUT_MAX))
    if not outcome.done():
        raise _OutOfTime
    return outcome.result()


def _surviving(form: DeviceForm, compiled: QuantumCircuit) -> list[int]:
    """Which of the form's parameters the transpiler kept."""
    return [k for k, p in enumerate(form.circuit.parameters) if p in compiled.parameters]


def _id_of(job: Any) -> str | None:
    return str(job.job_id()) if hasattr(job, "job_id") else None


def _readout(form: DeviceForm, width: int, size: Size, reply: Bits, seed: int) -> Readout:
    if reply.shape[1:] != (len(form.bits),):
        raise ValueError(f"the reply has shape {reply.shape}, not {len(form.bits)} bits a shot")
    block = np.zeros((width, word_count(len(reply))), np.uint64)
    # Counts come sorted, and the first solutions kept should not be the smallest ones.
    block[list(form.bits)] = pack(np.random.default_rng(seed).permutation(reply).T)
    return Readout(block, len(reply), size.qubits, size.two_qubit_gates)
