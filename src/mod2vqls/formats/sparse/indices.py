"""A row a line, which lists the columns of its ones."""

import re
from collections.abc import Iterator
from itertools import chain, pairwise

import numpy as np

from mod2vqls.errors import InputError
from mod2vqls.formats.limits import check_shape
from mod2vqls.formats.parsed import Options, Parsed
from mod2vqls.formats.sample import Sample
from mod2vqls.formats.text.entries import assemble, row_lists
from mod2vqls.formats.text.lines import last_line
from mod2vqls.formats.text.numbering import extent, first_index
from mod2vqls.formats.text.records import Records, records
from mod2vqls.support.text import counted
from mod2vqls.system import System

_BANNER = re.compile(rb"(?i)mod2vqls\W+indices\W+([0-9]{1,18})\W+x\W+([0-9]{1,18})\W+from\W+0")
_EMPTY_ROW = "-"
_ENTRY = re.compile(r"[-+]?[0-9][0-9.e+]*|-")


def recognise(sample: Sample) -> bool:
    return _BANNER.search(sample.data, 0, 1000) is not None


def resembles(rows: list[list[int]]) -> bool:
    return all(1 < len(row) == len(set(row)) and min(row) >= 0 for row in rows)


def parse(text: bytes, options: Options) -> Parsed:
    found = records(text, options, _ENTRY)
    b = found.take_b()
    rows, base, cols = len(found.rows), options.base, options.columns
    if banner := _BANNER.search(text, 0, 1000):
        if base == 1:
            raise InputError("the file counts from 0, which does not fit --base 1", line=1)
        base, cols = 0, int(banner[2]) if cols is None else cols
        if rows != int(banner[1]):
            cause = f"the file has {counted(rows, 'row')}, but declares {int(banner[1]):,}"
            raise InputError(cause, line=last_line(text))
    elif not rows:
        raise InputError("the file holds no row of indices", line=1)
    check_shape(rows, cols or 0, line=1)

    lists = [[] if row.words == [_EMPTY_ROW] else row.integers() for row in found.rows]
    indices = np.fromiter(chain.from_iterable(lists), np.int64)
    owners = np.repeat(np.arange(rows, dtype=np.int32), list(map(len, lists)))
    lines = np.array([row.line for row in found.rows], np.int32)[owners]
    indices -= first_index(indices, lines, base)
    A, repeats = assemble((rows, extent(indices, lines, cols, "columns")), owners, indices)
    parsed = Parsed(A, b, notes=found.notes)
    if repeats:
        line = next(
            r.line for r, row in zip(found.rows, lists, strict=True) if len(set(row)) < len(row)
        )
        parsed.warnings.append(f"line {line}: an index that a row lists twice cancels")
    if not banner and (gap := _blank_line(text, found)):
        parsed.warnings.append(
            f"line {gap} is blank and was skipped; write {_EMPTY_ROW} for a row of zeros"
        )
    return parsed


def dump(system: System, options: Options) -> Iterator[bytes]:
    yield b"# mod2vqls indices: %d x %d, from 0\n" % system.A.shape
    for columns in row_lists(system.A, 0):
        yield f"{' '.join(map(str, columns)) or _EMPTY_ROW}\n".encode()


def _blank_line(text: bytes, found: Records) -> int | None:
    """The first blank line between two rows, which a program may have meant as an empty row."""
    gaps = [(a.line, b.line) for a, b in pairwise(found.rows) if b.line > a.line + 1]
    if found.bracketed or not gaps:
        return None
    lines = text.split(b"\n")
    between = (number for above, below in gaps for number in range(above + 1, below))
    return next((number for number in between if not lines[number - 1].strip(b' \t,;"')), None)
