"""The compiled loops behind `Dense` and `Sparse`."""

from typing import Any

import numpy as np

from mod2vqls.gf2 import simd
from mod2vqls.gf2.bits import ONE
from mod2vqls.support.jit import compiled, inlined
from mod2vqls.support.types import Indices, Words

_AHEAD = 16
"""Entries by which a prefetch leads: a shuffled matrix misses the cache at every one."""


@compiled
def dot_products(rows: Words, vectors: Words) -> Words:
    out = np.zeros((len(rows), 1), np.uint64)
    for i in range(len(rows)):
        for k in range(len(vectors)):
            total = np.uint64(0)
            for word in range(rows.shape[1]):
                total ^= rows[i, word] & vectors[k, word]
            out[i, 0] |= np.uint64(simd.popcount(total) & 1) << np.uint64(k)
    return out


@compiled
def copy_to_strips(rows: Words, strips: Words, first: int, start: int, stop: int) -> None:
    """Fill the strips from `start` to `stop`. Strip 0 stands for the rows' word `first`.

    It fills a line of each strip at a time. No CPU foresees so many streams, so it asks ahead.
    """
    source, target = np.int64(rows.ctypes.data), np.int64(strips.ctypes.data)
    for top in range(0, len(rows), 8):
        ahead = source + (top + 8) * rows.strides[0] + 8 * (first + start)
        for word in range(start, stop):
            done = word - start
            simd.prefetch(ahead + (done & 7) * rows.strides[0] + 64 * (done >> 3))
            simd.prefetch(target + word * strips.strides[0] + 8 * (top + 8))
            for i in range(np.uint64(top), np.uint64(min(top + 8, len(rows)))):
                strips[np.uint64(word), i] = rows[i, np.uint64(word + first)]


@compiled
def scatter_to_strips(indptr: Indices, indices: Indices, strips: Words, transpose: bool) -> None:
    for i in range(len(indptr) - 1):
        for at in range(indptr[i], indptr[i + 1]):
            j = np.int64(indices[at])
            if transpose:
                strips[i >> 6, j] ^= ONE << np.uint64(i & 63)
            else:
                strips[j >> 6, i] ^= ONE << np.uint64(j & 63)


@compiled
def rows_by_column(indptr: Indices, indices: Indices, cursor: Indices, out: Indices) -> None:
    cursors, entries, last = np.int64(cursor.ctypes.data), np.int64(out.ctypes.data), len(out) - 1
    for i in range(len(indptr) - 1):
        for at in range(indptr[i], indptr[i + 1]):
            simd.prefetch(cursors + 8 * indices[min(at + 2 * _AHEAD, last)])
            simd.prefetch(entries + 4 * cursor[indices[min(at + _AHEAD, last)]])
            out[cursor[indices[at]]] = i
            cursor[indices[at]] += 1


@compiled
def count_each(indices: Indices, counts: Indices) -> None:
    base, last = np.int64(counts.ctypes.data), len(indices) - 1
    for at in range(len(indices)):
        simd.prefetch(base + 4 * indices[min(at + 2 * _AHEAD, last)])
        counts[np.uint32(indices[at])] += 1


@compiled
def locate_rows(indptr: Indices, rows: Indices, starts: Indices, new_indptr: Indices) -> None:
    """Where those rows start now, and where they will once they stand in that order."""
    base, last = np.int64(indptr.ctypes.data), len(rows) - 1
    for k in range(len(rows)):
        simd.prefetch(base + 8 * rows[min(k + 2 * _AHEAD, last)])
        starts[k] = indptr[rows[k]]
        new_indptr[k + 1] = new_indptr[k] + indptr[rows[k] + 1] - starts[k]


@compiled
def copy_rows(starts: Indices, indices: Indices, indptr: Indices, out: Indices) -> None:
    base, last = np.int64(indices.ctypes.data), len(starts) - 1
    for i in range(len(starts)):
        simd.prefetch(base + 4 * starts[min(i + _AHEAD, last)])
        shift = starts[i] - indptr[i]
        for at in range(indptr[i], indptr[i + 1]):
            out[np.uint64(at)] = indices[np.uint64(at + shift)]


@compiled
def renumber(order: Indices, places: Indices, indices: Indices) -> None:
    """Replace each index by its place in `order`. `places` is room for those."""
    base = np.int64(places.ctypes.data)
    for k in range(len(order)):
        simd.prefetch(base + 4 * order[min(k + 2 * _AHEAD, len(order) - 1)])
        places[np.uint32(order[k])] = k
    for at in range(len(indices)):
        simd.prefetch(base + 4 * indices[min(at + 2 * _AHEAD, len(indices) - 1)])
        indices[at] = places[np.uint32(indices[at])]


@inlined
def _gather_lanes(
    zero: Any, indptr: Indices, indices: Indices, source: Any, target: Any, stride: int
) -> None:
    for i in range(len(indptr) - 1):
        total = zero
        for at in range(np.uint64(indptr[i]), np.uint64(indptr[i + 1])):
            total = simd.xor_from(total, source + stride * np.int64(indices[at]))
        simd.store(target + stride * i, total)


@compiled
def gather(indptr: Indices, indices: Indices, block: Words, out: Words) -> None:
    stride = 8 * block.shape[1]
    done = 0
    while done < stride:
        source, target = np.int64(block.ctypes.data) + done, np.int64(out.ctypes.data) + done
        if stride - done >= 64:
            _gather_lanes(simd.zeros8(), indptr, indices, source, target, stride)
            done += 64
        elif stride - done >= 32:
            _gather_lanes(simd.zeros4(), indptr, indices, source, target, stride)
            done += 32
        elif stride - done >= 16:
            _gather_lanes(simd.zeros2(), indptr, indices, source, target, stride)
            done += 16
        else:
            _gather_lanes(simd.zeros1(), indptr, indices, source, target, stride)
            done += 8
