"""A quasi-cyclic code: 'columns rows lift', a table of shifts, and perhaps a puncturing line."""

import re
from collections.abc import Iterator

import numpy as np

from mod2vqls.errors import InputError
from mod2vqls.formats.codes.circulants import lifted, shifts_of
from mod2vqls.formats.parsed import Options, Parsed
from mod2vqls.formats.sample import Sample
from mod2vqls.formats.text.lines import LARGE
from mod2vqls.formats.text.records import Record, records
from mod2vqls.system import System

_BANNER = b"# quasi-cyclic: columns rows lift"
_WIDEST = 100_000
_ENTRY = r"(?i)[-+]?[0-9][0-9.e+]*|-"


def recognise(sample: Sample) -> bool:
    """Three counts over rows as long as the first says, where a table would be ragged."""
    if _BANNER in sample.data[:200].lower():
        return True
    head = [line for line in sample.head if re.match(rb"[-0-9]", line.text)][:3]
    rows = [line._replace(text=line.text.partition(b"#")[0]).words(_WIDEST) for line in head]
    if len(rows) < 2 or len(rows[0]) != 3:
        return False
    try:
        cols, count, lift = Record(0, rows[0]).integers()
    except InputError:
        return False
    if min(cols, count, lift) < 1 or not all(re.fullmatch(_ENTRY, word) for word in rows[1]):
        return False
    return cols != 3 and max(cols, count, lift) > 1 and all(len(row) == cols for row in rows[1:])


def resembles(rows: list[list[int]]) -> bool:
    sized = len(rows[0]) == 3 == rows[0][0] and len(rows) - rows[0][1] in (1, 2)
    return sized or min(map(min, rows)) == -1


def parse(text: bytes, options: Options) -> Parsed:
    found = records(text, options, re.compile(_ENTRY))
    if not found.rows:
        raise InputError("the file holds no table of shifts", line=1)
    first, body, lift = found.rows[0], found.rows, options.lift
    cols = len(first.words)
    if _has_header(found.rows, lift):
        cols, rows, lift = first.integers()
        if options.lift not in (None, lift):
            raise InputError(f"the file's lift is {lift}, not {options.lift}", line=first.line)
        if min(cols, rows, lift) < 1:
            raise InputError("the columns, rows and lift must be at least 1", line=first.line)
        body = _declared_rows(found.rows, rows, cols, found.notes)
    if lift is None:
        raise InputError(
            "expected 'COLUMNS ROWS LIFT' above the shifts; for a bare table, give --lift",
            line=first.line,
        )
    shifts = np.array([_shifts(row, cols) for row in body], np.int64)
    if shifts.max(initial=0) >= lift:
        found.notes.append(f"took the shifts modulo the lift, {lift}")
    return Parsed(lifted(shifts, lift, first.line), notes=found.notes)


def dump(system: System, options: Options) -> Iterator[bytes]:
    if options.lift is None:
        raise InputError("a quasi-cyclic file needs the size of its blocks: give --lift (lift=)")
    shifts = shifts_of(system.A, options.lift)
    if shifts.shape[1] == 3 or shifts.size == options.lift == 1:
        yield _BANNER + b"\n"  # Else it would pass for a plain table.
    yield b"%d %d %d\n" % (*shifts.shape[::-1], options.lift)
    for row in shifts:
        yield " ".join(map(str, row.tolist())).encode() + b"\n"


def _has_header(rows: list[Record], lift: int | None) -> bool:
    if len(rows[0].words) != 3:
        return False
    if any(len(row.words) != 3 for row in rows):
        return True
    cols, count, declared = _shifts(rows[0], 3)
    return cols == 3 and (lift is None or (declared == lift and len(rows) - count in (1, 2)))


def _declared_rows(listed: list[Record], rows: int, cols: int, notes: list[str]) -> list[Record]:
    body, rest = listed[1 : rows + 1], listed[rows + 1 :]
    if len(body) < rows:
        cause = f"the file is truncated: it ends after {len(body)} of its {rows} rows"
        raise InputError(cause, line=listed[-1].line)
    if rest and len(rest[0].words) == cols and set(rest[0].words) <= {"0", "1"}:
        notes.append(f"line {rest.pop(0).line} says which columns are punctured; all were kept")
    if rest:
        raise InputError(f"more rows than the {rows} declared", line=rest[0].line)
    return body


def _shifts(row: Record, cols: int) -> list[int]:
    if len(row.words) != cols:
        raise InputError(f"the row has {len(row.words)} shifts, not {cols}", line=row.line)
    shifts = Record(row.line, ["-1" if word == "-" else word for word in row.words]).integers()
    if not all(-1 <= shift < LARGE for shift in shifts):
        raise InputError("a shift is below -1, or past the limit of nine digits", line=row.line)
    return shifts
