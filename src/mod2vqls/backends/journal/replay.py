"""A back end that keeps every measured bit in a file, and replays it before it pays again.

A circuit is recognised by its digest. An optimizer's path depends on rounding, so a later run may
ask for other angles than the file holds; `recall` then hands it the executions that it would miss.
That works for any circuit record that is a dataclass with a field `angles`. A search for the
lightest solution may come to other networks too, and then still gets the shots of the old ones.
"""

import os
import warnings
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from mod2vqls.backends.base import Backend, Faultless, Readout, Size
from mod2vqls.backends.journal.records import Job, JournalFile, Record
from mod2vqls.circuits.adaptive import Tilted
from mod2vqls.circuits.record import Buildable, Circuit
from mod2vqls.errors import SolverWarning
from mod2vqls.support.digest import digest

_NO_KEY = ""
"""For the later circuits of a job that version 1 noted by its first alone."""
_ROUNDING = 16
"""Counts that are rounded probabilities may miss the shots asked for by one part in so many."""


class Journal:
    def __init__(
        self, path: str | os.PathLike[str], backend: Backend, system: str, method: str
    ) -> None:
        self.traits = backend.traits
        self.replayed = 0
        self.recalled = 0
        """Of the replayed executions, those that the run had not asked for."""
        self._backend: Any = backend
        about = {"system": system, "method": method, "backend": backend.traits.name}
        self._file = JournalFile(path, about)
        self._unused: dict[Record, float] = {}
        """Each with its place in the file."""
        self._by_key: defaultdict[str, list[Record]] = defaultdict(list)
        self._foreign: set[Record] = set()
        """Unused records that `recall` has found to be of another kind."""
        self._kind: str | None = None
        self._reached: float | None = None
        self._warned = False

    def agree_on_seed(self, seed: int, *, insist: bool) -> int:
        """Open or start the file, and return the seed that its run uses."""
        seed, records = self._file.open(seed, insist=insist)
        for place, record in enumerate(records):
            self._keep(record, place)
        return seed

    @property
    def goes_on(self) -> bool:
        """Whether the file holds more after the execution that was last taken from it."""
        reached = self._reached
        return reached is not None and any(place > reached for place in self._unused.values())

    @property
    def unfetched(self) -> list[str]:
        """The ids, or else the tags, of the jobs that wait in the file and were not needed."""
        jobs = dict.fromkeys(r.job for r in self._unused if r.readout is None)
        return [str(job.name or job.tag) for job in jobs if job is not None]

    def check(self, circuit: Circuit, shots: int) -> None:
        self._backend.check(circuit, shots)

    def size(self, circuit: Circuit) -> Size:
        size: Size = self._backend.size(circuit)
        return size

    def faultless(self, circuit: Circuit) -> Faultless | None:
        faultless: Faultless | None = self._backend.faultless(circuit)
        return faultless

    def as_sent(self, circuit: Circuit) -> Buildable:
        sent: Buildable = self._backend.as_sent(circuit)
        return sent

    def holds(self, circuit: Circuit, shots: int) -> bool:
        return bool(self._unused and self._by_key[_key(circuit, shots)])

    def run(self, circuits: Sequence[Circuit], shots: int, seed: int) -> list[Readout]:
        asked = [Record(_key(c, shots), getattr(c, "angles", None)) for c in circuits]
        readouts: list[Readout] = []
        while (done := len(readouts)) < len(asked):
            if kept := self._by_key[asked[done].key]:
                readout = self._take(kept[0], circuits[done], asked[done + 1 :])
                readouts += [] if readout is None else [readout]
            else:
                # A remote job's result goes into the file before the next job goes out.
                most = self.traits.circuits_per_job(shots) if self.traits.remote else len(asked)
                new = slice(done, done + most)
                readouts += self._send(asked[new], circuits[new], shots, seed + done)
        return readouts

    def recall(
        self, circuits: Sequence[Circuit], shots: int
    ) -> Iterator[tuple[Circuit | None, Readout]]:
        """If the file lacks one of these circuits, its unused executions of their kind, in order.

        Each comes with its own circuit, or with None if the file does not hold enough to build it.
        """
        like: Any = circuits[0]
        if not (self._unused and hasattr(like, "angles")):
            return
        if self._kind != (kind := _key(replace(like, angles=np.zeros(len(like.angles))), shots)):
            self._kind, self._foreign = kind, set()
        if len(self._unused) <= len(self._foreign):
            return
        asked = Counter(_key(circuit, shots) for circuit in circuits)
        if all(len(self._by_key[key]) >= count for key, count in asked.items()):
            return
        if all(record.key in asked or record in self._foreign for record in self._unused):
            return
        while record := next((r for r in self._unused if r not in self._foreign), None):
            circuit = _rebuilt(record, like, shots)
            if circuit is None and not self._fits_blindly(record, like, shots):
                self._foreign.add(record)
            elif (readout := self._take(record, like, [])) is not None:
                self.recalled += 1
                yield circuit, readout
        if isinstance(like, Tilted):
            yield from self._on_other_networks(like, shots)

    def _on_other_networks(self, like: Tilted, shots: int) -> Iterator[tuple[None, Readout]]:
        """Whatever its network was, such a circuit measured candidates for x."""
        for record in [record for record in self._unused if record.angles is not None]:
            if record.job is not None and record.readout is None:
                self._fetch(record.job, like, [])
            readout = record.readout
            if readout is not None and abs(readout.shots - shots) <= shots // _ROUNDING:
                self._take(record, like, [])
                self.recalled += 1
                yield None, readout

    def _fits_blindly(self, record: Record, like: Circuit, shots: int) -> bool:
        job = record.job
        if record.angles is not None or (job is not None and job.tag is not None):
            return False
        if job is not None and record.readout is None:
            self._fetch(job, like, [])
        if (readout := record.readout) is None:
            return False
        # Counts that are rounded probabilities do not add up to the shots that were asked for.
        return len(readout.block) == like.bits and shots / 2 < readout.shots < 2 * shots

    def _keep(self, record: Record, place: float) -> None:
        self._unused[record] = place
        self._by_key[record.key].append(record)

    def _drop(self, record: Record) -> float:
        self._by_key[record.key].remove(record)
        self._foreign.discard(record)
        return self._unused.pop(record)

    def _take(self, record: Record, like: Circuit, following: list[Record]) -> Readout | None:
        """The record's readout. None, with a warning, if its job left none."""
        job = record.job
        if job is not None and record.readout is None and not self._fetch(job, like, following):
            self._file.add_lost(job)
            for lost in job.records:
                if lost.readout is None:
                    self._drop(lost)
            what = f"job {job.name}" if job.name else f"the submission tagged {job.tag}"
            message = f"{what} left no result, so its circuits are sent again as a new job"
            warnings.warn(message, SolverWarning, stacklevel=2)
            return None
        self._reached = self._drop(record)
        self.replayed += 1
        return record.readout

    def _fetch(self, job: Job, like: Circuit, following: list[Record]) -> bool:
        """Fill in the job's records, all of them, however many the run needs now."""
        count = len(job.records) if job.tag else None
        readouts = self.traits.remote and self._backend.fetch(job.tag, job.name, like, count)
        if not readouts:
            return False
        for k in range(len(readouts) - len(job.records)):
            job.records.append(extra := following[k] if k < len(following) else Record(_NO_KEY))
            self._keep(extra, self._unused[job.records[0]] + 0.5)
        fresh = [record for record in job.records if record.readout is None]
        for record, readout in zip(job.records, readouts, strict=True):
            record.readout = record.readout or readout
        self._file.add_measured(fresh)
        return True

    def _send(
        self, records: list[Record], circuits: Sequence[Circuit], shots: int, seed: int
    ) -> list[Readout]:
        if self._unused and not self._warned:
            self._warned = True
            message = f"this run departs from the one in {self._file.path}, so it sends new jobs"
            warnings.warn(message, SolverWarning, stacklevel=2)
        self._reached = None
        log = [_Log(self._file, Job(None, None, records))] if self.traits.remote else []
        readouts: list[Readout] = self._backend.run(circuits, shots, seed, *log)
        for record, readout in zip(records, readouts, strict=True):
            record.readout = readout
        self._file.add_measured(records)
        return readouts


class _Log:
    def __init__(self, file: JournalFile, job: Job) -> None:
        self._file, self._job = file, job

    def sending(self, tag: str) -> None:
        self._job.tag = tag
        self._file.add_sending(self._job)

    def confirmed(self, job: str) -> None:
        self._job.name = job
        self._file.add_confirmed(self._job)

    def lost(self) -> None:
        self._file.add_lost(self._job)


def _key(circuit: Circuit, shots: int) -> str:
    return digest(shots, *circuit.identity())[:24]


def _rebuilt(record: Record, like: Any, shots: int) -> Circuit | None:
    """The record's circuit, if it differs from `like` in its angles alone."""
    if record.angles is None or record.angles.shape != like.angles.shape:
        return None
    circuit: Circuit = replace(like, angles=record.angles)
    return circuit if _key(circuit, shots) == record.key else None
