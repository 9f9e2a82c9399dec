"""The portable product kernel: the method of Four Russians, 512 columns at a time.

For each 64 inner indices it tabulates all XORs of each four rows of the right factor. The
sixteen tables take 16 KiB and so stay in the first-level cache, which wider tables do not.
"""

from typing import Any

import numpy as np

from mod2vqls.gf2.simd import load, load_word, store, xor_from, zeros8
from mod2vqls.support.jit import compiled

_BITS = 4
_TABLES = 64 // _BITS
_TABLE_BYTES = 64 << _BITS
_BAND = 2048
"""Rows whose sums are kept at once, in the second-level cache."""


@compiled
def multiply(
    out: tuple[int, int],
    left: tuple[int, int],
    right: tuple[int, int],
    rows: int,
    depth: int,
    width: int,
) -> None:
    """out += left @ right, on strips given as (address, bytes from one strip to the next)."""
    scratch = np.zeros(8 + _TABLES * _TABLE_BYTES // 8 + 512 * depth + 8 * _BAND, np.uint64)
    tables: Any = (np.int64(scratch.ctypes.data) + 63) & ~63
    lines = tables + _TABLES * _TABLE_BYTES
    sums = lines + 4096 * depth

    for first in range(0, width, 8):
        strips = min(8, width - first)
        for j in range(strips):
            for k in range(64 * depth):
                store(lines + 64 * k + 8 * j, load_word(right[0] + (first + j) * right[1] + 8 * k))
        for top in range(0, rows, _BAND):
            height = min(_BAND, rows - top)
            for k in range(depth):
                for t in range(_TABLES):
                    table = tables + t * _TABLE_BYTES
                    for bit in range(_BITS):
                        line = load(lines + 64 * (64 * k + _BITS * t + bit))
                        for low in range(0, 64 << bit, 64):
                            store(table + (64 << bit) + low, xor_from(line, table + low))
                for i in range(height):
                    word = np.int64(load_word(left[0] + k * left[1] + 8 * (top + i)))
                    if word:
                        total = load(sums + 64 * i)
                        for t in range(_TABLES):
                            entry = (word >> (_BITS * t)) & ((1 << _BITS) - 1)
                            total = xor_from(total, tables + t * _TABLE_BYTES + 64 * entry)
                        store(sums + 64 * i, total)
            for i in range(height):
                for j in range(strips):
                    at = out[0] + (first + j) * out[1] + 8 * (top + i)
                    store(at, load_word(at) ^ load_word(sums + 64 * i + 8 * j))
                store(sums + 64 * i, zeros8())
    scratch[0] = 0  # Keeps the buffer alive: above, only its address is in use.
