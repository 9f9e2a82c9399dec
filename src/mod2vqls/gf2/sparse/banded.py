"""A sparse matrix laid out for thousands of products with blocks too large for the cache.

Rows are cut into bands whose part of the result fits in the second-level cache, and a band's
entries are in column order. A product then reads the block front to back, writes only to cached
memory, and has no short inner loop whose end the CPU would mispredict.
"""

from typing import Any

import numpy as np

from mod2vqls.gf2 import simd
from mod2vqls.gf2.matrix import Sparse
from mod2vqls.support.jit import compiled, inlined
from mod2vqls.support.types import Indices, Words

_BAND_BITS = 14
_BAND = 1 << _BAND_BITS


class Banded:
    def __init__(self, matrix: Sparse) -> None:
        self.rows, self.cols, self.nonzeros = matrix.rows, matrix.cols, matrix.nonzeros
        self._starts = np.append(matrix.indptr[:-1:_BAND], self.nonzeros)
        self._columns = np.empty(self.nonzeros, np.uint32)
        self._offsets = np.empty(self.nonzeros, np.uint16)
        by_column = matrix.transposed()
        cursors = self._starts.copy()
        _deal(by_column.indptr, by_column.indices, cursors, self._columns, self._offsets)

    def times(self, block: Words, out: Words) -> Words:
        """Write the product into `out`. Both are contiguous, with the same number of words."""
        if block.shape != (self.cols, out.shape[1]) or len(out) != self.rows:
            raise ValueError(f"blocks {block.shape} and {out.shape} do not fit the matrix")
        _scatter(self._starts, self._columns, self._offsets, block, out)
        return out


@compiled
def _deal(colptr: Indices, rows: Indices, cursors: Indices, columns: Any, offsets: Any) -> None:
    for j in range(len(colptr) - 1):
        for row in rows[colptr[j] : colptr[j + 1]]:
            at = cursors[row >> _BAND_BITS]
            columns[at], offsets[at] = j, row & (_BAND - 1)
            cursors[row >> _BAND_BITS] += 1


@inlined
def _add_lanes(
    zero: Any, columns: Any, offsets: Any, source: Any, target: Any, stride: int
) -> None:
    for k in range(len(columns)):
        at = target + stride * np.int64(offsets[k])
        value = simd.xor_from(zero, source + stride * np.int64(columns[k]))
        simd.store(at, simd.xor_from(value, at))


@compiled
def _scatter(starts: Indices, columns: Any, offsets: Any, block: Words, out: Words) -> None:
    words, source = block.shape[1], np.int64(block.ctypes.data)
    for band in range(len(starts) - 1):
        sums = out[band * _BAND : (band + 1) * _BAND]
        sums.reshape(-1).fill(0)
        cols, rows = (
            columns[starts[band] : starts[band + 1]],
            offsets[starts[band] : starts[band + 1]],
        )
        target = np.int64(sums.ctypes.data)
        if words == 8:
            _add_lanes(simd.zeros8(), cols, rows, source, target, 64)
        elif words == 4:
            _add_lanes(simd.zeros4(), cols, rows, source, target, 32)
        elif words == 2:
            _add_lanes(simd.zeros2(), cols, rows, source, target, 16)
        else:
            for word in range(words):
                _add_lanes(
                    simd.zeros1(), cols, rows, source + 8 * word, target + 8 * word, 8 * words
                )
