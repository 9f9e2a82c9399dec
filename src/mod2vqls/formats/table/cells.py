"""Sort a table's cells into kinds, one byte a cell, so that its layout is cheap to study."""

import re
from collections.abc import Callable, Iterable
from typing import NamedTuple

from mod2vqls.errors import InputError
from mod2vqls.formats.text.lines import NUMBER, shown, whole_number

# A number's kind is a digit with the number's parity.
BITS = b"01"
INTEGERS = b"23"
BITS_OR_INTEGER = b"45"
"""Such as 110."""
BIT_STRINGS = b"67"
"""Such as 011."""
NUMBERS = BITS + INTEGERS + BITS_OR_INTEGER + BIT_STRINGS
EMPTY, TEXT, BAR, BAD, ELLIPSIS = b"_T|X~"

_TRUTH = {
    **dict.fromkeys(("false", "falsch", "faux", "falso", "onwaar"), 0),
    **dict.fromkeys(("true", "wahr", "vrai", "verdadero", "verdadeiro", "vero", "waar"), 1),
}
_DECIMAL_COMMA = re.compile(r"[+-]?[0-9]+,(?![0-9]{3}$)[0-9]+(?:[eE][+-]?[0-9]+)?")
_ELLIPSIS = re.compile(r"\.\.+|[…⋮⋯⋱]|\\[cdlv]?dots|<<[0-9]+>>")
_NO_VALUE = re.compile(r"(?i)[-+]?(nan|inf|infinity)|<?n/?a>?|none|null|yes|no|#[a-z/0]+[!?]?")
_MISTYPED_BITS = re.compile(r"(?=.*[01])(O[01]|[01OoIl]{3,}|[01]{2}\w*|[01]\w*[01])")
_TEXT = re.compile(
    r"['#$=+@(\[-]*[^\W\d].*|.*[^\W\d]{2}.*|'.+|#[0-9]*|[(\[]?,?[0-9]+,?[)\]:]", re.DOTALL
)
_REMEMBERED = 10_000


class Row(NamedTuple):
    line: int
    kinds: bytes
    """The kind of each cell, up to the last that is not empty."""
    cells: Callable[[], list[str]]
    """Splits the row again: keeping every cell's text would take too much memory."""
    spaced: bool = False
    """It was split at spaces, so its cells may be the words of a sentence."""

    def filled(self) -> list[str]:
        """The cells that are neither empty nor bars."""
        pairs = zip(self.cells(), self.kinds, strict=False)
        return [cell.strip() for cell, kind in pairs if kind not in (EMPTY, BAR)]


class Kinds(dict[str, int]):
    """Maps a cell's text to its kind."""

    def __missing__(self, cell: str) -> int:
        kind = _kind(unquoted(cell))
        if len(self) < _REMEMBERED and len(cell) < 40:
            self[cell] = kind
        return kind

    def of(self, cells: Iterable[str]) -> bytes:
        return bytes(map(self.__getitem__, cells)).rstrip(b"_")


def unquoted(cell: str) -> str:
    cell = cell.strip()
    if len(cell) > 1 and cell[0] == cell[-1] and cell[0] in "'\"":
        return cell[1:-1].strip()
    return cell


def count(kinds: bytes, wanted: bytes) -> int:
    return len(kinds) - len(kinds.translate(None, wanted))


def value(cell: str, line: int | None = None) -> int:
    cell = unquoted(cell)
    if (truth := _TRUTH.get(cell.lower())) is not None:
        return truth
    if _DECIMAL_COMMA.fullmatch(cell):
        cell = cell.replace(",", ".")
    if re.fullmatch(r"[0-9]+,[0-9]{3}", cell):
        raise InputError(f"{shown(cell)} may be thousands or decimals; drop the comma", line=line)
    if re.fullmatch("0[0-9]+", cell) and cell.strip("01"):
        raise InputError(f"{shown(cell)} has a digit other than 0 and 1", line=line)
    return whole_number(cell, line)


def truncated(line: int) -> InputError:
    return InputError(
        "the matrix is truncated: '...' stands for entries that were not printed; "
        "print it in full or save it to a file",
        line=line,
    )


def _kind(cell: str) -> int:
    if not cell:
        return EMPTY
    if cell in ("|", "="):
        return BAR
    if len(cell) > 1 and not cell.strip("01"):
        return (BIT_STRINGS if cell[0] == "0" else BITS_OR_INTEGER)[cell[-1] == "1"]
    if cell.lower() in _TRUTH or NUMBER.fullmatch(cell.replace(",", ".")):
        try:
            number = value(cell)
        except InputError:
            return BAD
        return (BITS if number in (0, 1) else INTEGERS)[number & 1]
    if _ELLIPSIS.fullmatch(cell):
        return ELLIPSIS
    if _NO_VALUE.fullmatch(cell) or _MISTYPED_BITS.fullmatch(cell):
        return BAD
    return TEXT if _TEXT.fullmatch(cell) else BAD
