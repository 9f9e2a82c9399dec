"""Carry b and the names in the comments of a format that has no place for them."""

import json
import re
from collections.abc import Iterator

import numpy as np

from mod2vqls.errors import InputError
from mod2vqls.support.text import bit_string
from mod2vqls.support.types import Bits

_BITS_PER_LINE = 64


def dump_b(b: Bits | None, comment: str) -> Iterator[bytes]:
    if b is not None:
        for start in range(0, max(len(b), 1), _BITS_PER_LINE):
            bits = bit_string(b[start : start + _BITS_PER_LINE])
            yield f"{comment} mod2vqls b: {bits}\n".encode()


def dump_names(names: tuple[str, ...] | None, comment: str) -> Iterator[bytes]:
    for name in names or ():
        yield f"{comment} mod2vqls name: {json.dumps(name)}\n".encode()


def parse_b(head: bytes, rows: int) -> Bits | None:
    found = _find(head, b"b")
    if not found:
        return None
    digits = b"".join(found)
    if len(digits) != rows or digits.strip(b"01"):
        raise _error(head, b"b", f"{rows} bits")
    return np.frombuffer(digits, np.uint8) & np.uint8(1)


def parse_names(head: bytes, cols: int) -> list[str] | None:
    found = _find(head, b"name")
    if not found:
        return None
    try:
        names = [json.loads(name) for name in found if name.startswith(b'"')]
    except ValueError:
        names = []
    if not len(found) == len(set(names) - {""}) == cols:
        raise _error(head, b"name", f"{cols} distinct names in quotes")
    return names


def _find(head: bytes, key: bytes) -> list[bytes]:
    return [value.strip() for value in re.findall(rb"(?i)mod2vqls %s:(.*)" % key, head)]


def _error(head: bytes, key: bytes, what: str) -> InputError:
    line = head.count(b"\n", 0, head.lower().find(b"mod2vqls %s:" % key)) + 1
    return InputError(f"the 'mod2vqls {key.decode()}' comments must hold {what}", line=line)
