"""A row as one hexadecimal number, whose most significant bit is the first column."""

import re

from mod2vqls.errors import InputError
from mod2vqls.formats.parsed import Options, Parsed
from mod2vqls.formats.sample import Sample
from mod2vqls.formats.text.lines import shown
from mod2vqls.formats.text.records import records
from mod2vqls.formats.typed import integers

EXAMPLE = b"0x5\n0x3\n"

_ENTRY = r"(?i)(?:0x|\$)?([0-9a-f]++(?:_[0-9a-f]++)*+)(?:h|ull|ul|u|l)?"
_ROW = rb"""(?ix) (?:[\w \[\]]+=\s*[\[({]|[\w ]+:)? [\s\[({"']*+
    (?: 0x\w++ [\s,;"'\])}]*+ )++ (?:\|\s*[01])? \s* (?:(?:\#|//).*)?"""


def recognise(sample: Sample) -> bool:
    """Rows that start with 0x, below any titles."""
    head = [line.text for line in sample.head if line.text.strip(b"[](){};, ")]
    if not any(b"0x" in line.lower() for line in head[-1:]):
        return False
    rows = sum(bool(re.fullmatch(_ROW, line)) for line in head)
    return 2 * rows >= len(head) and bool(re.fullmatch(_ROW, head[-1]))


def parse(text: bytes, options: Options) -> Parsed:
    if options.vector:
        raise InputError("b must be bits; solve --words takes hexadecimal integers", line=1)
    return integers.matrix(records(text, options, re.compile(_ENTRY)), _value, options.columns)


def _value(word: str, line: int) -> int:
    if (match := re.fullmatch(_ENTRY, word)) is None:
        raise InputError(f"{shown(word)} is not hexadecimal", line=line)
    return int(match[1], 16)
