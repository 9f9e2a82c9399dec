"""A right-hand side that is given apart from the matrix: as text, a file or an array."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from mod2vqls.errors import InputError
from mod2vqls.formats import detect
from mod2vqls.formats.content import parse
from mod2vqls.formats.parsed import Options, Parsed
from mod2vqls.formats.stream import unpack
from mod2vqls.formats.stream.decode import decode
from mod2vqls.formats.text.words import listed_words

_BITS = re.compile(r"[01\s]*")
_LISTED = re.compile(r"(?i)(?:[-+0-9\s,;.\[\](){}]|true|false)+|.*[\[({].*[\])}]", re.DOTALL)


def bits_of(rhs: object, system: Parsed, options: Options) -> Any:
    """`rhs` as something that `as_vector` takes. Text of 0 and 1 alone is never a file's name."""
    if not isinstance(rhs, str | os.PathLike) or (isinstance(rhs, str) and _BITS.fullmatch(rhs)):
        return rhs
    with _blamed():
        if isinstance(rhs, str) and not names_a_file(rhs):
            if rhs.isdigit():
                return rhs
            if not _LISTED.fullmatch(rhs):
                raise InputError(f"{rhs[:300]!r} is neither bits nor a file")
            data = rhs.encode(errors="replace")
        else:
            data = unpack.load(rhs)
        _, parsed = parse(data, _for_vector(options), quiet=options.format is not None)
    system.notes += [f"--rhs: {note}" for note in parsed.notes]
    system.warnings += [f"--rhs: {warning}" for warning in parsed.warnings]
    return parsed.A if parsed.b is None else parsed.b


def integers_of(rhs: str, options: Options) -> list[int]:
    """`rhs` as words: '42, 0x2a', or a file of them."""
    with _blamed():
        if not names_a_file(rhs):
            if not re.match(r"[\s\[({]*[-+0-9]", rhs):
                raise InputError(f"{rhs[:300]!r} is neither integers nor a file")
            return listed_words(rhs.encode(errors="replace"))
        data = unpack.load(rhs)
        if detect.binary_format(data) is None:
            text = decode(data, options.encoding)[0]
            if detect.text_format(text, "dense") in ("dense", "hex", "equations"):
                return listed_words(text)
        format, parsed = parse(data, replace(_for_vector(options), words=True))
        if parsed.words is None:
            raise InputError(f"{format} holds only bits; list the integers in a text file")
        return parsed.words


def names_a_file(rhs: str) -> bool:
    return rhs == "-" or (not _BITS.fullmatch(rhs) and os.path.exists(rhs))


def _for_vector(options: Options) -> Options:
    return Options(augmented=False, encoding=options.encoding, vector=True)


@contextmanager
def _blamed() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        wrapped = InputError(f"--rhs: {error}")
        wrapped.line = error.line
        raise wrapped from None
