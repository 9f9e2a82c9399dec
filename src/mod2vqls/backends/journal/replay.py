"""A back end that keeps every measured bit in a file, and replays it before it pays again.

Version 1 is JSON, one object a line. The first has `format`, `version`, `system` (a digest),
`method`, `backend` and `seed`. An execution has `circuit` (a digest), `qubits`, `two_qubit_gates`
and `bits`, a string for each shot. A remote job is noted when sent, as `job` and `circuit`.
"""

import json
import os
import warnings
from collections import defaultdict, deque
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from mod2vqls.backends.base import Backend, Readout, Size
from mod2vqls.circuits.record import Buildable, Circuit
from mod2vqls.errors import InputError, SolverWarning
from mod2vqls.gf2.bits import pack, unpack
from mod2vqls.support.digest import digest
from mod2vqls.support.files import atomic_write
from mod2vqls.support.text import bit_string

_FORMAT = "mod2vqls journal"
_VERSION = 1


class Journal:
    def __init__(
        self, path: str | os.PathLike[str], backend: Backend, system: str, method: str
    ) -> None:
        self.traits = backend.traits
        self.replayed = 0
        self._path, self._backend = Path(path), backend
        self._about = {"system": system, "method": method, "backend": backend.traits.name}
        self._kept: defaultdict[str, deque[Readout]] = defaultdict(deque)
        self._unanswered: dict[str, str] = {}
        self._warned = False

    def agree_on_seed(self, seed: int, *, insist: bool) -> int:
        """Open or start the file, and return the seed that its run uses."""
        if not self._path.exists() or not self._path.stat().st_size:
            with atomic_write(self._path) as stream:
                stream.write(
                    _line({"format": _FORMAT, "version": _VERSION, **self._about, "seed": seed})
                )
            return seed
        *lines, torn = self._path.read_bytes().split(b"\n")
        kept_seed = self._read_header(lines[0] if lines else b"")
        if insist and seed != kept_seed:
            raise InputError(f"journal {self._path} has the seed {kept_seed}, not {seed}")
        for number, line in enumerate(lines[1:], 2):
            try:
                self._read_entry(json.loads(line))
            except (ValueError, KeyError, TypeError, IndexError):
                raise InputError(f"journal {self._path} is damaged", line=number) from None
        os.truncate(self._path, self._path.stat().st_size - len(torn))
        return kept_seed

    def check(self, circuit: Circuit, shots: int) -> None:
        self._backend.check(circuit, shots)

    def size(self, circuit: Circuit) -> Size:
        return self._backend.size(circuit)

    def as_sent(self, circuit: Circuit) -> Buildable:
        return self._backend.as_sent(circuit)

    def run(self, circuits: Sequence[Circuit], shots: int, seed: int) -> list[Readout]:
        keys = [digest(shots, *circuit.identity())[:24] for circuit in circuits]
        readouts: list[Readout] = []
        while len(readouts) < len(keys) and self._kept[keys[len(readouts)]]:
            readouts.append(self._kept[keys[len(readouts)]].popleft())
        done = len(readouts)
        self.replayed += done
        if done < len(keys):
            fresh = self._obtain(keys[done], circuits[done:], shots, seed + done)
            self._append(*map(_entry, keys[done:], fresh))
            readouts += fresh
        return readouts

    def _obtain(
        self, key: str, circuits: Sequence[Circuit], shots: int, seed: int
    ) -> list[Readout]:
        if not self._warned and any(self._kept.values()):
            self._warned = True
            message = f"this run departs from the one in {self._path}, so it sends new jobs"
            warnings.warn(message, SolverWarning, stacklevel=2)
        if self.traits.remote:
            device: Any = self._backend
            device.on_submit = lambda job: self._append({"job": job, "circuit": key})
            if key in self._unanswered:
                fetched = device.fetch(self._unanswered.pop(key), circuits, shots)
                if fetched is not None:
                    return list(fetched)
        return self._backend.run(circuits, shots, seed)

    def _append(self, *entries: dict[str, Any]) -> None:
        with self._path.open("ab") as stream:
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
            raise InputError(f"{self._path} is not a journal, and is left as it is")
        if version != _VERSION:
            raise InputError(f"journal {self._path} has version {version}; upgrade mod2vqls")
        for field, value in self._about.items():
            if header.get(field) != value:
                theirs = "" if field == "system" else f", {header.get(field)}"
                raise InputError(f"journal {self._path} belongs to another {field}{theirs}")
        if not isinstance(seed := header.get("seed"), int) or seed < 0:
            raise InputError(f"journal {self._path} is damaged", line=1)
        return seed

    def _read_entry(self, entry: dict[str, Any]) -> None:
        if "job" in entry:
            self._unanswered[entry["circuit"]] = entry["job"]
            return
        self._unanswered.pop(entry["circuit"], None)
        shots = entry["bits"]
        bits = np.frombuffer("".join(shots).encode(), np.uint8) - ord("0")
        if (bits > 1).any() or len(set(map(len, shots))) != 1:
            raise ValueError("not rows of bits")
        block = pack(bits.reshape(len(shots), len(shots[0])).T)
        readout = Readout(block, len(shots), int(entry["qubits"]), int(entry["two_qubit_gates"]))
        self._kept[entry["circuit"]].append(readout)


def _entry(key: str, readout: Readout) -> dict[str, Any]:
    return {
        "circuit": key,
        "qubits": readout.qubits,
        "two_qubit_gates": readout.two_qubit_gates,
        "bits": [bit_string(shot) for shot in unpack(readout.block, readout.shots).T],
    }


def _line(entry: dict[str, Any]) -> bytes:
    return json.dumps(entry, separators=(",", ":")).encode() + b"\n"
