"""The portable product kernel: the method of Four Russians.

For each 64 inner indices it tabulates all XORs of small groups of the right factor's rows, and then
adds one entry of each table to each row. The tables must stay in the first-level cache, which at
256 columns allows ten of them, on six or seven rows each. Sixteen tables on four rows, at 512
columns, are quicker to fill, and so win for few rows; they suit 512-bit registers too.
"""

from typing import Any

import numpy as np

from mod2vqls.gf2.simd import (
    load_word,
    rotated,
    store,
    trailing_zeros,
    xor_from,
    zeros2,
    zeros4,
    zeros8,
)
from mod2vqls.support.jit import compiled, inlined

_SUMS_BYTES = 1 << 17
"""The sums of so many rows stay in the second-level cache."""
_TABLE_BYTES = 1 << 15


@compiled
def multiply_few(
    out: tuple[int, int],
    left: tuple[int, int],
    right: tuple[int, int],
    rows: int,
    depth: int,
    width: int,
) -> None:
    """out += left @ right, on strips given as (address, bytes from one strip to the next)."""
    scratch = np.zeros(64 + _TABLE_BYTES + min(64 * rows, _SUMS_BYTES), np.uint8)
    _multiply(zeros8(), 8, 16, np.int64(scratch.ctypes.data), out, left, right, rows, depth, width)
    scratch[0] = 0  # Keeps the buffer alive: above, only its address is in use.


@compiled
def multiply_many(
    out: tuple[int, int],
    left: tuple[int, int],
    right: tuple[int, int],
    rows: int,
    depth: int,
    width: int,
) -> None:
    """The same, with the larger tables."""
    scratch = np.zeros(64 + _TABLE_BYTES + min(32 * rows, _SUMS_BYTES), np.uint8)
    _multiply(zeros4(), 4, 10, np.int64(scratch.ctypes.data), out, left, right, rows, depth, width)
    scratch[0] = 0


@compiled
def multiply_narrow(
    out: tuple[int, int],
    left: tuple[int, int],
    right: tuple[int, int],
    rows: int,
    depth: int,
    width: int,
) -> None:
    """The same, for the last strip or two. On a panel's 512 rows, eleven tables beat sixteen."""
    scratch = np.zeros(64 + _TABLE_BYTES + min(16 * rows, _SUMS_BYTES), np.uint8)
    _multiply(zeros2(), 2, 11, np.int64(scratch.ctypes.data), out, left, right, rows, depth, width)
    scratch[0] = 0


@inlined
def _multiply(
    zero: Any,
    words: int,
    count: int,
    scratch: Any,
    out: tuple[int, int],
    left: tuple[int, int],
    right: tuple[int, int],
    rows: int,
    depth: int,
    width: int,
) -> None:
    """With `count` tables, whose entries have as many `words` as the vector `zero`."""
    tables, line = (scratch + 63) & ~63, 8 * words
    sums, bands = tables + _TABLE_BYTES, -(-rows * line // _SUMS_BYTES)
    for first in range(0, width, words):
        strips = min(words, width - first)
        for band in range(bands):
            top, bottom = rows * band // bands, rows * (band + 1) // bands
            for k in range(depth):
                _tabulate(
                    zero,
                    line,
                    count,
                    tables,
                    right[0] + first * right[1] + 512 * k,
                    right[1],
                    strips,
                )
                factors = left[0] + k * left[1] + 8 * top
                for i in range(bottom - top):
                    word = np.int64(load_word(factors + 8 * i))
                    if word:
                        store(
                            sums + line * i,
                            _looked_up(xor_from(zero, sums + line * i), line, count, tables, word),
                        )
            for j in range(strips):
                target = out[0] + (first + j) * out[1] + 8 * top
                for i in range(bottom - top):
                    store(
                        target + 8 * i,
                        load_word(target + 8 * i) ^ load_word(sums + line * i + 8 * j),
                    )
            for i in range(bottom - top):
                store(sums + line * i, zero)


@inlined
def _tabulate(
    zero: Any, line: int, count: int, table: int, source: int, stride: int, strips: int
) -> None:
    for t in range(count):
        bits = 64 // count + (t < 64 % count)
        for bit in range(bits):
            for j in range(strips):
                store(table + (line << bit) + 8 * j, load_word(source + 8 * bit + j * stride))
        for bit in range(1, bits):
            row = xor_from(zero, table + (line << bit))
            for low in range(0, line << bit, 2 * line):
                store(table + (line << bit) + low, xor_from(row, table + low))
                store(table + (line << bit) + low + line, xor_from(row, table + low + line))
        table, source = table + (line << bits), source + 8 * bits


@inlined
def _looked_up(total: Any, line: int, count: int, table: int, word: Any) -> Any:
    shift = -trailing_zeros(np.uint64(line))
    for t in range(count):
        bits = 64 // count + (t < 64 % count)
        total = xor_from(total, table + (rotated(word, shift) & (line << bits) - line))
        table, shift = table + (line << bits), shift + bits
    return total
