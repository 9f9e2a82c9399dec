"""From rows of cells to a system: find the header, the row labels, the entries and b."""

from collections.abc import Iterable
from itertools import takewhile

import numpy as np

from mod2vqls.errors import InputError
from mod2vqls.formats.parsed import Options, Parsed
from mod2vqls.formats.table import cells, headings, margins, roles, values
from mod2vqls.formats.table.cells import NUMBERS, Row, count
from mod2vqls.formats.table.grid import Grid, bad_cell


def read_table(source: Iterable[Row], options: Options) -> Parsed:
    rows = [row for row in source if row.kinds.strip(b"_|")]
    for row in rows:
        if cells.ELLIPSIS in row.kinds:
            raise cells.truncated(row.line)
    if not rows:
        raise InputError("the file holds no matrix", line=1)
    typical = max(reversed(rows[-20:]), key=lambda row: count(row.kinds, NUMBERS))
    if not count(typical.kinds, NUMBERS):
        for row in rows:
            if cells.BAD in row.kinds:
                raise bad_cell(row, row.kinds.index(cells.BAD), "")
        raise InputError("the file holds text, but no row of numbers", line=rows[0].line)
    above = list(takewhile(lambda row: headings.is_heading(row, typical), rows))
    rows = rows[len(above) :]
    below = list(takewhile(lambda row: headings.is_footer(row, typical), reversed(rows)))
    rows = rows[: len(rows) - len(below)]
    if not rows:
        raise InputError("the file holds text, but no row of numbers", line=typical.line)
    table = Grid(rows, above, options)
    parsed = _system(table)
    parsed.notes[:0] = headings.skipped(table.above, "above")
    parsed.notes += headings.skipped(below[::-1], "below")
    return parsed


def _system(table: Grid) -> Parsed:
    margins.take_size_line(table)
    margins.take_header(table)
    table.align()
    marked = roles.take_bars(table)
    margins.take_labels(table)
    margins.take_remarks(table)
    if marked and len(table.columns) < 2:
        raise InputError("the row has a label and b, but no entries", line=table.rows[0].line)
    values.check_entries(table)
    A, packed = values.entries(table, marked)
    if not packed:
        margins.refuse_numbering(table, marked)
        margins.remark_on_first_row(table)
    names = roles.column_names(table, A.shape[1], marked, packed)
    named = headings.b_column(names) if table.options.augmented is None else None
    if named is not None and not marked:
        marked, name = True, names.pop(named)
        table.notes.append(f"took the column {name!r} as b; --no-augmented keeps it in A")
        A[:, named:] = np.roll(A[:, named:], -1, axis=1)
    cols = A.shape[1] - marked
    return Parsed(
        A[:, :cols], A[:, -1] if marked else None, roles.usable(table, names[:cols]), table.notes
    )
