"""From a table's cells to its bits."""

import numpy as np

from mod2vqls.errors import InputError
from mod2vqls.formats.table import cells
from mod2vqls.formats.table.cells import NUMBERS, TEXT, count, unquoted
from mod2vqls.formats.table.grid import Grid, are_bits, bad_cell, ragged
from mod2vqls.formats.text.lines import shown
from mod2vqls.support.types import Bits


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


def entries(table: Grid, marked: bool) -> tuple[Bits, bool]:
    """The entries, b's included, and whether cells were strings of bits."""
    kinds = table.kinds()
    if table.options.format != "bits" and not _are_bit_strings(table, kinds, marked):
        return kinds & np.uint8(1), False
    strings = []
    for row in table.rows:
        cells = row.cells()
        parts = [unquoted(cells[column]) for column in table.columns]
        if stray := next((part for part in parts if part.strip("01")), None):
            raise InputError(
                f"{shown(stray)} is not a string of 0 and 1 (--format dense reads integers)",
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
