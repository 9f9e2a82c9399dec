"""Between lists of entries and sparse matrices."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from mod2vqls._support.types import Indices
from mod2vqls.formats._limits import check_shape
from mod2vqls.formats._scan import Numbers
from mod2vqls.formats._text import Line

_BLOCK = 2**16


def assemble(shape: tuple[int, int], rows: Any, cols: Any, odd: Any = None) -> tuple[Any, int]:
    """The `csr_array` of these entries added modulo 2, and how many of them repeat a position.

    Indices count from 0 and are in range. `odd` gives each entry's parity; without it all are 1.
    """
    import scipy.sparse as sp

    check_shape(*shape, len(rows))
    keys = np.empty(len(rows), "<i8")
    halves = keys.view("<i4").reshape(-1, 2)
    for start in range(0, len(keys), _BLOCK):
        block = slice(start, start + _BLOCK)
        halves[block, 0] = 2 * cols[block] + (1 if odd is None else odd[block] & 1)
        halves[block, 1] = rows[block]
    if (keys[1:] < keys[:-1]).any():
        keys.sort()
    keep = (halves[:, 0].astype(np.uint8) & 1).view(bool)
    keys >>= 1
    fresh = keys[1:] != keys[:-1]
    repeats = len(fresh) - int(np.count_nonzero(fresh))
    if repeats:
        starts = np.flatnonzero(np.append(True, fresh))
        keys, keep = keys[starts], np.logical_xor.reduceat(keep, starts)
    if not keep.all():
        keys = keys[keep]
    indices = keys.astype(np.int32)
    indices &= 2**31 - 1
    keys >>= 31
    indptr = np.zeros(shape[0] + 1, np.int32)
    np.cumsum(np.bincount(keys, minlength=shape[0]), out=indptr[1:])
    return sp.csr_array((np.ones(len(keys), np.uint8), indices, indptr), shape=shape), repeats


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
