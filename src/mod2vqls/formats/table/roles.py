"""Which of a table's columns is b, and what the others are called."""

import numpy as np

from mod2vqls.errors import InputError
from mod2vqls.formats.table import headings
from mod2vqls.formats.table.cells import BAR, TEXT
from mod2vqls.formats.table.grid import Grid
from mod2vqls.formats.text.lines import shown


def take_bars(table: Grid) -> bool:
    """Whether a bar sets off b. Bars around the table or between all its cells are rules."""
    is_bar = (table.grid == BAR).all(axis=0)[table.columns]
    bars, table.columns = table.columns[is_bar], table.columns[~is_bar]
    first = table.rows[0]
    numeric = table.columns[table.grid[0, table.columns] != TEXT]
    if not len(bars) or not len(numeric) or table.options.augmented is False:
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


def column_names(table: Grid, cols: int, marked: bool, packed: bool) -> list[str]:
    """The header's cells over the entries. Any other heading stays in `above`, as a title."""
    if table.options.header is False or not (table.header or table.above):
        return []
    row = table.header or table.above[-1]
    if table.header is None and headings.is_prose(row):
        return []
    names = row.filled()
    if len(row.kinds) == table.grid.shape[1] and not packed:
        cells = row.cells()
        if BAR not in (row.kinds[column] for column in table.columns):
            names = [cells[column] for column in table.columns]
    elif len(names) == cols + 1 and headings.is_index_name(names[0]):
        names = names[1:]
    if not cols - marked <= len(names) <= cols:
        if headings.looks_like_names(row) and not packed:
            cause = f"the header has {len(names)} names, but the rows have {cols} entries"
            raise InputError(cause, line=row.line)
        return []
    if table.header is None:
        table.above = table.above[:-1]
    if (
        headings.TOTAL.fullmatch(names[-1].strip())
        and not marked
        and table.options.augmented is None
    ):
        raise InputError(
            f"the column {shown(names[-1])} may be b or a total: use --augmented, "
            "or --no-augmented to keep it in the matrix, or remove it",
            line=row.line,
        )
    return [headings.column_name(name) for name in names]


def usable(table: Grid, names: list[str]) -> list[str] | None:
    if not names or headings.counts_up(headings.integers(names)):
        return None
    if "" in names or len(set(names)) < len(names):
        table.notes.append("the header's names are not used: some are missing or repeated")
        return None
    return names
