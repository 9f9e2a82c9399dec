"""The file in which a sieve keeps its relations, so that a killed run resumes.

Version 1 is JSON Lines. The first line holds `format`, `version` and the fields of `Parameters`.
Line t + 2 is task t: {"task": t, "relations": [[u, large, [factors]], ...]}, where u^2 - kn is
the product of `large` and the factors, which are -1 and primes of the base. n and u are decimal
strings. Lines are only appended; a last line without its newline is dropped and redone.
"""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from itertools import islice
from math import prod
from typing import Any, BinaryIO

import numpy as np

from mod2vqls.errors import InputError
from mod2vqls.factoring.sieve.base import FactorBase, build_base
from mod2vqls.factoring.sieve.parameters import BLOCK, Parameters
from mod2vqls.factoring.sieve.relations import Batch
from mod2vqls.inputs.arguments import sole_writer
from mod2vqls.support.files import naming

FORMAT = "mod2vqls-relations"
VERSION = 1

_LONGEST_HEADER = 4096
_RANGES = {
    "multiplier": (1, 1000),
    "base_size": (2, 100_000),
    "interval": (64, 2**24),
    "large_factor": (1, 10_000),
    "sieve_from": (0, 10_000),
    "allowance": (0, 40),
    "families": (1, 1000),
}
_MALFORMED = (ValueError, TypeError, KeyError, RecursionError)


class RelationsFile:
    """An open file. Its stored parameters win over today's, so that old files stay valid."""

    def __init__(self, stream: BinaryIO, name: str, parameters: Parameters) -> None:
        self._stream = stream
        self._name = name
        header = {"format": FORMAT, "version": VERSION, **asdict(parameters)}
        fresh = _line(header | {"n": str(parameters.n)})
        stream.seek(0)
        first = stream.readline(_LONGEST_HEADER)
        unwritten = first != fresh and fresh.startswith(first)
        self.base = build_base(parameters if unwritten else self._read_header(first, parameters.n))
        self._values = np.array([-1, *self.base.primes])
        self.batches: list[Batch] = []
        """The tasks that the file held when it was opened."""
        if unwritten:
            stream.truncate(0)
            self._write(fresh)
        else:
            stream.truncate(len(first) + self._read_tasks())

    def append(self, task: int, batch: Batch) -> None:
        factors = iter(self._values[batch.factors].tolist())
        rows = zip(batch.roots, batch.large, batch.lengths.tolist(), strict=True)
        relations = [(str(u), large, list(islice(factors, length))) for u, large, length in rows]
        self._write(_line({"task": task, "relations": relations}))

    def _write(self, line: bytes) -> None:
        self._stream.write(line)
        self._stream.flush()

    def _read_header(self, line: bytes, n: int) -> Parameters:
        try:
            header = json.loads(line)
            kind, version = header["format"], header["version"]
        except _MALFORMED:
            kind = version = None
        if kind != FORMAT:
            raise InputError(f"{self._name} is not a relations file; name another file")
        if version != VERSION:
            raise InputError(
                f"{self._name} is a relations file of version {version!r}, but this release "
                f"reads version {VERSION}; upgrade mod2vqls or name another file"
            )
        if header.get("n") != str(n):
            raise InputError(
                f"{self._name} holds relations for {header.get('n')}, not {n}; name another file"
            )
        for name, (least, most) in _RANGES.items():
            if type(header.get(name)) is not int or not least <= header[name] <= most:
                raise self._damaged(1)
        parameters = Parameters(n, **{name: header[name] for name in _RANGES})
        if not line.endswith(b"\n") or not _is_usable(parameters):
            raise self._damaged(1)
        return parameters

    def _read_tasks(self) -> int:
        """Check every whole line, keep its batch, and return the bytes that they take."""
        codes = {value: code for code, value in enumerate(self._values.tolist())}
        size = 0
        for task, line in enumerate(self._stream):
            if not line.endswith(b"\n"):
                break
            try:
                self.batches.append(_checked_batch(json.loads(line), task, self.base, codes))
            except _MALFORMED:
                raise self._damaged(task + 2) from None
            size += len(line)
        return size

    def _damaged(self, line: int) -> InputError:
        return InputError(
            f"{self._name} is damaged at line {line}; delete it from that line on, "
            "or name another file"
        )


@contextmanager
def open_relations(path: str | os.PathLike[str], parameters: Parameters) -> Iterator[RelationsFile]:
    """Open or create the file, for this process alone."""
    name = os.fspath(path)
    with sole_writer(name), naming(name), open(name, "a+b") as stream:
        yield RelationsFile(stream, name, parameters)


def _line(record: dict[str, Any]) -> bytes:
    return json.dumps(record, separators=(",", ":")).encode() + b"\n"


def _is_usable(parameters: Parameters) -> bool:
    """The kernel checks no index, so a file must not steer it out of its arrays."""
    whole_blocks = parameters.interval % (BLOCK if parameters.interval > BLOCK else 64) == 0
    return whole_blocks and (parameters.base_size >= 40 or not parameters.self_initialising)


def _checked_batch(record: Any, task: int, base: FactorBase, codes: dict[int, int]) -> Batch:
    if record["task"] != task:
        raise ValueError("a task is out of place")
    roots, larges, lengths, listed = [], [], [], []
    kn = base.kn
    for text, large, factors in record["relations"]:
        u = int(text)
        listed += [codes[factor] for factor in factors]
        if type(large) is not int or u * u - kn != large * prod(factors):
            raise ValueError("a relation is false")
        roots.append(u)
        larges.append(large)
        lengths.append(len(factors))
    return Batch(roots, larges, np.array(lengths, np.int32), np.array(listed, np.int32))
