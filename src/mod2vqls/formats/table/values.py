"""From a table's cells to its bits."""

import numpy as np

from mod2vqls.errors import InputError
from mod2vqls.formats.parsed import Stray
from mod2vqls.formats.table import cells
from mod2vqls.formats.table.cells import NUMBERS, TEXT, count, unquoted
from mod2vqls.formats.table.grid import Grid, are_bits, bad_cell, ragged
from mod2vqls.formats.text.lines import shown
from mod2vqls.formats.text.words import word_value
from mod2vqls.support.types import Bits

_SAMPLED_ROWS, _SAMPLED = 50, 200


def check_entries(table: Grid) -> None:
    wrong = table.kinds() > NUMBERS[-1]
    if wrong.any():
        i, j = divmod(int(wrong.argmax()), len(table.columns))
        hint = ""
        if j == 0 and len(table.columns) > 1 and wrong[:, 0].sum() > 1:
            hint = "; --labels skips the first column"
        elif i == 0 and not (table.above or wrong[1:].any()) and TEXT in table.rows[0].kinds:
            hint = "; --header skips the first row"
        raise bad_cell(table.rows[i], int(table.columns[j]), hint)


def first_stray(table: Grid, b: int | None) -> Stray | None:
    """The first entry that is neither 0 nor 1. `b` is the place of b among the columns."""
    wrong = table.kinds() > cells.BITS[-1]
    in_b = None
    if b is not None:
        if wrong[:, b].any() and not table.options.words:
            row = table.rows[int(wrong[:, b].argmax())]
            in_b = Stray(row.cells()[table.columns[b]], row.line, [])
        wrong[:, b] = False
    if not wrong.any():
        return in_b
    i, j = divmod(int(wrong.argmax()), len(table.columns))
    if in_b and in_b.line is not None and in_b.line < table.rows[i].line:
        return in_b
    columns = (table.columns if b is None else np.delete(table.columns, b))[:_SAMPLED].tolist()
    sample = [row.cells() for row in table.rows[:_SAMPLED_ROWS]]
    rows = [[cells.value(row[column]) for column in columns] for row in sample]
    return Stray(table.rows[i].cells()[table.columns[j]], table.rows[i].line, rows)


def words(table: Grid, b: int) -> list[int]:
    """The cells of the column b, in full."""
    found = []
    for row in table.rows:
        column = table.columns[b]
        is_bit = row.kinds[column] in cells.BITS
        found.append(
            row.kinds[column] & 1 if is_bit else word_value(unquoted(row.cells()[column]), row.line)
        )
    return found


def entries(table: Grid, marked: bool) -> tuple[Bits, bool]:
    """The entries, b's included, and whether cells were strings of bits."""
    kinds = table.kinds()
    if table.options.format != "bits" and not _are_bit_strings(table, kinds, marked):
        return kinds & np.uint8(1), False
    strings = []
    for row in table.rows:
        cells = row.cells()
        parts = [unquoted(cells[column]) for column in table.columns]
        if marked and table.options.words:
            parts[-1] = "0"
        if stray := next((part for part in parts if part.strip("01")), None):
            raise InputError(
                f"{shown(stray)} is not a string of 0 and 1 "
                "(--format dense reads a number as one entry, "
                "and --format integers as a row)",
                line=row.line,
            )
        if marked and len(parts[-1]) > 1:
            raise InputError(f"b must be one bit, not {shown(parts[-1])}", line=row.line)
        strings.append("".join(parts))
        if len(strings[-1]) != len(strings[0]):
            raise ragged(row, table.rows[0], len(strings[-1]), len(strings[0]))
    bits = np.frombuffer("".join(strings).encode(), np.uint8)
    return bits.reshape(len(strings), -1) & np.uint8(1), True


def _are_bit_strings(table: Grid, kinds: Bits, marked: bool) -> bool:
    """Whether 110 is three entries, and not a hundred and ten."""
    if (
        table.options.words
        and not marked
        and kinds.shape[1] > 1
        and kinds.max() < cells.BIT_STRINGS[0]
    ):
        return False  # A column of words, such as 110, may be named as b.
    kinds = kinds[:, : kinds.shape[1] - marked]
    if kinds.max() < cells.BITS_OR_INTEGER[0]:
        return False
    certain = kinds.max() >= cells.BIT_STRINGS[0]
    if not certain and table.options.integers:
        return False
    if kinds.shape[1] == 1:
        told = table.options.vector or table.options.format is not None
        return bool(certain or not told or not count(kinds.tobytes(), cells.INTEGERS))
    if certain and (len(kinds) > 1 or table.options.vector):
        return True
    long = kinds >= cells.BITS_OR_INTEGER[0]
    if not certain and not ((long == long[0]).all() and are_bits(kinds[~long])):
        return False
    other = "start a new line for each row" if certain else "--format dense as one number"
    raise InputError(
        f"{shown(table.rows[0].cells()[table.columns[long[0].argmax()]])} is ambiguous: "
        f"--format bits reads it as several entries of one row; {other}",
        line=table.rows[0].line,
    )
