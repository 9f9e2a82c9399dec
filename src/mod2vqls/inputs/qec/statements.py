"""Split the text of a detector error model into arrays, with no Python step for each target."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from mod2vqls.errors import InputError
from mod2vqls.support.machine import check_memory
from mod2vqls.support.types import Floats, Indices

FAR = 2**31
"""Stands for any larger index or shift: no matrix reaches it."""

_CHUNK = 2**20
_TAG = rb"(?:\[[^\]\n]*+\])?+"
_REAL = rb"[-+]?+(?:[0-9]++\.?+[0-9]*+|\.[0-9]++)(?:e[-+]?+[0-9]++)?+"
_COORDINATES = rb"(?:\([-+0-9.e, \t]*+\))?+"
_INDEX = rb"[0-9]{1,18}+"
_STATEMENT = rb"""(?ix) (?:\s++|\#[^\n]*+)*+ (?:
    (?: error TAG \( [ \t]*+ (REAL) [ \t]*+ \)
        ((?: [ \t]++ [DL]INDEX (?: [ \t]++ \^ (?=[ \t]++[DL]) )?+ )*+)
      | (?: detector TAG COORDINATES (?=[ \t]++D) | logical_observable TAG (?=[ \t]++L) )
        ([ \t]++ [DL]INDEX)
      | shift_detectors TAG COORDINATES [ \t]++ (INDEX)
    ) [ \t]*+ (?=[\n\#]|\Z)
  | repeat TAG [ \t]++ (INDEX) [ \t]*+ \{
  | (\}|[^\n]++)
  | \Z )"""
for _name, _part in (
    (b"TAG", _TAG),
    (b"REAL", _REAL),
    (b"COORDINATES", _COORDINATES),
    (b"INDEX", _INDEX),
):
    _STATEMENT = _STATEMENT.replace(_name, _part)
_FORMS = {
    "error": "error(0.1) D0 D1 ^ D2 L0",
    "detector": "detector(1, 2) D0",
    "logical_observable": "logical_observable L0",
    "shift_detectors": "shift_detectors(0, 1) 8",
    "repeat": "repeat 5 {",
}
CLOSE, NO_BRACE = -1, -2


class Statements(NamedTuple):
    """Each instruction once, as written. The first four fields have an entry for each."""

    is_error: Any
    shifts: Indices
    braces: Indices
    """The count of a `repeat`, `CLOSE` or `NO_BRACE`."""
    sizes: Indices
    """The number of targets."""
    probabilities: Floats
    """One for each error."""
    targets: Indices
    is_observable: Any


def split(text: bytes) -> Statements:
    check_memory(
        40 * text.count(b"\n") + 3 * len(text), "reading the error model", "use a machine with more"
    )
    parts, done = [], 0
    for start, end in _chunks(text):
        parts.append(_split_chunk(text, start, end, done))
        done += len(parts[-1].sizes)
    return Statements(*map(np.concatenate, zip(*parts, strict=True)))


def line_of(text: bytes, statement: int) -> int:
    """The line of the instruction with this number, counted from 0."""
    found = (match for match in re.finditer(_STATEMENT, text) if match.lastindex)
    return text.count(b"\n", 0, next(islice(found, int(statement), None)).end()) + 1


def _chunks(text: bytes) -> Iterator[tuple[int, int]]:
    start = 0
    while (end := text.find(b"\n", start + _CHUNK)) > 0:
        yield start, end
        start = end
    yield start, len(text)


def _split_chunk(text: bytes, start: int, end: int, done: int) -> Statements:
    found = re.compile(_STATEMENT).findall(text, start, end)
    while found and not any(found[-1]):
        found.pop()
    chances, flipped, declared, shifts, counts, others = list(zip(*found, strict=True)) or [()] * 6
    if set(others) - {b"", b"}"}:
        index = next(i for i, other in enumerate(others) if other not in (b"", b"}"))
        raise InputError(_fault(others[index]), line=line_of(text, done + index))

    is_error = _present(chances)
    probabilities = np.fromiter(map(float, filter(None, chances)), np.float64)
    if (wrong := (probabilities < 0) | (probabilities > 1)).any():
        raise InputError(
            f"the probability {probabilities[wrong.argmax()]} is not from 0 to 1",
            line=line_of(text, done + np.flatnonzero(is_error)[wrong.argmax()]),
        )
    braces = _spread(counts, NO_BRACE)
    braces[_present(others)] = CLOSE

    listed = b"\n".join(map(bytes.__add__, flipped, declared)).upper() + b"\n"
    octets = np.frombuffer(listed, np.uint8)
    letters = np.flatnonzero((octets == ord("D")) | (octets == ord("L")))
    ends = np.searchsorted(letters, np.flatnonzero(octets == ord("\n")))[: len(found)]
    targets = _integers(listed.translate(None, b"DL^"), len(letters))
    return Statements(
        is_error,
        np.minimum(_spread(shifts, 0), FAR),
        braces,
        np.diff(ends, prepend=0),
        probabilities,
        np.minimum(targets, FAR),
        octets[letters] == ord("L"),
    )


def _present(words: tuple[bytes, ...]) -> Any:
    return np.fromiter(map(bool, words), bool, len(words))


def _integers(text: bytes, count: int) -> Indices:
    return np.fromstring(text, np.int64, count, sep=" ") if count else np.zeros(0, np.int64)


def _spread(words: tuple[bytes, ...], missing: int) -> Indices:
    values, present = np.full(len(words), missing, np.int64), _present(words)
    values[present] = _integers(b" ".join(words), int(present.sum()))
    return values


def _fault(statement: bytes) -> str:
    text = statement[:200].decode(errors="replace").strip()
    quoted = repr(text if len(text) <= 40 else text[:37] + "...")
    name = re.split(r"\W", text, maxsplit=1)[0].lower()
    if name not in _FORMS:
        return f"{quoted} is not an instruction of a detector error model"
    if re.search(rb"(?i)[ \t][DL]?[0-9]{19}", statement):
        return f"a number in {quoted} is past the limit"
    return f"{quoted} is malformed or truncated; expected the like of {_FORMS[name]!r}"
