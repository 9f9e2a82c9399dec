"""From equalities of words to a matrix and its right-hand side."""

import reprlib
from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from mod2vqls.errors import InputError
from mod2vqls.gf2.bits import ONE, unpack, word_count
from mod2vqls.gf2.simd import trailing_zeros
from mod2vqls.inputs.coerce import Fresh
from mod2vqls.inputs.words.equality import Equality, Unknowns
from mod2vqls.inputs.words.word import Word
from mod2vqls.support.jit import in_place
from mod2vqls.support.machine import check_memory
from mod2vqls.support.types import Bits, Indices, Words

_BAND_BYTES = 1 << 18
"""A band of rows stays in the cache while it is packed and counted."""
_SMALL = 1 << 20
"""Up to this many entries, an array is handier than a sparse matrix, and no slower."""
_SPARSE_BELOW = 1 / 16
_ADVICE = "use fewer equations: a few more than the unknown bits are usually enough"


def equalities_in(items: Iterable[object]) -> Iterator[Equality | bool]:
    for item in items:
        if isinstance(item, Equality):
            yield item
        elif isinstance(item, bool | np.bool_):
            yield bool(item)
        elif isinstance(item, Word):
            raise InputError("equations takes equalities, not a word alone: write word == value")
        elif isinstance(item, np.ndarray):
            yield from equalities_in(item.flat)
        elif isinstance(item, Iterable) and not isinstance(item, str | bytes | Mapping):
            yield from equalities_in(item)
        else:
            raise InputError(
                "equations takes equalities of words, such as x >> 1 == 5, or iterables of them, "
                f"not {reprlib.repr(item)}"
            )


class Rows:
    """Gathers rows in packed bands, so that a generator's words need not all exist at once."""

    def __init__(self) -> None:
        self.unknowns: Unknowns | None = None
        self.cols = 0
        self._b = bytearray()
        self._waiting: list[int] = []
        self._bands: list[Words] = []
        self._ones = 0

    def add(self, equality: Equality | bool) -> None:
        if isinstance(equality, bool):
            self._waiting.append(0)
            self._b.append(not equality)
            return
        if self.unknowns is None:
            self.unknowns, self.cols = equality.unknowns, equality.unknowns.count
        self.unknowns.check_same(equality.unknowns)
        band = 1 + _BAND_BYTES // self._row_bytes
        if len(self._waiting) + equality.rows >= band:
            self._check(len(self._b) + equality.rows, 2 * self._row_bytes + 16)
        for form, bit in equality.sums():
            self._waiting.append(form)
            self._b.append(form & 1 ^ bit)
            if len(self._waiting) >= band:
                self._pack()

    def finish(self) -> tuple[Fresh, Bits]:
        """A is sparse if it is large and mostly zero, which spares the solver most of its work."""
        self._pack()
        entries = len(self._b) * self.cols
        sparse = entries > _SMALL and self._ones < _SPARSE_BELOW * entries
        return Fresh(self._sparse() if sparse else self._dense()), np.frombuffer(self._b, np.uint8)

    @property
    def _row_bytes(self) -> int:
        return 8 * word_count(self.cols + 1)

    def _check(self, rows: int, each: float) -> None:
        check_memory(rows * each, f"a system of {rows:,} x {self.cols:,} bits", _ADVICE)

    def _pack(self) -> None:
        """A packed row is its form without the constant, so column j is in bit j + 1."""
        size = self._row_bytes
        octets = bytearray().join([form.to_bytes(size, "little") for form in self._waiting])
        band = np.frombuffer(octets, np.uint64).reshape(-1, size // 8)
        band[:, 0] &= ~np.uint64(1)
        self._ones += int(np.bitwise_count(band).sum())
        self._bands.append(band)
        self._waiting.clear()

    def _taken(self) -> Iterator[tuple[int, Words]]:
        """Each band and its first row. They are let go as the matrix fills."""
        top = 0
        self._bands.reverse()
        while self._bands:
            yield top, (band := self._bands.pop())
            top += len(band)

    def _dense(self) -> Bits:
        self._check(len(self._b), self.cols + self._row_bytes)
        A = np.empty((len(self._b), self.cols), np.uint8)
        for top, band in self._taken():
            A[top : top + len(band)] = unpack(band, self.cols + 1)[:, 1:]
        return A

    def _sparse(self) -> object:
        import scipy.sparse as sp

        rows = len(self._b)
        self._check(rows, 5 * self._ones / rows + self._row_bytes)
        indptr, indices = np.zeros(rows + 1, np.int64), np.empty(self._ones, np.int32)
        for top, band in self._taken():
            _list_columns(band, indptr[top:], indices)
        # SciPy would widen the indices to match the pointers.
        pointers = indptr.astype(np.int32) if self._ones < 2**31 else indptr
        ones = np.ones(self._ones, np.uint8)
        return sp.csr_array((ones, indices, pointers), shape=(rows, self.cols))


@in_place
def _list_columns(band: Words, indptr: Indices, indices: Indices) -> None:
    """Append the band's rows to compressed rows that so far end at `indptr[0]`."""
    count = indptr[0]
    for i in range(len(band)):
        for k in range(band.shape[1]):
            word = band[i, k]
            while word:
                indices[count] = 64 * k + np.int64(trailing_zeros(word)) - 1
                word &= word - ONE
                count += 1
        indptr[i + 1] = count
