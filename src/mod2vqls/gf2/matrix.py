"""A matrix over GF(2), packed or sparse, behind one interface.

Many vectors travel together as a *block*: one row of words for each coordinate, with vector k in
bit k. A product with a block is then XORs of whole words.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from functools import cached_property, partial
from typing import Any

import numpy as np

from mod2vqls.gf2 import loops
from mod2vqls.gf2.bits import (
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
    def take(self, rows: Indices) -> Matrix:
        """Those rows, in that order."""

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

    def image(self, x: Bits) -> Bits:
        """A x."""
        return self.times(filled(x, 1)).ravel().astype(np.uint8)

    def solved_by(self, vectors: Bits, b: Bits) -> bool:
        """Whether A x = b for every row x of `vectors`."""
        if len(vectors) == 1:
            return np.array_equal(self.image(vectors[0]), b)
        step = max(2048, _CHECKED_BITS // (self.rows + self.cols + 1))
        parts = (vectors[top : top + step] for top in range(0, len(vectors), step))
        return all(np.array_equal(self.times(block_of(x)), filled(b, len(x))) for x in parts)

    def refuted_by(self, y: Bits, b: Bits) -> bool:
        """Whether yA = 0 and y.b = 1, which proves that A x = b has no solution."""
        return np.count_nonzero(y & b) % 2 == 1 and not self._sum_of_rows(y).any()

    @abstractmethod
    def _sum_of_rows(self, chosen: Bits) -> Any: ...


def _columns_of_ones(bits: Bits) -> Indices:
    """NumPy finds them several times as fast in a flat array of truth values."""
    places = bits.view(np.bool_).ravel().nonzero()[0]
    return (places % max(1, bits.shape[1])).astype(np.int32)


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
        words = np.empty((rows, word_count(cols)), np.uint64)
        band = max(1, _WORTH_THREADS // 16 // cols)

        def pack_rows(start: int, stop: int) -> None:
            for top in range(start, stop, band):
                part = slice(top, min(stop, top + band))
                pack_parities(np.ascontiguousarray(octets[part]), words[part])

        split(pack_rows, rows, threads if octets.size >= _WORTH_THREADS else 1)
        return cls(words, cols)

    @classmethod
    def from_packed(cls, octets: Bits, cols: int) -> Dense:
        """From rows of bytes with the first bit lowest. Bits past `cols` are dropped."""
        words = np.zeros((len(octets), word_count(cols)), np.uint64)
        words.view(np.uint8)[:, : octets.shape[1]] = octets
        words[:, -1:] &= ~np.uint64(0) >> np.uint64(-cols % 64)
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
            _columns_of_ones(unpack(self.words[top : top + band], self.cols))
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

    def take(self, rows: Indices) -> Dense:
        return Dense(self.words[rows], self.cols)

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
            return loops.dot_products(self.words, pack(unpack(block, count).T))
        right = np.zeros((width, 64 * length), np.uint64)
        right[:, : self.cols] = block.T
        out = np.zeros((width, self.rows), np.uint64)
        step = max(PANEL_WORDS, 2 * width)  # A copy that deep is small beside the work.
        for first in range(0, length, step):
            left = np.zeros((min(step, length - first), self.rows), np.uint64)
            loops.copy_to_strips(self.words, left, first, 0, len(left))
            add_product(out, left, right[:, 64 * first : 64 * (first + step)])
        return np.ascontiguousarray(out.T)

    def image(self, x: Bits) -> Bits:
        return loops.dot_products(self.words, pack(x[None])).ravel().astype(np.uint8)

    def write_strips(self, strips: Words, *, transpose: bool = False, threads: int = 1) -> None:
        if transpose:
            transpose_into(self.words, strips.T[: self.cols])
        else:
            threads = threads if self.rows * self.cols >= _WORTH_THREADS else 1
            split(
                partial(loops.copy_to_strips, self.words, strips, 0),
                self.words.shape[1],
                threads,
                step=8,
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
        counts = np.zeros(self.cols, np.int32)
        loops.count_each(self.indices, counts)
        return counts

    def arrays(self) -> tuple[Indices, Indices]:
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
        loops.scatter_to_strips(self.indptr, self.indices, words.T, False)
        return words

    def components(self) -> Indices:
        """A label for each row and then each column, shared by those that ones connect."""
        from scipy.sparse.csgraph import connected_components

        indptr = np.pad(self.indptr, (0, self.cols), "edge")
        graph = Sparse(indptr, self.indices + self.rows, self.rows + self.cols)
        labels: Indices = connected_components(graph.as_scipy(), directed=False)[1]
        return labels

    def head(self, rows: int) -> Sparse:
        return self.part(0, rows)

    def as_scipy(self) -> Any:
        import scipy.sparse as sp

        ones = np.ones(len(self.indices), np.uint8)
        return sp.csr_array((ones, self.indices, self.indptr), shape=(self.rows, self.cols))

    def part(self, start: int, stop: int) -> Sparse:
        indptr = self.indptr[start : stop + 1]
        return Sparse(indptr - indptr[0], self.indices[indptr[0] : indptr[-1]], self.cols)

    def take(self, rows: Indices) -> Sparse:
        starts, indptr = np.empty(len(rows), np.int64), np.zeros(len(rows) + 1, np.int64)
        loops.locate_rows(self.indptr, np.ascontiguousarray(rows, np.int32), starts, indptr)
        indices = np.empty(indptr[-1], np.int32)
        loops.copy_rows(starts, self.indices, indptr, indices)
        return Sparse(indptr, indices, self.cols)

    def columns(self, kept: Any) -> Sparse:
        return self.submatrix(np.ones(self.rows, np.bool_), kept)

    def transposed(self) -> Sparse:
        indptr, rows = np.zeros(self.cols + 1, np.int64), np.empty_like(self.indices)
        np.cumsum(self.col_weights, out=indptr[1:])
        loops.rows_by_column(self.indptr, self.indices, indptr.copy(), rows)
        return Sparse(indptr, rows, self.rows)

    def with_column(self, column: Bits) -> Sparse:
        indices = np.insert(self.indices, self.indptr[1:][column == 1], self.cols)
        added = np.append(0, np.cumsum(column, dtype=np.int64))
        return Sparse(self.indptr + added, indices, self.cols + 1)

    def above(self, lower: Sparse) -> Sparse:
        indptr = np.append(self.indptr, self.nonzeros + lower.indptr[1:])
        return Sparse(indptr, np.append(self.indices, lower.indices), self.cols)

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
        loops.gather(self.indptr, self.indices, np.ascontiguousarray(block), out)
        return out

    def write_strips(self, strips: Words, *, transpose: bool = False, threads: int = 1) -> None:
        loops.scatter_to_strips(self.indptr, self.indices, strips, transpose)

    def _sum_of_rows(self, chosen: Bits) -> Any:
        return np.bincount(self.indices[np.repeat(chosen == 1, self.row_weights)]) & 1
