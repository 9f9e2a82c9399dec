"""Integers of any width, as the right-hand sides of equations over words."""

import re
from decimal import Decimal

from mod2vqls.errors import InputError
from mod2vqls.formats.parsed import Options
from mod2vqls.formats.text.lines import shown
from mod2vqls.formats.text.records import records

PREFIXED = r"(?i:0x[0-9a-f]++(?:_[0-9a-f]++)*+|0b[01]++(?:_[01]++)*+|0o[0-7]++)(?i:ull|ul|u|l)?"
ENTRY = rf"{PREFIXED}|[-+]?[0-9][0-9_.]*"

_MOST_DIGITS = 100_000


def word_value(word: str, line: int | None = None) -> int:
    """The value of 42, 42.0, 0x2a, 0o52 or 0b101010."""
    if len(word) > _MOST_DIGITS:
        raise InputError(f"a number is past the limit of {_MOST_DIGITS:,} digits", line=line)
    if re.fullmatch(PREFIXED, word):
        return int(word.rstrip("uUlL"), 0)
    if decimal := re.fullmatch(r"\+?(0|[1-9][0-9]*+(?:_[0-9]++)*+)(?:\.0*)?", word):
        return int(Decimal(decimal[1]))  # `int` alone refuses thousands of digits.
    cause = "is not a whole number from 0 up, in every digit"
    if re.fullmatch("0[0-9]+", word):
        cause = "may be binary, octal, decimal or hexadecimal; write 0b, 0o or 0x, or drop the 0"
    elif re.fullmatch("(?i)[0-9a-f]+h?", word):
        cause = "may be hexadecimal; write 0x before it"
    raise InputError(f"{shown(word)} {cause}", line=line)


def listed_words(text: bytes) -> list[int]:
    """The integers of one row or one column."""
    text = re.sub(rb"(?im)^[ \t]*(?:b|rhs)[ \t]*(?::?=|<-|:)", b"", text)
    found = records(text, Options(), re.compile(ENTRY))
    wide = [row for row in found.rows if len(row.words) > 1]
    if wide and len(found.rows) > 1 and not found.bracketed:
        raise InputError("b must be one row or one column", line=wide[0].line)
    return [word_value(word, line) for line, words in found.rows for word in words]


def in_decimal(text: str) -> str:
    """`text` with each number such as 0x2a spelled as a table's cells are."""
    prefixed = rf"(?<![\w.]){PREFIXED}(?![\w.])"
    return re.sub(prefixed, lambda number: str(Decimal(word_value(number[0]))), text)
