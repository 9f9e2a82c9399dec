"""A small matrix as *planes* on the stack: plane p holds word p of every row.

Eight rows then fill a vector, and adding one row to all that need it takes no branch. A matrix is
named by the address of its first plane, and its second follows.
"""

import numpy as np

from mod2vqls.gf2.bits import ONE, address_of, parities_at
from mod2vqls.gf2.simd import (
    load,
    load_word,
    splat,
    stack_room,
    store,
    store_bits,
    trailing_zeros,
    where,
    xor,
    xor_from,
    zeros8,
)
from mod2vqls.support.jit import called, inlined
from mod2vqls.support.types import Bits

SIDE = 128
PLANE = 8 * SIDE
MATRIX = 2 * PLANE
room = stack_room(8 * MATRIX)


@inlined
def word_at(matrix: int, plane: int, row: int) -> np.uint64:
    word: np.uint64 = load_word(matrix + plane * PLANE + 8 * row)
    return word


@inlined
def entry(matrix: int, row: int, column: int) -> np.uint64:
    return word_at(matrix, column >> 6, row) >> np.uint64(column & 63) & ONE


@inlined
def flip(matrix: int, row: int, column: int, bit: np.uint64) -> None:
    at = matrix + (column >> 6) * PLANE + 8 * row
    store(at, load_word(at) ^ bit << np.uint64(column & 63))


@inlined
def copy_row(source: int, i: int, target: int, j: int) -> None:
    store(target + 8 * j, word_at(source, 0, i))
    store(target + PLANE + 8 * j, word_at(source, 1, i))


@inlined
def clear(matrix: int, rows: int) -> None:
    for at in range(matrix, matrix + 8 * rows, 64):
        store(at, zeros8())
        store(at + PLANE, zeros8())


@inlined
def are_equal(one: int, other: int, rows: int) -> bool:
    differences = np.uint64(0)
    for i in range(rows):
        for plane in range(2):
            differences |= word_at(one, plane, i) ^ word_at(other, plane, i)
    return not differences


@called
def read(octets: Bits, matrix: int) -> None:
    (rows, cols), start = octets.shape, address_of(octets)
    clear(matrix, rows)
    for plane in range((cols + 63) >> 6):
        count = min(64, cols - 64 * plane)
        for i in range(rows):
            word = parities_at(start + i * cols + 64 * plane, count, start + rows * cols)
            store(matrix + plane * PLANE + 8 * i, word)


@called
def write(matrix: int, rows: int, out: Bits) -> None:
    """Its first rows. A whole word is written where the next row will cover the excess."""
    cols, start = out.shape[1], address_of(out)
    for i in range(rows):
        for first in range(0, cols, 64):
            if i * cols + first + 64 <= out.size:
                store_bits(start + i * cols + first, word_at(matrix, first >> 6, i))
            else:
                for j in range(first, min(cols, first + 64)):
                    out[i, j] = entry(matrix, i, j)


@called
def multiply(left: int, right: int, out: int, rows: int, inner: int) -> None:
    for line in range(0, 8 * rows, 64):
        low = high = zeros8()
        for k in range(inner):
            keys, bit = load(left + (k >> 6) * PLANE + line), splat(ONE << np.uint64(k & 63))
            low = xor(low, where(keys, bit, splat(word_at(right, 0, k))))
            high = xor(high, where(keys, bit, splat(word_at(right, 1, k))))
        store(out + line, low)
        store(out + PLANE + line, high)


@inlined
def lead(matrix: int, row: int) -> int:
    """The row's first column with a one, or SIDE."""
    low = word_at(matrix, 0, row)
    column: int = trailing_zeros(low) if low else 64 + trailing_zeros(word_at(matrix, 1, row))
    return column


@inlined
def sweep(matrix: int, rows: int, planes: int, whole: bool) -> int:
    """Clear each row's first column from the later rows or, if `whole`, from all. Returns the rank.

    The `planes` may go on into the next matrix, which then undergoes the same additions.
    """
    rank = 0
    for i in range(rows):
        column = lead(matrix, i)
        if column == SIDE:
            continue
        keys, bit = matrix + (column >> 6) * PLANE, splat(ONE << np.uint64(column & 63))
        rank += 1
        # The plane of the keys changes last, and those before it are zero in this row.
        for plane in range(matrix + (planes - 1) * PLANE, keys - 1, -PLANE):
            own = load_word(plane + 8 * i)
            for line in range(0 if whole else 8 * (i + 1) & ~63, 8 * rows, 64):
                added = where(load(keys + line), bit, splat(own))
                store(plane + line, xor_from(added, plane + line))
            if whole:
                store(plane + 8 * i, own)
    return rank


@called
def reduce_rows(matrix: int, rows: int, planes: int) -> int:
    """To reduced echelon form, with the rows where they stand."""
    return sweep(matrix, rows, planes, True)
