"""Find the pivots of a panel: up to 512 columns of any number of rows."""

from typing import Any, NamedTuple

import numpy as np

from mod2vqls.gf2 import simd
from mod2vqls.gf2.bits import ONE, aligned_zeros, word_count
from mod2vqls.support.jit import compiled
from mod2vqls.support.types import Indices, Words


class Pivots(NamedTuple):
    rows: Indices
    """The rows that are independent of the rows before them, ascending."""
    cols: Indices
    """The pivot columns, ascending."""
    reduced: Words
    """Strips: the reduced basis, a row for each pivot column."""
    recipe: Words
    """Strips: reduced = recipe @ panel[rows]."""


def find_pivots(strips: Words) -> Pivots:
    """Reduce the panel's rows in order. Stops early once they span its non-zero columns."""
    basis = aligned_zeros(513, 2, 8)
    rows, cols = np.empty(512, np.int64), np.empty(512, np.int64)
    most = _used_columns(strips[:, :64])
    if most < 64 * len(strips):
        most = _used_columns(strips)
    place = strips.ctypes.data, strips.strides[0]
    rank = _insert_rows(place, len(strips), strips.shape[1], most, basis, rows, cols)
    cols = np.sort(cols[:rank])
    reduced, recipe = np.ascontiguousarray(basis[cols].transpose(1, 2, 0))
    return Pivots(rows[:rank], cols, reduced[: len(strips)], recipe[: word_count(rank)])


def _used_columns(strips: Words) -> int:
    return int(np.bitwise_count(np.bitwise_or.reduce(strips, axis=1)).sum())


@compiled
def _insert_rows(
    strips: tuple[int, int],
    width: int,
    height: int,
    most: int,
    basis: Words,
    rows: Indices,
    cols: Indices,
) -> int:
    """`basis[c]` is the reduced row with pivot c, then its recipe; `basis[512]` is scratch."""
    base: Any = np.int64(basis.ctypes.data)
    spare = base + 128 * 512
    taken = np.zeros(8, np.uint64)
    holders = np.empty(512, np.int64)
    rank = 0
    for i in range(height):
        if rank == most:
            break
        # The basis is fully reduced, so the row's own bits say which basis rows to add.
        simd.store(spare, simd.zeros8())
        row, recipe = simd.zeros8(), simd.zeros8()
        for w in range(width):
            word = simd.load_word(strips[0] + w * strips[1] + 8 * i)
            basis[512, 0, w] = word
            word &= taken[w]
            while word:
                at = base + 128 * (64 * w + simd.trailing_zeros(word))
                row, recipe = simd.xor_from(row, at), simd.xor_from(recipe, at + 64)
                word &= word - ONE
        row = simd.xor_from(row, spare)
        if not simd.any_bit(row):
            continue
        simd.store(spare, row)
        simd.store(spare + 64, recipe)
        basis[512, 1, rank >> 6] |= ONE << np.uint64(rank & 63)
        recipe = simd.load(spare + 64)
        w = 0
        while not basis[512, 0, w]:
            w += 1
        bit = simd.trailing_zeros(basis[512, 0, w])
        count = 0
        for k in range(rank):  # Listed first, without a branch that would be a coin toss.
            holders[count] = at = base + 128 * cols[k]
            count += (np.int64(simd.load_word(at + 8 * w)) >> bit) & 1
        for at in holders[:count]:
            simd.store(at, simd.xor_from(row, at))
            simd.store(at + 64, simd.xor_from(recipe, at + 64))
        rows[rank], cols[rank] = i, 64 * w + bit
        simd.store(base + 128 * cols[rank], row)
        simd.store(base + 128 * cols[rank] + 64, recipe)
        taken[w] |= ONE << np.uint64(bit)
        rank += 1
    return rank
