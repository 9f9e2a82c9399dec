"""A table while it is studied: its rows, and the kinds of its cells."""

from typing import Any

import numpy as np

from mod2vqls.errors import InputError
from mod2vqls.formats.parsed import Options
from mod2vqls.formats.table import cells, headings
from mod2vqls.formats.table.cells import EMPTY, NUMBERS, TEXT, Row, count
from mod2vqls.formats.text.lines import shown
from mod2vqls.support.types import Bits


class Grid:
    """Each step of the layout takes rows from `rows` or `above`, or columns from `columns`."""

    def __init__(self, rows: list[Row], above: list[Row], options: Options) -> None:
        self.rows, self.above, self.options = rows, above, options
        self.notes: list[str] = []
        self.header: Row | None = None
        self.numbered = False
        self.sized = False

    def align(self) -> None:
        """Line the cells up, once the rows that are no data have been taken."""
        self.grid = self._grid()
        self.columns = np.flatnonzero((self.grid != EMPTY).any(axis=0))

    def kinds(self) -> Bits:
        return self.grid if len(self.columns) == self.grid.shape[1] else self.grid[:, self.columns]

    def header_cells(self, width: int) -> list[str]:
        """The cells of the last heading, if they stand one over each column."""
        row = self.header or (self.above[-1] if self.above else None)
        return row.cells()[:width] if row and len(row.kinds) == width else []

    def is_text(self, column: int) -> bool:
        kinds = self.grid[:, column].tobytes()
        return TEXT in kinds and not count(kinds, NUMBERS)

    def integers_down(self, column: int) -> list[int]:
        kinds = self.grid[:, column].tobytes()
        if count(kinds, cells.BITS) > 2 or count(kinds, NUMBERS) < len(kinds):
            return []
        return headings.integers([row.cells()[column] for row in self.rows])

    def _grid(self) -> Bits:
        first = self.rows[0]
        width = max(len(row.kinds) for row in self.rows)
        filled = len(first.kinds.rstrip(b"T_"))
        remarks = bool(self.header_cells(width))  # Some rows may then leave them empty.
        for row in self.rows:
            if len(row.kinds) != len(first.kinds):
                if remarks and len(row.kinds.rstrip(b"T_")) == filled:
                    continue
                for suspect in (first, row):
                    if (column := suspect.kinds.find(cells.BAD)) >= 0:
                        raise bad_cell(suspect, column, "")
                sizes = (len(row.filled()), len(first.filled()))
                if sizes[0] == sizes[1]:
                    cause = f"the cells or bars do not line up with those of line {first.line}"
                    raise InputError(cause, line=row.line)
                raise ragged(row, first, *sizes)
        kinds = b"".join(row.kinds.ljust(width, b"_") for row in self.rows)
        return np.frombuffer(kinds, np.uint8).reshape(len(self.rows), -1)


def are_bits(kinds: Any) -> bool:
    return bool(kinds.max(initial=0) <= cells.BITS[-1])


def ragged(row: Row, first: Row, size: int, expected: int) -> InputError:
    entries = f"{size} {'entry' if size == 1 else 'entries'}"
    cause = f"the row has {entries}, but line {first.line} has {expected}"
    if count(row.kinds + first.kinds, cells.INTEGERS):
        cause += "; for lists of columns, or shifts under a header, use --format indices or qc"
    return InputError(cause, line=row.line)


def bad_cell(row: Row, column: int, hint: str) -> InputError:
    cause = "the cell is empty"
    if row.kinds[column : column + 1] not in b"_":
        cell = row.cells()[column]
        cause = f"{shown(cell)} is not a number"
        try:
            cells.value(cell)
        except InputError as error:
            cause = str(error)
    return InputError(f"column {column + 1}: {cause}{hint}", line=row.line)
