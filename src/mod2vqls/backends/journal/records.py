"""The journal's file: JSON, one object a line, only ever added to.

The first line has `format`, `version`, `system` (a digest), `method`, `backend` and `seed`. Then:

- An execution has `circuit` (a digest), `qubits`, `two_qubit_gates`, `bits` (a string a shot) and,
  for a variational circuit, `angles`.
- Before a remote job is sent, a line has its `tag` and `circuits`, each with `circuit` and perhaps
  `angles`. Once it is confirmed, a line has `tag` and `job`, its id.
- `lost` holds the tag, or else the id, of a job that will never give a result.

Version 1 has no angles, tags or `lost`; it notes a confirmed job as `job` and `circuit`, the digest
of its first circuit. Version 2 allows such lines too, so only the header changes when a run adds
to an old file.
"""

import json
import os
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from mod2vqls.backends.base import Readout
from mod2vqls.errors import InputError
from mod2vqls.gf2.bits import pack, unpack
from mod2vqls.support.files import atomic_write, naming
from mod2vqls.support.text import bit_string
from mod2vqls.support.types import Floats

_FORMAT = "mod2vqls journal"
_VERSION = 2


@dataclass(eq=False)
class Job:
    """A remote job. It has a tag, an id or both."""

    tag: str | None
    name: str | None = None
    records: list["Record"] = field(default_factory=list)
    """Without a tag, only the first is known."""


@dataclass(eq=False)
class Record:
    """One circuit's execution: measured, or waiting in a job."""

    key: str
    angles: Floats | None = None
    readout: Readout | None = None
    job: Job | None = None
    lost: bool = False

    def about(self) -> dict[str, Any]:
        angles = {} if self.angles is None else {"angles": self.angles.tolist()}
        return {"circuit": self.key, **angles}


class JournalFile:
    def __init__(self, path: str | os.PathLike[str], about: dict[str, str]) -> None:
        self.path, self._about = Path(path), about
        self._header: dict[str, Any] = {}

    def open(self, seed: int, *, insist: bool) -> tuple[int, list[Record]]:
        """Read or start the file. Returns the seed that its run uses, and what it holds."""
        if not self.path.exists() or not self.path.stat().st_size:
            self._header = {"format": _FORMAT, "version": _VERSION, **self._about, "seed": seed}
            with atomic_write(self.path) as stream:
                stream.write(_line(self._header))
            return seed, []
        *lines, torn = self.path.read_bytes().split(b"\n")
        kept_seed = self._read_header(lines[0] if lines else b"")
        if insist and seed != kept_seed:
            raise InputError(f"journal {self.path} has the seed {kept_seed}, not {seed}")
        reader = _Reader()
        for number, line in enumerate(lines[1:], 2):
            try:
                reader.read(json.loads(line))
            except (ValueError, LookupError, TypeError, AttributeError, ArithmeticError):
                raise InputError(f"journal {self.path} is damaged", line=number) from None
        if torn:
            os.truncate(self.path, self.path.stat().st_size - len(torn))
        return kept_seed, [record for record in reader.records if not record.lost]

    def add_sending(self, job: Job) -> None:
        self._append({"tag": job.tag, "circuits": [record.about() for record in job.records]})

    def add_confirmed(self, job: Job) -> None:
        self._append({"tag": job.tag, "job": job.name})

    def add_lost(self, job: Job) -> None:
        self._append({"lost": job.tag or job.name})

    def add_measured(self, records: list[Record]) -> None:
        self._append(*(r.about() | _measured(r.readout) for r in records if r.readout is not None))

    def _append(self, *entries: dict[str, Any]) -> None:
        if self._header["version"] != _VERSION:
            header = self._header | {"version": _VERSION}
            rest = self.path.read_bytes().partition(b"\n")[2]
            with atomic_write(self.path) as stream:
                stream.write(_line(header) + rest)
            self._header = header
        with naming(self.path), self.path.open("ab") as stream:
            stream.write(b"".join(map(_line, entries)))
            stream.flush()
            os.fsync(stream.fileno())

    def _read_header(self, line: bytes) -> int:
        try:
            header = json.loads(line)
            name, version = header["format"], header["version"]
        except (ValueError, KeyError, TypeError):
            name = None
        if name != _FORMAT:
            raise InputError(f"{self.path} is not a journal, and is left as it is")
        if version not in (1, _VERSION):
            raise InputError(f"journal {self.path} has version {version}; upgrade mod2vqls")
        for topic, value in self._about.items():
            if header.get(topic) != value:
                theirs = "" if topic == "system" else f", {header.get(topic)}"
                raise InputError(f"journal {self.path} belongs to another {topic}{theirs}")
        if not isinstance(seed := header.get("seed"), int) or seed < 0:
            raise InputError(f"journal {self.path} is damaged", line=1)
        self._header = header
        return seed


class _Reader:
    def __init__(self) -> None:
        self.records: list[Record] = []
        self._jobs: dict[str, Job] = {}
        self._waiting: defaultdict[str, list[Record]] = defaultdict(list)

    def read(self, entry: dict[str, Any]) -> None:
        if "lost" in entry:
            self._lose(self._jobs[entry["lost"]])
        elif "circuits" in entry:
            self._start(Job(_text(entry["tag"])), entry["circuits"])
        elif "tag" in entry:
            self._jobs[entry["tag"]].name = _text(entry["job"])
        elif "job" in entry:
            for earlier in list(self._waiting[entry["circuit"]]):  # Version 1 sent it again.
                self._lose(earlier.job)
            self._start(Job(None, _text(entry["job"])), [entry])
        elif waiting := self._waiting[entry["circuit"]]:
            waiting.pop(0).readout = _readout(entry)
        else:
            self.records.append(record := _record(entry))
            record.readout = _readout(entry)

    def _start(self, job: Job, circuits: list[dict[str, Any]]) -> None:
        self._jobs[job.tag or str(job.name)] = job
        for record in map(_record, circuits):
            record.job = job
            job.records.append(record)
            self.records.append(record)
            self._waiting[record.key].append(record)

    def _lose(self, job: Job | None) -> None:
        for record in job.records if job else ():
            if record.readout is None and not record.lost:
                record.lost = True
                self._waiting[record.key].remove(record)


def _text(value: object) -> str:
    if not isinstance(value, str) or not value.isprintable():
        raise TypeError("not text")
    return value


def _record(entry: dict[str, Any]) -> Record:
    angles = np.array(entry["angles"], np.float64) if "angles" in entry else None
    if angles is not None and not (angles.ndim == 1 and np.isfinite(angles).all()):
        raise ValueError("not angles")
    return Record(_text(entry["circuit"]), angles)


def _readout(entry: dict[str, Any]) -> Readout:
    shots = entry["bits"]
    bits = np.frombuffer("".join(shots).encode(), np.uint8) - ord("0")
    if (bits > 1).any() or len(set(map(len, shots))) != 1:
        raise ValueError("not rows of bits")
    block = pack(bits.reshape(len(shots), len(shots[0])).T)
    return Readout(block, len(shots), int(entry["qubits"]), int(entry["two_qubit_gates"]))


def _measured(readout: Readout) -> dict[str, Any]:
    return {
        "qubits": readout.qubits,
        "two_qubit_gates": readout.two_qubit_gates,
        "bits": [bit_string(shot) for shot in unpack(readout.block, readout.shots).T],
    }


def _line(entry: dict[str, Any]) -> bytes:
    return json.dumps(entry, separators=(",", ":")).encode() + b"\n"
