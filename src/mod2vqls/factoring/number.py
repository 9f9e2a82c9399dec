"""Read the number to factor."""

import re
from numbers import Integral

from mod2vqls.errors import InputError

MOST_DIGITS = 4000
"""Python itself refuses to print an integer much longer than this."""

_GROUPED = re.compile(r"[+-]?[0-9]+(?:(?:[,_]\s*|\s+)[0-9]+)*")


def digits(n: int) -> int:
    return len(str(n))


def as_number(value: object) -> int:
    """A positive integer, from an integer or from digits that commas, spaces or `_` may group."""
    too_long = InputError(f"N must have at most {MOST_DIGITS:,} digits")
    if isinstance(value, str) and _GROUPED.fullmatch(value.strip()):
        text = re.sub(r"[,_\s+]", "", value)
        if len(text) > MOST_DIGITS:
            raise too_long
        n = int(text)
    elif isinstance(value, Integral) and not isinstance(value, bool):
        n = int(value)
        if abs(n) >= 10**MOST_DIGITS:
            raise too_long
    else:
        raise InputError(f"N must be a whole number in decimal digits, not {_short(value)}")
    if n < 1:
        raise InputError(f"N must be at least 1, not {_short(n)}")
    return n


def _short(value: object) -> str:
    text = repr(value)
    return text if len(text) <= 60 else f"{text[:57]}..."
