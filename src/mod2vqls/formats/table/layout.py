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
    if (header := headings.lone_header(rows)) is not None:
        cause = "the table has no rows: nothing follows this line, which looks like its header"
        raise InputError(cause, line=header.line)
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
    options = table.options
    margins.take_count_line(table)
    margins.take_size_line(table)
    margins.take_header(table)
    table.align()
    marked = roles.take_bars(table)
    margins.take_labels(table)
    margins.take_remarks(table)
    if marked and len(table.columns) < 2:
        raise InputError("the row has a label and b, but no entries", line=table.rows[0].line)
    values.check_entries(table)
    said = not marked and (roles.take_mark(table) or bool(options.words and options.augmented))
    marked |= said and len(table.columns) > 1
    A, packed = values.entries(table, marked)
    if not packed:
        margins.refuse_numbering(table, marked)
        margins.remark_on_first_row(table)
    marked |= said and A.shape[1] > 1 and not options.words

    names = roles.column_names(table, A.shape[1], marked, packed)
    if not names and not marked:
        names = roles.commented_names(table, A.shape[1])
    named = headings.b_column(names) if options.augmented is None else None
    b = -1 if marked else named
    if b is not None and not marked:
        table.notes.append(f"took the column {names.pop(b)!r} as b; --no-augmented keeps it in A")
        A[:, b:] = np.roll(A[:, b:], -1, axis=1)
    cols = A.shape[1] - (b is not None)
    parsed = Parsed(
        A[:, :cols], None if b is None else A[:, -1], roles.usable(table, names[:cols]), table.notes
    )
    if b is None:
        parsed.warnings += roles.doubts_about_b(table, names)
    elif options.words and (marked or not packed):
        parsed.words = values.words(table, b)
    if not packed:
        parsed.stray = values.first_stray(table, -1 if b is None and options.augmented else b)
    return parsed
