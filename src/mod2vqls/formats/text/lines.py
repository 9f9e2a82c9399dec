"""Lines and single numbers of decoded text."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from mod2vqls.errors import InputError

LARGE = 2_000_000_000
"""Stands, with its parity added, for any number of ten digits or more."""
NUMBER = re.compile(r"([+-]?)(?=\.?[0-9])([0-9]*)(?:\.([0-9]*))?(?:[eEdD]([+-]?[0-9]{1,4}))?")

_LINE = re.compile(rb"[^\s,;\"][^\n]*")
_TO_SPACES = bytes.maketrans(b',;"', b"   ")


class Line(NamedTuple):
    number: int
    text: bytes
    end: int
    """The offset of its newline."""

    def words(self, most: int = 8) -> list[str]:
        """The first words, between spaces, commas, semicolons or quotes."""
        words = self.text.translate(_TO_SPACES).split(None, most)[:most]
        return [word.decode(errors="replace") for word in words]


def lines(text: bytes, comments: bytes = b"") -> Iterator[Line]:
    """The lines that hold more than separators and do not start with one of `comments`."""
    number, counted = 1, 0
    for match in _LINE.finditer(text):
        if text[match.start()] not in comments:
            number += text.count(b"\n", counted, match.start())
            counted = match.end()
            yield Line(number, match[0].rstrip(), match.end())


def last_line(text: bytes) -> int:
    return text.rstrip().count(b"\n") + 1


def shown(text: str | bytes) -> str:
    """A short quotation for a message."""
    start = text[:160].decode(errors="replace") if isinstance(text, bytes) else text[:160]
    start = start.strip()
    return repr(start if len(start) <= 40 else start[:37] + "...")


def whole_number(word: str, line: int | None = None) -> int:
    """The exact value of an integer in any decimal spelling, or `LARGE` plus its parity."""
    match = NUMBER.fullmatch(word)
    if match is None:
        raise InputError(f"{shown(word)} is not a number", line=line)
    sign, whole, fraction, exponent = match.groups("")
    digits = (whole + fraction).lstrip("0")
    shift = int(exponent or 0) - len(fraction)
    if not digits:
        return 0
    if shift < 0:
        if digits[shift:].strip("0"):
            raise InputError(f"{shown(word)} is not a whole number", line=line)
        digits = digits[:shift]
    # Programs print 1234567 as 1.23457e+06, and floats of 17 digits have no last digit.
    if exponent and len(digits) + max(shift, 0) > (6 if shift > 0 else 15):
        raise InputError(
            f"{shown(word)} may be rounded, so its parity is unknown; write every digit", line=line
        )
    digits += "0" * shift
    value = int(digits) if len(digits) < 10 else LARGE + int(digits[-1]) % 2
    return -value if sign == "-" else value


def sizes(words: list[str], line: int) -> list[int]:
    """The counts that a header declares."""
    for word in words:
        if not re.fullmatch(r"\+?[0-9]{1,40}(\.0*)?", word):
            raise InputError(f"{shown(word)} is not a count within the limits", line=line)
    return [int(word.partition(".")[0]) for word in words]


def check_field(order: str, line: int | None) -> None:
    """Refuse a declared field, given by what stands in the brackets of GF(...), unless it is 2."""
    if "".join(order.split()) not in ("2", "2^1", "2**1"):
        raise InputError(
            f"the matrix is over GF({order.strip()[:40]}), but only GF(2) is supported", line=line
        )


def respaced(text: bytes, sample: Line) -> bytes:
    """Undo a spreadsheet's separators and quotes, if the `sample` line of numbers shows any."""
    found = bytes(set(sample.text.partition(b"#")[0].partition(b"%")[0]) & set(b',;"'))
    if not found:
        return text
    return text.translate(bytes.maketrans(found + b'"', b" " * (len(found) + 1)))
