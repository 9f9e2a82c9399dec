"""From rows of cells to a system: find the header, the row labels, the entries and b."""

import re
from collections.abc import Iterable
from itertools import takewhile
from typing import Any

import numpy as np

from mod2vqls.errors import InputError
from mod2vqls.formats.parsed import Options, Parsed
from mod2vqls.formats.table import cells, headings
from mod2vqls.formats.table.cells import BAR, EMPTY, NUMBERS, TEXT, Row, count, unquoted
from mod2vqls.formats.text.lines import shown
from mod2vqls.support.types import Bits

_TOTAL = re.compile(r"(?i)(grand |sub)?totals?:?|sum:?")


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
                raise _bad_cell(row, row.kinds.index(cells.BAD), "")
        raise InputError("the file holds text, but no row of numbers", line=rows[0].line)
    above = list(takewhile(lambda row: headings.is_heading(row, typical), rows))
    rows = rows[len(above) :]
    below = list(takewhile(lambda row: headings.is_footer(row, typical), reversed(rows)))
    rows = rows[: len(rows) - len(below)]
    if not rows:
        raise InputError("the file holds text, but no row of numbers", line=typical.line)
    table = _Table(rows, above, options)
    parsed = table.read()
    parsed.notes[:0] = headings.skipped(table.above, "above")
    parsed.notes += headings.skipped(below[::-1], "below")
    return parsed


class _Table:
    """Each step takes rows from `rows` or `above`, or columns from `columns`."""

    def __init__(self, rows: list[Row], above: list[Row], options: Options) -> None:
        self.rows, self.above, self.options = rows, above, options
        self.notes: list[str] = []
        self.header: Row | None = None
        self.numbered = False
        self._take_size_line()
        self._take_header()
        self.grid = self._grid()
        self.columns = np.flatnonzero((self.grid != EMPTY).any(axis=0))

    def read(self) -> Parsed:
        marked = self._take_bars()
        self._take_labels()
        self._take_remarks()
        if marked and len(self.columns) < 2:
            raise InputError("the row has a label and b, but no entries", line=self.rows[0].line)
        self._check_entries()
        A, packed = self._entries(marked)
        if not packed:
            self._refuse_numbering(marked)
            self._remark_on_first_row()
        names = self._names(A.shape[1], marked, packed)
        named = headings.b_column(names) if self.options.augmented is None else None
        if named is not None and not marked:
            marked, name = True, names.pop(named)
            self.notes.append(f"took the column {name!r} as b; --no-augmented keeps it in A")
            A[:, named:] = np.roll(A[:, named:], -1, axis=1)
        cols = A.shape[1] - marked
        return Parsed(
            A[:, :cols], A[:, -1] if marked else None, self._usable(names[:cols]), self.notes
        )

    def _take_size_line(self) -> None:
        top, *body = self.rows
        if not body or len(top.kinds.strip(b"_")) != 2 or self.options.header is not None:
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
        self.notes.append(f"line {top.line} gives the matrix's size")
        self.rows = body

    def _take_header(self) -> None:
        """A header of numbers, which only the flag or a free corner makes certain."""
        if self.options.header is False or len(self.rows) < 2:
            return
        if self.options.labels is not False and headings.numbers_both_ways(self.rows):
            self.numbered = TEXT not in self.rows[1].kinds
        elif not self.options.header or any(
            len(row.filled()) >= max(2, len(self.rows[1].filled()) - 1)
            and not headings.is_prose(row)
            for row in self.above[-1:]
        ):
            return
        self.header, *self.rows = self.rows
        self.notes.append(f"line {self.header.line} is a header")

    def _grid(self) -> Bits:
        first = self.rows[0]
        width = max(len(row.kinds) for row in self.rows)
        filled = len(first.kinds.rstrip(b"T_"))
        remarks = bool(self._header_cells(width))  # Some rows may then leave them empty.
        for row in self.rows:
            if len(row.kinds) != len(first.kinds):
                if remarks and len(row.kinds.rstrip(b"T_")) == filled:
                    continue
                for suspect in (first, row):
                    if (column := suspect.kinds.find(cells.BAD)) >= 0:
                        raise _bad_cell(suspect, column, "")
                sizes = (len(row.filled()), len(first.filled()))
                if sizes[0] == sizes[1]:
                    cause = f"the cells or bars do not line up with those of line {first.line}"
                    raise InputError(cause, line=row.line)
                raise _ragged(row, first, *sizes)
        kinds = b"".join(row.kinds.ljust(width, b"_") for row in self.rows)
        return np.frombuffer(kinds, np.uint8).reshape(len(self.rows), -1)

    def _take_bars(self) -> bool:
        """Whether a bar sets off b. Bars around the table or between all its cells are rules."""
        is_bar = (self.grid == BAR).all(axis=0)[self.columns]
        bars, self.columns = self.columns[is_bar], self.columns[~is_bar]
        first = self.rows[0]
        numeric = self.columns[self.grid[0, self.columns] != TEXT]
        if not len(bars) or not len(numeric) or self.options.augmented is False:
            return False
        gaps = np.searchsorted(numeric, bars)
        inner = np.unique(gaps[(gaps > 0) & (gaps < len(numeric))])
        equals = first.cells()[bars[-1]].strip() == "="
        if not len(inner) or (len(inner) == len(numeric) - 1 and len(bars) > 1 and not equals):
            return False
        if inner[-1] != len(numeric) - 1:
            raise InputError(
                f"a bar sets off b, but {len(numeric) - inner[-1]} entries follow it; "
                "--no-augmented reads them all as the matrix",
                line=first.line,
            )
        return True

    def _take_labels(self) -> None:
        if self.options.labels is False:
            return
        before = len(self.columns)
        while len(self.columns) > 1 and self._is_text(self.columns[0]):
            self.columns = self.columns[1:]
        if len(self.columns) > 1 and self._numbers_rows(worded=len(self.columns) < before):
            self.columns = self.columns[1:]
        if len(self.columns) < before:
            last = self.rows[-1]
            if _TOTAL.fullmatch(label := last.filled()[0]):
                raise InputError(
                    f"the row {shown(label)} is no equation; remove it", line=last.line
                )
            self.notes.append("the first column labels the rows")

    def _header_cells(self, width: int) -> list[str]:
        """The cells of the last heading, if they stand one over each column."""
        row = self.header or (self.above[-1] if self.above else None)
        return row.cells()[:width] if row and len(row.kinds) == width else []

    def _take_remarks(self) -> None:
        """Named columns of text are remarks. A column named like an unknown needs its entries."""
        header = self._header_cells(self.grid.shape[1])
        blank = np.flatnonzero((self.grid == EMPTY).all(axis=0)).tolist()
        for column in blank:
            if header and headings.is_variable(header[column]):
                raise InputError(
                    f"the column {shown(header[column])} is empty", line=self.rows[0].line
                )
        if between := [column for column in blank if self.columns[0] < column]:
            self.notes.append(f"skipped the empty column {between[0] + 1}")
        if not header:
            return
        for column in self.columns[(self._kinds() == TEXT).any(axis=0)].tolist():
            name = header[column]
            if self._is_text(column) and len(self.columns) > 1 and not headings.is_variable(name):
                self.columns = self.columns[self.columns != column]
                self.notes.append(f"skipped the column of text {shown(name)}")

    def _is_text(self, column: int) -> bool:
        kinds = self.grid[:, column].tobytes()
        return TEXT in kinds and not count(kinds, NUMBERS)

    def _numbers_rows(self, worded: bool) -> bool:
        """Whether the first column left is a label, although it is not all words."""
        if self.numbered or (self.options.labels and not worded):
            return True
        column = self.columns[0]
        header = [] if worded else self._header_cells(self.grid.shape[1])[column:]
        if header and headings.is_index_name(header[0].strip()) and all(header[1:]):
            down = self._integers_down(column)
            if len(set(down)) == len(self.rows) and (max(down) > 1 or headings.counts_up(down)):
                return True
        beside_vector = self.options.vector and len(self.columns) == 2
        unnamed = any(
            headings.looks_like_names(row) and len(row.filled()) == len(self.columns) - 1
            for row in self.above[-1:]
        )
        likely = len(self.rows) > 2 and (beside_vector or unnamed)
        return bool(self.options.labels or likely) and self._is_counting(column)

    def _is_counting(self, column: int) -> bool:
        return headings.counts_up(self._integers_down(column))

    def _integers_down(self, column: int) -> list[int]:
        kinds = self.grid[:, column].tobytes()
        if count(kinds, cells.BITS) > 2 or count(kinds, NUMBERS) < len(kinds):
            return []
        return headings.integers([row.cells()[column] for row in self.rows])

    def _kinds(self) -> Bits:
        return self.grid if len(self.columns) == self.grid.shape[1] else self.grid[:, self.columns]

    def _check_entries(self) -> None:
        wrong = self._kinds() > NUMBERS[-1]
        if wrong.any():
            i, j = divmod(int(wrong.argmax()), len(self.columns))
            hint = ""
            if j == 0 and len(self.columns) > 1 and wrong[:, 0].sum() > 1:
                hint = "; --labels skips the first column"
            elif i == 0 and not (self.above or wrong[1:].any()) and TEXT in self.rows[0].kinds:
                hint = "; --header skips the first row"
            raise _bad_cell(self.rows[i], int(self.columns[j]), hint)

    def _entries(self, marked: bool) -> tuple[Bits, bool]:
        """The entries, b's included, and whether cells were strings of bits."""
        kinds = self._kinds()
        if self.options.format != "bits" and not self._are_bit_strings(kinds, marked):
            return kinds & np.uint8(1), False
        strings = []
        for row in self.rows:
            cells = row.cells()
            parts = [unquoted(cells[column]) for column in self.columns]
            if stray := next((part for part in parts if part.strip("01")), None):
                raise InputError(
                    f"{shown(stray)} is not a string of 0 and 1 (--format dense reads integers)",
                    line=row.line,
                )
            if marked and len(parts[-1]) > 1:
                raise InputError(f"b must be one bit, not {shown(parts[-1])}", line=row.line)
            strings.append("".join(parts))
            if len(strings[-1]) != len(strings[0]):
                raise _ragged(row, self.rows[0], len(strings[-1]), len(strings[0]))
        bits = np.frombuffer("".join(strings).encode(), np.uint8)
        return bits.reshape(len(strings), -1) & np.uint8(1), True

    def _are_bit_strings(self, kinds: Bits, marked: bool) -> bool:
        """Whether 110 is three entries, and not a hundred and ten."""
        kinds = kinds[:, : kinds.shape[1] - marked]
        if kinds.max() < cells.BITS_OR_INTEGER[0]:
            return False
        certain = kinds.max() >= cells.BIT_STRINGS[0]
        if not certain and self.options.integers:
            return False
        if kinds.shape[1] == 1:
            told = self.options.vector or self.options.format is not None
            return bool(certain or not told or not count(kinds.tobytes(), cells.INTEGERS))
        if certain and (len(kinds) > 1 or self.options.vector):
            return True
        long = kinds >= cells.BITS_OR_INTEGER[0]
        if not certain and not ((long == long[0]).all() and _are_bits(kinds[~long])):
            return False
        other = "start a new line for each row" if certain else "--format dense as one number"
        raise InputError(
            f"{shown(self.rows[0].cells()[self.columns[long[0].argmax()]])} is ambiguous: "
            f"--format bits reads it as several entries of one row; {other}",
            line=self.rows[0].line,
        )

    def _refuse_numbering(self, marked: bool) -> None:
        kinds, first = self._kinds(), self.rows[0]
        if min(len(kinds), kinds.shape[1] - marked) < 2 or _are_bits(kinds):
            return
        bits = _are_bits(kinds[1:, 1:])
        doubts = []
        if self.options.header is None and self.header is None and count(first.kinds, b"01") < 4:
            cells = first.cells()
            across = headings.integers([cells[column] for column in self.columns])
            if headings.may_be_numbering(across, bits):
                doubts.append(("row", "header"))
        down = self._integers_down(self.columns[0])
        if self.options.labels is None and headings.may_be_numbering(down, bits):
            doubts.append(("column", "labels"))
        if doubts:
            causes = [
                f"the first {part} may be numbering or data: use --{flag} or --no-{flag}"
                for part, flag in doubts
            ]
            raise InputError("; ".join(causes), line=first.line)

    def _remark_on_first_row(self) -> None:
        """pandas heads two columns with 0,1. That is too common a row of data to refuse."""
        first = self.rows[0]
        undecided = self.options.header is None and not (self.header or self.above or first.spaced)
        if undecided and first.kinds == b"01" and len(self.rows) > 1:
            self.notes.append(
                f"took line {first.line}, 0 and 1, as a row; --header skips it if it numbers "
                "the columns"
            )

    def _names(self, cols: int, marked: bool, packed: bool) -> list[str]:
        """The header's cells over the entries. Any other heading stays in `above`, as a title."""
        if self.options.header is False or not (self.header or self.above):
            return []
        row = self.header or self.above[-1]
        if self.header is None and headings.is_prose(row):
            return []
        names = row.filled()
        if len(row.kinds) == self.grid.shape[1] and not packed:
            cells = row.cells()
            if BAR not in (row.kinds[column] for column in self.columns):
                names = [cells[column] for column in self.columns]
        elif len(names) == cols + 1 and headings.is_index_name(names[0]):
            names = names[1:]
        if not cols - marked <= len(names) <= cols:
            if headings.looks_like_names(row) and not packed:
                cause = f"the header has {len(names)} names, but the rows have {cols} entries"
                raise InputError(cause, line=row.line)
            return []
        if self.header is None:
            self.above = self.above[:-1]
        if _TOTAL.fullmatch(names[-1].strip()) and not marked and self.options.augmented is None:
            raise InputError(
                f"the column {shown(names[-1])} may be b or a total: use --augmented, "
                "or --no-augmented to keep it in the matrix, or remove it",
                line=row.line,
            )
        return [headings.column_name(name) for name in names]

    def _usable(self, names: list[str]) -> list[str] | None:
        if not names or headings.counts_up(headings.integers(names)):
            return None
        if "" in names or len(set(names)) < len(names):
            self.notes.append("the header's names are not used: some are missing or repeated")
            return None
        return names


def _are_bits(kinds: Any) -> bool:
    return bool(kinds.max(initial=0) <= cells.BITS[-1])


def _ragged(row: Row, first: Row, size: int, expected: int) -> InputError:
    entries = f"{size} {'entry' if size == 1 else 'entries'}"
    return InputError(f"the row has {entries}, but line {first.line} has {expected}", line=row.line)


def _bad_cell(row: Row, column: int, hint: str) -> InputError:
    cause = "the cell is empty"
    if row.kinds[column : column + 1] not in b"_":
        cell = row.cells()[column]
        cause = f"{shown(cell)} is not a number"
        try:
            cells.value(cell)
        except InputError as error:
            cause = str(error)
    return InputError(f"column {column + 1}: {cause}{hint}", line=row.line)
