"""A matrix over GF(2), packed or sparse, behind one interface.

Many vectors travel together as a *block*: one row of words for each coordinate, with vector k in
bit k. A product with a block is then XORs of whole words.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from functools import cached_property, partial
from typing import Any

import numpy as np

from mod2vqls.gf2 import simd
from mod2vqls.gf2.bits import (
    ONE,
    block_of,
    filled,
    pack,
    pack_parities,
    transpose_into,
    transposed,
    unpack,
    word_count,
)
from mod2vqls.gf2.product.multiply import PANEL_WORDS, add_product
from mod2vqls.support.digest import digest
from mod2vqls.support.jit import compiled, inlined
from mod2vqls.support.threads import split
from mod2vqls.support.types import Bits, Indices, Words

_SMALL = 1 << 16
"""Up to this many entries, set-up costs more than the work, so the simplest route is taken."""
_WORTH_THREADS = 1 << 24
_FEW_VECTORS = 16
_CHECKED_BITS = 1 << 24


class Matrix(ABC):
    rows: int
    cols: int

    @property
    @abstractmethod
    def row_weights(self) -> Indices: ...

    @abstractmethod
    def sparse(self) -> Sparse: ...

    @abstractmethod
    def packed_row(self, row: int) -> Words: ...

    @abstractmethod
    def packed(self) -> Words:
        """All the packed rows."""

    @abstractmethod
    def part(self, start: int, stop: int) -> Matrix:
        """The rows from `start` up to `stop`."""

    def head(self, rows: int) -> Matrix:
        return self.part(0, rows)

    @abstractmethod
    def columns(self, kept: Any) -> Matrix:
        """The columns that a boolean mask keeps."""

    @abstractmethod
    def transposed(self) -> Matrix: ...

    @abstractmethod
    def with_column(self, column: Bits) -> Matrix:
        """[A | column]."""

    @abstractmethod
    def times(self, block: Words) -> Words:
        """The product with a block of vectors."""

    @abstractmethod
    def write_strips(self, strips: Words, *, transpose: bool = False, threads: int = 1) -> None:
        """Write the matrix or its transpose into zeroed strips (see `product`)."""

    @cached_property
    def nonzeros(self) -> int:
        return int(self.row_weights.sum())

    def digest(self, b: Bits) -> str:
        """A fingerprint of the system, the same whichever way the matrix is held."""
        ones = self.sparse()
        return digest(self.cols, ones.indptr, ones.indices, b)

    def solved_by(self, vectors: Bits, b: Bits) -> bool:
        """Whether A x = b for every row x of `vectors`."""
        step = max(2048, _CHECKED_BITS // (self.rows + self.cols + 1))
        parts = (vectors[top : top + step] for top in range(0, len(vectors), step))
        return all(np.array_equal(self.times(block_of(x)), filled(b, len(x))) for x in parts)

    def refuted_by(self, y: Bits, b: Bits) -> bool:
        """Whether yA = 0 and y.b = 1, which proves that A x = b has no solution."""
        return np.count_nonzero(y & b) % 2 == 1 and not self._sum_of_rows(y).any()

    @abstractmethod
    def _sum_of_rows(self, chosen: Bits) -> Any: ...


class Dense(Matrix):
    """Packed rows."""

    def __init__(self, words: Words, cols: int) -> None:
        self.words = words
        self.rows, self.cols = len(words), cols

    @classmethod
    def from_bytes(cls, octets: Bits, threads: int = 1) -> Dense:
        """The parities of a matrix of bytes."""
        rows, cols = octets.shape
        if octets.size <= _SMALL:
            return cls(pack(octets & np.uint8(1)), cols)
        if octets.flags.f_contiguous and not octets.flags.c_contiguous:
            return cls.from_bytes(octets.T, threads).transposed()
        words = np.zeros((rows, word_count(cols)), np.uint64)
        band = max(1, _WORTH_THREADS // 16 // cols)

        def pack_rows(start: int, stop: int) -> None:
            for top in range(start, stop, band):
                part = slice(top, min(stop, top + band))
                pack_parities(np.ascontiguousarray(octets[part]), words[part])

        split(pack_rows, rows, threads if octets.size >= _WORTH_THREADS else 1)
        return cls(words, cols)

    @cached_property
    def row_weights(self) -> Indices:
        weights: Indices = np.bitwise_count(self.words).sum(axis=1, dtype=np.int64)
        return weights

    def sparse(self) -> Sparse:
        return self._sparse

    @cached_property
    def _sparse(self) -> Sparse:
        band = max(1, _WORTH_THREADS // max(1, self.cols))
        bands = [
            np.nonzero(unpack(self.words[top : top + band], self.cols))[1].astype(np.int32)
            for top in range(0, max(1, self.rows), band)
        ]
        return Sparse(np.append(0, np.cumsum(self.row_weights)), np.concatenate(bands), self.cols)

    def packed_row(self, row: int) -> Words:
        words: Words = self.words[row]
        return words

    def packed(self) -> Words:
        return self.words

    def part(self, start: int, stop: int) -> Dense:
        return Dense(self.words[start:stop], self.cols)

    def columns(self, kept: Any) -> Dense:
        return Dense(self.transposed().words[kept], self.rows).transposed()

    def transposed(self) -> Dense:
        return Dense(transposed(self.words, self.cols), self.rows)

    def with_column(self, column: Bits) -> Dense:
        words = np.zeros((self.rows, word_count(self.cols + 1)), np.uint64)
        words[:, : self.words.shape[1]] = self.words
        words[:, -1] |= column.astype(np.uint64) << np.uint64(self.cols % 64)
        return Dense(words, self.cols + 1)

    def times(self, block: Words) -> Words:
        if self.rows * self.cols <= _SMALL:
            return self.sparse().times(block)
        width, length = block.shape[1], self.words.shape[1]
        if width == 1 and (count := int(block.max()).bit_length()) <= _FEW_VECTORS:
            return _dot_products(self.words, pack(unpack(block, count).T))
        right = np.zeros((width, 64 * length), np.uint64)
        right[:, : self.cols] = block.T
        out = np.zeros((width, self.rows), np.uint64)
        for first in range(0, length, PANEL_WORDS):
            last = first + PANEL_WORDS
            left = np.ascontiguousarray(self.words[:, first:last].T)
            add_product(out, left, right[:, 64 * first : 64 * last])
        return np.ascontiguousarray(out.T)

    def write_strips(self, strips: Words, *, transpose: bool = False, threads: int = 1) -> None:
        if transpose:
            transpose_into(self.words, strips.T[: self.cols])
        else:
            threads = threads if self.rows * self.cols >= _WORTH_THREADS else 1
            split(
                partial(_copy_to_strips, self.words, strips), self.words.shape[1], threads, step=8
            )

    def _sum_of_rows(self, chosen: Bits) -> Any:
        return np.bitwise_xor.reduce(self.words, axis=0, where=chosen[:, None] == 1, initial=0)


class Sparse(Matrix):
    """Compressed rows: row i has its ones in the columns `indices[indptr[i]:indptr[i + 1]]`."""

    def __init__(self, indptr: Indices, indices: Indices, cols: int) -> None:
        self.indptr = np.ascontiguousarray(indptr, np.int64)
        self.indices = np.ascontiguousarray(indices, np.int32)
        self.rows, self.cols = len(indptr) - 1, cols

    @cached_property
    def row_weights(self) -> Indices:
        return np.diff(self.indptr)

    @cached_property
    def col_weights(self) -> Indices:
        return np.bincount(self.indices, minlength=self.cols)

    def arrays(self) -> tuple[Indices, ...]:
        """What tells it from other matrices of its shape."""
        return self.indptr, self.indices

    def row_of_each(self) -> Indices:
        """The row of each stored one, in the order of `indices`."""
        return np.repeat(np.arange(self.rows, dtype=np.int32), self.row_weights)

    def sparse(self) -> Sparse:
        return self

    def packed_row(self, row: int) -> Words:
        bits = np.zeros(self.cols, np.uint8)
        bits[self.indices[self.indptr[row] : self.indptr[row + 1]]] = 1
        return pack(bits)

    def packed(self) -> Words:
        words = np.zeros((self.rows, word_count(self.cols)), np.uint64)
        _scatter_to_strips(self.indptr, self.indices, words.T, False)
        return words

    def as_scipy(self) -> Any:
        import scipy.sparse as sp

        ones = np.ones(len(self.indices), np.uint8)
        return sp.csr_array((ones, self.indices, self.indptr), shape=(self.rows, self.cols))

    def part(self, start: int, stop: int) -> Sparse:
        indptr = self.indptr[start : stop + 1]
        return Sparse(indptr - indptr[0], self.indices[indptr[0] : indptr[-1]], self.cols)

    def take(self, rows: Indices) -> Sparse:
        """Those rows, in that order."""
        indptr = np.zeros(len(rows) + 1, np.int64)
        np.cumsum(self.row_weights[rows], out=indptr[1:])
        indices = np.empty(indptr[-1], np.int32)
        _copy_rows(self.indptr[rows], self.indices, indptr, indices)
        return Sparse(indptr, indices, self.cols)

    def columns(self, kept: Any) -> Sparse:
        return self.submatrix(np.ones(self.rows, np.bool_), kept)

    def transposed(self) -> Sparse:
        indptr = np.append(0, np.cumsum(self.col_weights))
        return Sparse(indptr, _rows_by_column(self.indptr, self.indices, indptr.copy()), self.rows)

    def with_column(self, column: Bits) -> Sparse:
        indices = np.insert(self.indices, self.indptr[1:][column == 1], self.cols)
        added = np.append(0, np.cumsum(column, dtype=np.int64))
        return Sparse(self.indptr + added, indices, self.cols + 1)

    def submatrix(self, rows: Any, cols: Any) -> Sparse:
        """The rows and columns that two boolean masks keep."""
        kept = np.repeat(rows, self.row_weights) & cols[self.indices]
        weights = np.bincount(self.row_of_each()[kept], minlength=self.rows)[rows]
        renumbered = (np.cumsum(cols) - 1).astype(np.int32)
        indptr = np.append(0, np.cumsum(weights))
        return Sparse(indptr, renumbered[self.indices[kept]], int(np.count_nonzero(cols)))

    def times(self, block: Words, out: Words | None = None) -> Words:
        """`out` is contiguous. It may be part of the block: the rows are computed in order."""
        out = np.empty((self.rows, block.shape[1]), np.uint64) if out is None else out
        if len(block) != self.cols or out.shape != (self.rows, block.shape[1]):
            raise ValueError(f"blocks {block.shape} and {out.shape} do not fit the matrix")
        _gather(self.indptr, self.indices, np.ascontiguousarray(block), out)
        return out

    def write_strips(self, strips: Words, *, transpose: bool = False, threads: int = 1) -> None:
        _scatter_to_strips(self.indptr, self.indices, strips, transpose)

    def _sum_of_rows(self, chosen: Bits) -> Any:
        return np.bincount(self.indices[np.repeat(chosen == 1, self.row_weights)]) & 1


@compiled
def _dot_products(rows: Words, vectors: Words) -> Words:
    out = np.zeros((len(rows), 1), np.uint64)
    for i in range(len(rows)):
        for k in range(len(vectors)):
            total = np.uint64(0)
            for word in range(rows.shape[1]):
                total ^= rows[i, word] & vectors[k, word]
            out[i, 0] |= np.uint64(simd.popcount(total) & 1) << np.uint64(k)
    return out


@compiled
def _copy_to_strips(rows: Words, strips: Words, start: int, stop: int) -> None:
    for top in range(0, len(rows), 256):
        for word in range(np.uint64(start), np.uint64(stop)):
            for i in range(np.uint64(top), np.uint64(min(top + 256, len(rows)))):
                strips[word, i] = rows[i, word]


@compiled
def _scatter_to_strips(indptr: Indices, indices: Indices, strips: Words, transpose: bool) -> None:
    for i in range(len(indptr) - 1):
        for at in range(indptr[i], indptr[i + 1]):
            j = np.int64(indices[at])
            if transpose:
                strips[i >> 6, j] ^= ONE << np.uint64(i & 63)
            else:
                strips[j >> 6, i] ^= ONE << np.uint64(j & 63)


@compiled
def _rows_by_column(indptr: Indices, indices: Indices, cursor: Indices) -> Indices:
    out = np.empty_like(indices)
    for i in range(len(indptr) - 1):
        for at in range(indptr[i], indptr[i + 1]):
            out[cursor[indices[at]]] = i
            cursor[indices[at]] += 1
    return out


@compiled
def _copy_rows(starts: Indices, indices: Indices, indptr: Indices, out: Any) -> None:
    for i in range(len(starts)):
        shift = starts[i] - indptr[i]
        for at in range(indptr[i], indptr[i + 1]):
            out[np.uint64(at)] = indices[np.uint64(at + shift)]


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
def _gather(indptr: Indices, indices: Indices, block: Words, out: Words) -> None:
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
