"""Between lists of entries and sparse matrices."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from mod2vqls.formats.limits import check_shape
from mod2vqls.formats.text.kernels import bind
from mod2vqls.formats.text.lines import Line
from mod2vqls.formats.text.scan import Numbers
from mod2vqls.support.machine import check_memory
from mod2vqls.support.types import Indices

_BLOCK = 2**16
_MANY = 2**19
_DIGIT_BITS = 10


def assemble(shape: tuple[int, int], rows: Any, cols: Any, odd: Any = None) -> tuple[Any, int]:
    """The `csr_array` of these entries added modulo 2, and how many of them repeat a position.

    Indices count from 0 and are in range. `odd` gives each entry's parity; without it all are 1.
    """
    import scipy.sparse as sp

    check_shape(*shape, len(rows))
    keys = np.empty(len(rows), np.int64)  # The row, the column and the parity, from the top bit.
    for start in range(0, len(keys), _BLOCK):
        block = slice(start, start + _BLOCK)
        low = 2 * cols[block] + (1 if odd is None else odd[block] & 1)
        np.bitwise_or(rows[block].astype(np.int64) << 32, low, out=keys[block])
    if (keys[1:] < keys[:-1]).any():
        _sort(keys, shape)
    indices, indptr = np.empty(len(keys), np.int32), np.zeros(shape[0] + 1, np.int32)
    count, repeats = bind(_compress, 4 * len(keys), keys, indices, indptr)()
    np.maximum.accumulate(indptr, out=indptr)
    return sp.csr_array((np.ones(count, np.uint8), indices[:count], indptr), shape=shape), repeats


def _sort(keys: Any, shape: tuple[int, int]) -> None:
    """Sort by row and column. Many keys go by radix, several times as fast as NumPy sorts them."""
    if len(keys) < _MANY:
        keys.sort()
        return
    row_bits, col_bits = (max(size - 1, 1).bit_length() for size in shape)
    top = 32 + max(0, row_bits - _DIGIT_BITS)
    shifts = np.array([*range(1, col_bits + 1, _DIGIT_BITS), *range(32, top, _DIGIT_BITS), top])
    bind(_radix_sort, 4 * len(keys), keys, np.empty_like(keys), shifts)()


def _radix_sort(keys: Any, spare: Any, shifts: Any) -> None:
    """Split by the last shift's digit, then sort each part, now in the cache, by the others."""
    digits = 1 << _DIGIT_BITS
    cursors, ends = np.empty(digits, np.uint64), np.zeros(digits + 1, np.uint64)
    for part in range(-1, digits):
        source, target, order = keys, spare, shifts[-1:]
        if part >= 0:
            low, high = ends[part], ends[part + 1]
            source, target, order = spare[low:high], keys[low:high], shifts[:-1]
        for shift in order:
            cursors[:] = 0
            for key in source:
                cursors[(key >> shift) & (digits - 1)] += np.uint64(1)
            total = np.uint64(0)
            for digit in range(digits):
                cursors[digit], total = total, total + cursors[digit]
            for key in source:
                digit = (key >> shift) & (digits - 1)
                target[cursors[digit]] = key
                cursors[digit] += np.uint64(1)
            source, target = target, source
        if part < 0:
            ends[1:] = cursors
        elif len(order) % 2 == 0:
            for i in range(len(source)):
                target[i] = source[i]


def _compress(keys: Any, indices: Any, indptr: Any) -> tuple[int, int]:
    """Store the columns of the odd sums of sorted keys, and the end of each row that has keys."""
    count = repeats = parity = 0
    for i in range(len(keys)):
        key = keys[i]
        parity ^= key & 1
        if i + 1 < len(keys) and keys[i + 1] >> 1 == key >> 1:
            repeats += 1
        else:
            indices[count] = (key >> 1) & 0x7FFFFFFF
            count += parity
            indptr[(key >> 32) + 1] = count
            parity = 0
    return count, repeats


def positions(numbers: Numbers, table: Any, shape: tuple[int, int]) -> tuple[Indices, Indices]:
    """A table's first two columns, which count from 1, checked and counted from 0."""
    rows, cols = table[:, 0] - 1, table[:, 1] - 1
    for indices, size, noun in ((rows, shape[0], "row"), (cols, shape[1], "column")):
        outside = indices.view(np.uint32) >= size
        if outside.any():
            index = int(outside.argmax()) * table.shape[1]
            raise numbers.error(index, f"the {noun} must be from 1 to {size}")
    return rows, cols


def with_decimal_points(text: bytes, header: Line) -> bytes:
    """Spell 1,0 as 1.0 below the header. 1,000 could be a thousand, and is left to be refused."""
    if text.find(b",", header.end) < 0:
        return text
    body = re.sub(rb"(?<=\d),(?=\d)(?!\d{3}(?![\deE]))", b".", text[header.end :])
    return text[: header.end] + body


def as_sparse(A: Any) -> Any:
    import scipy.sparse as sp

    return sp.csr_array(A)


def as_dense(A: Any) -> Any:
    if isinstance(A, np.ndarray):
        return A
    check_memory(3 * A.shape[0] * A.shape[1], "a dense copy", "write Matrix Market")
    return A.toarray()


def row_lists(A: Any, first: int) -> Iterator[list[int]]:
    """The columns of each row's ones, counted from `first`."""
    A = as_sparse(A)
    for start in range(0, A.shape[0], _BLOCK):
        bounds = A.indptr[start : start + _BLOCK + 1]
        columns = (A.indices[bounds[0] : bounds[-1]] + first).tolist()
        yield from (columns[low:high] for low, high in pairwise((bounds - bounds[0]).tolist()))


def triples(A: Any) -> Iterator[bytes]:
    """The lines 'row column 1', counted from 1."""
    entries = as_sparse(A).tocoo()
    for start in range(0, entries.nnz, _BLOCK):
        pairs = np.column_stack([axis[start : start + _BLOCK] for axis in entries.coords]) + 1
        yield b"%d %d 1\n" * len(pairs) % tuple(pairs.ravel().tolist())
