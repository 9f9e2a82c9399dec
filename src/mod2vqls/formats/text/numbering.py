"""Indices that a file counts from 0 or from 1."""

from typing import Any

from mod2vqls.errors import InputError
from mod2vqls.formats import limits


def first_index(indices: Any, lines: Any, base: int | None) -> int:
    """0 or 1: the given `base`, or 0 if the file has one. `lines` gives each index's line."""
    if not indices.size:
        return base or 0
    least = int(indices.min())
    line = int(lines.flat[indices.argmin()])
    if least < 0:
        raise InputError(f"the index {least} is negative", line=line)
    if least == 0 and base == 1:
        raise InputError("the index 0 does not fit --base 1", line=line)
    if least > 0 and base is None:
        raise InputError(
            "no index is 0, so they may count from 0 or from 1; say which with --base", line=line
        )
    return base or 0


def extent(indices: Any, lines: Any, declared: int | None, noun: str) -> int:
    """The number of rows or columns, given their indices from 0."""
    needed = int(indices.max(initial=-1)) + 1
    if needed > (most := limits.MAX_DIMENSION if declared is None else declared):
        rule = "the limit of " if declared is None else "the "
        raise InputError(
            f"an index is past {rule}{most:,} {noun}", line=int(lines[indices.argmax()])
        )
    return needed if declared is None else declared
