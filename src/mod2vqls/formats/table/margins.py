"""Take off what surrounds a table's entries: its size, header, labels and remarks."""

import numpy as np

from mod2vqls.errors import InputError
from mod2vqls.formats.table import headings
from mod2vqls.formats.table.cells import EMPTY, TEXT, Row, count
from mod2vqls.formats.table.grid import Grid, are_bits
from mod2vqls.formats.text.lines import shown


def take_count_line(table: Grid) -> None:
    """A lone number above wider rows: of the matrices, with a size line below, or of the rows."""
    top, *body = table.rows
    if len(body) < 2 or len(top.kinds.strip(b"_")) != 1 or table.options.header is not None:
        return
    number = headings.integers(top.filled())
    size = headings.integers(body[0].filled()) if len(body[0].kinds.strip(b"_")) == 2 else []
    if len(size) == 2 and _width(body[1]) == size[1] and len(body) > size[0] > 0:
        if number == [1] and len(body) == size[0] + 1:
            table.notes.append(f"lines {top.line} and {body[0].line} give a count and the size")
            table.rows, table.sized = body[1:], True
            return
        if number and number[0] > 1 and len(body) == number[0] * (size[0] + 1):
            raise InputError(f"the file holds {number[0]} matrices; keep one", line=top.line)
    spaced = len(body[0].filled()) > 1
    if number == [len(body)] and (spaced or top.filled()[0].strip("01")) and _width(body[0]) > 1:
        table.notes.append(f"line {top.line} gives the number of rows")
        table.rows, table.sized = body, True


def _width(row: Row) -> int:
    cells = row.filled()
    return len(cells[0]) if len(cells) == 1 and not cells[0].strip("01") else len(cells)


def take_size_line(table: Grid) -> None:
    if table.sized:
        return
    top, *body = table.rows
    if not body or len(top.kinds.strip(b"_")) != 2 or table.options.header is not None:
        return
    cells = body[0].filled()
    width = len(cells[0]) if len(cells) == 1 else len(cells)
    size = headings.integers(top.filled())
    if size != [len(body), width] or max(size) < 2:
        return
    if len(cells) == 2:
        raise InputError(
            "this line may be the matrix's size or its first row; use --header or --no-header",
            line=top.line,
        )
    table.notes.append(f"line {top.line} gives the matrix's size")
    table.rows = body


def take_header(table: Grid) -> None:
    """A header of numbers, which only the flag or a free corner makes certain."""
    if table.options.header is False or len(table.rows) < 2:
        return
    if table.options.labels is not False and headings.numbers_both_ways(table.rows):
        table.numbered = TEXT not in table.rows[1].kinds
    elif not table.options.header or any(
        len(row.filled()) >= max(2, len(table.rows[1].filled()) - 1) and not headings.is_prose(row)
        for row in table.above[-1:]
    ):
        return
    table.header, *table.rows = table.rows
    table.notes.append(f"line {table.header.line} is a header")


def take_labels(table: Grid) -> None:
    if table.options.labels is False:
        return
    before = len(table.columns)
    while len(table.columns) > 1 and table.is_text(table.columns[0]):
        table.columns = table.columns[1:]
    if len(table.columns) > 1 and _numbers_rows(table, worded=len(table.columns) < before):
        table.columns = table.columns[1:]
    if len(table.columns) < before:
        last = table.rows[-1]
        if headings.TOTAL.fullmatch(label := last.filled()[0]):
            raise InputError(f"the row {shown(label)} is no equation; remove it", line=last.line)
        table.notes.append("the first column labels the rows")


def take_remarks(table: Grid) -> None:
    """Named columns of text are remarks. A column named like an unknown needs its entries."""
    header = table.header_cells(table.grid.shape[1])
    blank = np.flatnonzero((table.grid == EMPTY).all(axis=0)).tolist()
    for column in blank:
        if header and headings.is_variable(header[column]):
            raise InputError(
                f"the column {shown(header[column])} is empty", line=table.rows[0].line
            )
    if between := [column for column in blank if table.columns[0] < column]:
        table.notes.append(f"skipped the empty column {between[0] + 1}")
    if not header:
        return
    for column in table.columns[(table.kinds() == TEXT).any(axis=0)].tolist():
        name = header[column]
        if table.is_text(column) and len(table.columns) > 1 and not headings.is_variable(name):
            table.columns = table.columns[table.columns != column]
            table.notes.append(f"skipped the column of text {shown(name)}")


def refuse_numbering(table: Grid, marked: bool) -> None:
    kinds, first = table.kinds(), table.rows[0]
    if table.options.words and are_bits(kinds[:, :-1]):
        return
    if min(len(kinds), kinds.shape[1] - marked) < 2 or are_bits(kinds):
        return
    bits = are_bits(kinds[1:, 1:])
    doubts = []
    if table.options.header is None and table.header is None and count(first.kinds, b"01") < 4:
        cells = first.cells()
        across = headings.integers([cells[column] for column in table.columns])
        if headings.may_be_numbering(across, bits):
            doubts.append(("row", "header"))
    down = table.integers_down(table.columns[0])
    if table.options.labels is None and headings.may_be_numbering(down, bits):
        doubts.append(("column", "labels"))
    if doubts:
        causes = [
            f"the first {part} may be numbering or data: use --{flag} or --no-{flag}"
            for part, flag in doubts
        ]
        raise InputError("; ".join(causes), line=first.line)


def remark_on_first_row(table: Grid) -> None:
    """pandas heads two columns with 0,1. That is too common a row of data to refuse."""
    first = table.rows[0]
    undecided = table.options.header is None and not (
        table.header or table.above or table.sized or first.spaced
    )
    if undecided and first.kinds == b"01" and len(table.rows) > 1:
        table.notes.append(
            f"took line {first.line}, 0 and 1, as a row; --header skips it if it numbers "
            "the columns"
        )


def _numbers_rows(table: Grid, worded: bool) -> bool:
    """Whether the first column left is a label, although it is not all words."""
    if table.numbered or (table.options.labels and not worded):
        return True
    column = table.columns[0]
    header = [] if worded else table.header_cells(table.grid.shape[1])[column:]
    if header and headings.is_index_name(header[0].strip()) and all(header[1:]):
        down = table.integers_down(column)
        if len(set(down)) == len(table.rows) and (max(down) > 1 or headings.counts_up(down)):
            return True
    beside_vector = table.options.vector and len(table.columns) == 2
    unnamed = any(
        headings.looks_like_names(row) and len(row.filled()) == len(table.columns) - 1
        for row in table.above[-1:]
    )
    likely = len(table.rows) > 2 and (beside_vector or unnamed)
    likely |= any(
        headings.is_numbered_with_b(row) and len(row.filled()) == len(table.columns) - 1
        for row in table.above[-1:]
    )
    return bool(table.options.labels or likely) and _is_counting(table, column)


def _is_counting(table: Grid, column: int) -> bool:
    return headings.counts_up(table.integers_down(column))
