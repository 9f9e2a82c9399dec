"""Find the pivots of a panel: up to 512 columns of any number of rows.

It is Gauss-Jordan in place, so that the basis fits the first-level cache. The *line* of pivot c has
the reduced row in the free columns. In each pivot column it has, in place of the zero, whether that
pivot's own row went into it; bit c is flipped. To reduce a row is then to add the line of each
pivot column in which it has a one. The newest pivots wait, and reach the older lines by tables.
"""

from typing import NamedTuple, TypeAlias

import numpy as np

from mod2vqls.gf2 import simd
from mod2vqls.gf2.bits import ONE, SQUARES, place_of, transpose_lines, word_count
from mod2vqls.gf2.simd import load, load_word, splat, store, where, xor_from, zeros8
from mod2vqls.support.jit import called, in_place, inlined
from mod2vqls.support.types import Indices, Words

_Span: TypeAlias = tuple[int, int]
_COLUMNS = 512
_STRIPS = 8, _COLUMNS + 8
"""The spare line keeps the strips out of each other's sets of the cache."""
_NIBBLES = 4
"""The waiting pivots lie in so many groups of four columns. Each has a table of 16 lines."""
# Where things lie in the kernel's room, after the lines.
_ROW, _SETTLED, _TAKEN, _NIBBLE_LIST, _TABLES = (64 * (_COLUMNS + k) for k in range(5))
_room = simd.stack_room(_TABLES + 2 * SQUARES)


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
    rows, leads, places, cols = np.empty((4, _COLUMNS), np.int64)
    reduced, recipe = np.empty(_STRIPS, np.uint64), np.empty(_STRIPS, np.uint64)
    width, height = strips.shape
    rank = _reduce(place_of(strips), width, height, rows, leads, places, cols, reduced, recipe)
    return Pivots(
        rows[:rank], cols[:rank], reduced[:width, :rank], recipe[: word_count(rank), :rank]
    )


@inlined
def _bit(line: int, column: int) -> np.uint64:
    bit: np.uint64 = load_word(line + 8 * (column >> 6)) >> np.uint64(column & 63) & ONE
    return bit


@inlined
def _flip(line: int, column: int) -> None:
    at = line + 8 * (column >> 6)
    store(at, load_word(at) ^ ONE << np.uint64(column & 63))


@inlined
def _used_columns(strips: tuple[int, int], width: int, height: int) -> int:
    count = 0
    for w in range(width):
        used = np.uint64(0)
        for i in range(height):
            used |= load_word(strips[0] + w * strips[1] + 8 * i)
            if not ~used:
                break
        count += simd.popcount(used)
    return count


@in_place
def _reduce(
    strips: tuple[int, int],
    width: int,
    height: int,
    rows: Indices,
    leads: Indices,
    places: Indices,
    cols: Indices,
    reduced: Words,
    recipe: Words,
) -> int:
    """Line k is that of `rows[k]`, with pivot `leads[k]`. `places` gets each pivot column's k."""
    base, most, rank, settled, nibbles = _room(), _used_columns(strips, width, height), 0, 0, 0
    store(base + _SETTLED, zeros8())
    store(base + _TAKEN, zeros8())
    early = min(height, most)  # These rows wait in the lines, where the tables reach them too.
    for i in range(early):
        _read(strips, width, i, base + 64 * i)
    for i in range(height):
        if rank == most:
            break
        if i < early:
            store(base + _ROW, load(base + 64 * i))
        else:
            _read(strips, width, i, base + _ROW)
            _add_settled(base, width, places)
        line = load(base + _ROW)
        for k in range(settled, rank):
            needed = splat(_bit(base + _ROW, leads[k]))
            line = simd.xor(line, where(needed, splat(ONE), load(base + 64 * k)))
        store(base + _ROW, line)
        lead = _first_free(base, width)
        if lead == _COLUMNS:
            continue
        is_new = True
        for t in range(nibbles):
            is_new &= np.int64(load_word(base + _NIBBLE_LIST + 8 * t)) != lead & ~3
        if is_new and nibbles == _NIBBLES:
            _settle(base, places, nibbles, ((0, settled), (i + 1, early)))
            settled, nibbles = rank, 0
        if is_new:
            store(base + _NIBBLE_LIST + 8 * nibbles, lead & ~3)
            nibbles += 1
        store(base + 64 * rank, line)
        _flip(base + 64 * rank, lead)
        _flip(base + _TAKEN, lead)
        line = load(base + 64 * rank)
        for at in range(base + 64 * settled, base + 64 * rank, 64):
            store(at, xor_from(where(splat(_bit(at, lead)), splat(ONE), line), at))
        rows[rank], leads[rank], places[lead] = i, lead, rank
        rank += 1
    _settle(base, places, nibbles, ((0, settled), (rank, rank)))
    _write(base, leads, places, rank, cols, reduced, recipe)
    return rank


@inlined
def _read(strips: tuple[int, int], width: int, row: int, line: int) -> None:
    store(line, zeros8())
    for w in range(width):
        store(line + 8 * w, load_word(strips[0] + w * strips[1] + 8 * row))


@inlined
def _add_settled(base: int, width: int, places: Indices) -> None:
    line = zeros8()
    for w in range(width):
        word = load_word(base + _ROW + 8 * w) & load_word(base + _SETTLED + 8 * w)
        while word:
            line = xor_from(line, base + 64 * places[np.uint64(64 * w + simd.trailing_zeros(word))])
            word &= word - ONE
    store(base + _ROW, xor_from(line, base + _ROW))


@inlined
def _first_free(base: int, width: int) -> int:
    """The row's first one outside the pivot columns."""
    for w in range(width):
        word = load_word(base + _ROW + 8 * w) & ~load_word(base + _TAKEN + 8 * w)
        if word:
            return 64 * w + int(simd.trailing_zeros(word))
    return _COLUMNS


@inlined
def _nibble(base: int, t: int) -> tuple[int, int, int]:
    """Its byte in a line, its shift there, and its table."""
    first = int(np.int64(load_word(base + _NIBBLE_LIST + 8 * t)))
    return first >> 3, first & 7, base + _TABLES + 1024 * t


@inlined
def _entry(line: int, nibble: tuple[int, int, int]) -> int:
    return nibble[2] + 64 * (int(np.int64(simd.load_byte(line + nibble[0]))) >> nibble[1] & 15)


@called
def _settle(base: int, places: Indices, nibbles: int, spans: tuple[_Span, _Span]) -> None:
    """Add the lines of the waiting pivots to those in the spans that need them."""
    for t in range(_NIBBLES):
        first = np.int64(load_word(base + _NIBBLE_LIST + 8 * t)) if t < nibbles else np.int64(0)
        store(base + _NIBBLE_LIST + 8 * t, first)
        table = base + _TABLES + 1024 * t
        store(table, zeros8())
        for bit in range(4):
            column, line = int(first + bit), zeros8()
            if t < nibbles and _bit(base + _TAKEN, column) > _bit(base + _SETTLED, column):
                line = load(base + 64 * places[column])
            for low in range(0, 64 << bit, 64):
                store(table + (64 << bit) + low, xor_from(line, table + low))
    a, b, c, d = _nibble(base, 0), _nibble(base, 1), _nibble(base, 2), _nibble(base, 3)
    for start, stop in spans:
        for at in range(base + 64 * start, base + 64 * stop, 64):
            line = xor_from(xor_from(load(at), _entry(at, a)), _entry(at, b))
            store(at, xor_from(xor_from(line, _entry(at, c)), _entry(at, d)))
    store(base + _SETTLED, load(base + _TAKEN))


@inlined
def _write(
    base: int,
    leads: Indices,
    places: Indices,
    rank: int,
    cols: Indices,
    reduced: Words,
    recipe: Words,
) -> None:
    """Part the lines. Between two transposes, the recipe's columns move into the rows' order."""
    count, given, ordered = 0, base + _TABLES, base + _TABLES + SQUARES
    for column in range(_COLUMNS):
        if _bit(base + _TAKEN, column):
            cols[count], count = column, count + 1
    for top in range(0, rank, 64):
        for k in range(top, top + 64):
            store(ordered + 64 * (k - top), zeros8())
        for k in range(top, min(rank, top + 64)):
            at = base + 64 * places[cols[k]]
            for w in range(8):
                reduced[w, k] = load_word(at + 8 * w) & ~load_word(base + _TAKEN + 8 * w)
            reduced[cols[k] >> 6, k] |= ONE << np.uint64(cols[k] & 63)
            _flip(at, cols[k])
            store(given + 64 * (k - top), load(at))
        transpose_lines(given)
        for k in range(rank):
            column = load_word(given + 64 * (leads[k] & 63) + 8 * (leads[k] >> 6))
            store(ordered + 64 * (k & 63) + 8 * (k >> 6), column)
        transpose_lines(ordered)
        for k in range(top, min(rank, top + 64)):
            for w in range(8):
                recipe[w, k] = load_word(ordered + 64 * (k - top) + 8 * w)
