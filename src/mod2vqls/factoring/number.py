"""Read the number to factor."""

import re
from collections.abc import Sequence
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
        if not _is_one_number(re.split(r",|[^\S\r\n]+", re.sub(r"\s*[\r\n]\s*", "", value))):
            raise _several(value.strip())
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


def joined(words: Sequence[str]) -> str:
    """A command's arguments as one number. Apart, they must be its groups beyond much doubt."""
    text = " ".join(words)
    if len(words) > 1 and _GROUPED.fullmatch(text):
        sizes = [len(word.strip("+-,_")) for word in words]
        thousands = sizes[0] <= 3 and set(sizes[1:]) == {3} and "," not in text
        blocks = len(words) > 5 or any(word.startswith("0") for word in words[1:])
        if not (thousands or blocks):
            raise _several(text)
    return text


def _is_one_number(pieces: list[str]) -> bool:
    """Whether the groups are regular: thousands, India's lakhs, or blocks from either end."""
    sizes = [len(group) for piece in pieces if (group := piece.strip("+-_"))]
    if len(sizes) == 1 or (sizes[0] <= 2 and set(sizes[1:-1]) == {2} and sizes[-1] == 3):
        return True
    block = max(sizes)
    from_the_right, from_the_left = set(sizes[1:]) == {block}, set(sizes[:-1]) == {block}
    return block >= 3 and (from_the_right or (from_the_left and len(sizes) > 2))


def _several(text: str) -> InputError:
    return InputError(
        f"{_short(text)} looks like several numbers: factor one at a time, or join the digits"
    )


def _short(value: object) -> str:
    text = repr(value)
    return text if len(text) <= 60 else f"{text[:57]}..."
