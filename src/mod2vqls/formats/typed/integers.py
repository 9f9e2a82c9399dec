"""A row as one decimal number, whose most significant bit is the first column."""

import re
from collections.abc import Callable

import numpy as np

from mod2vqls.errors import InputError
from mod2vqls.formats.limits import check_shape
from mod2vqls.formats.parsed import Options, Parsed
from mod2vqls.formats.text.lines import shown
from mod2vqls.formats.text.records import Records, records
from mod2vqls.formats.text.words import ENTRY, word_value
from mod2vqls.support.machine import check_memory

EXAMPLE = b"5\n3\n"


def resembles(rows: list[list[int]]) -> bool:
    return all(len(row) == 1 and row[0] >= 0 for row in rows)


def parse(text: bytes, options: Options) -> Parsed:
    return matrix(records(text, options, re.compile(ENTRY)), word_value, options.columns)


def matrix(found: Records, value: Callable[[str, int], int], cols: int | None) -> Parsed:
    """The rows whose numbers `value` reads: one to a line, or all in one list."""
    b = found.take_b()
    if b is not None or (len(found.rows) > 1 and not found.bracketed):
        for line, words in found.rows:
            if len(words) != 1:
                cause = f"expected one number for the row, but found {len(words)}"
                raise InputError(f"{cause}; join the parts of one row", line=line)
    numbers = [(value(word, line), word, line) for line, words in found.rows for word in words]
    if not numbers:
        raise InputError("the file holds no number", line=1)
    widest, word, line = max(numbers, key=lambda number: number[0])
    if cols is None:
        raise InputError(
            "each number is a row, but leading zeros leave the width open: give it with "
            f"--columns (at least {widest.bit_length()})",
            line=numbers[0][2],
        )
    if widest >> cols:
        cause = f"{shown(word)} has {widest.bit_length()} bits, but --columns is {cols}"
        raise InputError(cause, line=line)
    check_shape(len(numbers), cols)
    check_memory(3 * len(numbers) * cols, f"a matrix of {cols:,} columns", "check --columns")
    size = (cols + 7) // 8
    octets = np.frombuffer(
        b"".join(number.to_bytes(size, "big") for number, *_ in numbers), np.uint8
    )
    A = np.unpackbits(octets.reshape(len(numbers), size), axis=1)[:, 8 * size - cols :]
    return Parsed(A, b, notes=found.notes)
