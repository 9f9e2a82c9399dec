"""A line for each entry: its row, its column and, unless all are ones, its value."""

import re
from itertools import takewhile

import numpy as np

from mod2vqls.errors import InputError
from mod2vqls.formats.limits import check_shape
from mod2vqls.formats.parsed import Options, Parsed
from mod2vqls.formats.sample import Sample
from mod2vqls.formats.text.entries import assemble
from mod2vqls.formats.text.numbering import extent, first_index
from mod2vqls.formats.text.records import records
from mod2vqls.support.text import counted

EXAMPLE = b"row,column,value\n0,0,1\n0,2,1\n1,1,1\n1,2,1\n"

_ROLES = {
    "row": r"(?:rows?|i|r)(?:_?(?:index|idx|id))?",
    "column": r"(?:col(?:umn)?s?|j|c)(?:_?(?:index|idx|id))?",
    "value": r"val(?:ue)?s?|v|data|entry|x",
}
_PRINTED = rb"(?m)^[ \t]*+\(([0-9]++, ?[0-9]++)\)[ \t]++(?:->)?(?=[ \t]*[-0-9])"
"""As SciPy, MATLAB and Octave print an entry: '(0, 2)  1'."""


def recognise(sample: Sample) -> bool:
    """Only a header can tell. 'i,j' over 0 and 1 alone may as well name two unknowns."""
    header = _header(sample)
    if not header:
        return False
    counts = any(re.search(rb"[2-9]|1[01]", line.text) for line in sample.numeric)
    return header["column"].startswith("col") if header["row"].startswith("row") else counts


def resembles(rows: list[list[int]]) -> bool:
    places = {tuple(row[:2]) for row in rows}
    return len(places) == len(rows) > 1 and all(len(r) == 3 and min(r[:2]) >= 0 for r in rows)


def parse(text: bytes, options: Options) -> Parsed:
    printed = re.search(rb"stored elements and shape \(([0-9]{1,18}), ([0-9]{1,18})\)", text[:400])
    found = records(re.sub(_PRINTED, rb"\1 ", text), options)
    if not found.rows:
        raise InputError("the file holds no entry", line=1)
    listed, rows, cols = found.rows, None, options.columns
    if printed:
        rows, cols = int(printed[1]), int(printed[2]) if cols is None else cols
    if size := _size(listed[0].integers(), len(listed) - 1, len(listed[-1].words)):
        found.notes.append(f"line {listed[0].line} gives the matrix's size")
        check_shape(*size, line=listed[0].line)
        listed, rows, cols = listed[1:], size[0], size[1] if cols is None else cols
    width = 2 if len(listed[0].words) == 2 else 3
    for line, words in listed:
        if len(words) != width:
            expected = "a row, a column and a value" if width == 3 else "a row and a column"
            raise InputError(f"expected {expected}, not {counted(len(words), 'number')}", line=line)
    table = np.array([row.integers() for row in listed], np.int64)
    if len(roles := list(_header(Sample(text)))) == width:
        table = table[:, [roles.index(role) for role in list(_ROLES)[:width]]]
    lines = np.array([row.line for row in listed])
    places = table[:, :2] - first_index(table[:, :2], np.repeat(lines, 2), options.base)
    i, j = places.T
    shape = extent(i, lines, rows, "rows"), extent(j, lines, cols, "columns")
    A, repeats = assemble(shape, i, j, table[:, 2] if width == 3 else None)
    parsed = Parsed(A, notes=found.notes)
    if repeats:
        parsed.warnings.append(
            f"duplicate entries were added modulo 2 ({counted(repeats, 'repeat')})"
        )
    return parsed


def _header(sample: Sample) -> dict[str, str]:
    """The name of each role, in the file's order, from a line or a comment above the entries."""
    above = list(takewhile(lambda line: not line.text[:1].isdigit(), sample.first()))
    names = (
        re.findall(r"\w+", above[-1].text[:100].decode(errors="replace").lower()) if above else []
    )
    if len(names) not in (2, 3):
        return {}
    found = {role: name for name in names for role in _ROLES if re.fullmatch(_ROLES[role], name)}
    return found if len(found) == len(names) and {"row", "column"} <= set(found) else {}


def _size(first: list[int], following: int, width: int) -> tuple[int, int] | None:
    """'rows columns', over triples, or 'rows columns entries' with more than one entry."""
    sized = (len(first), width) == (2, 3) or (len(first) == 3 and first[2] == following > 1)
    return (first[0], first[1]) if sized and min(first) > 0 else None
