"""Elimination a vector at a time, on Python's integers: for few vectors, or to stop early."""

import numpy as np

from mod2vqls.gf2.matrix import Matrix
from mod2vqls.support.types import Bits, Indices, Words


class Span:
    def __init__(self) -> None:
        self._by_length: dict[int, tuple[int, int]] = {}
        """Sums of the kept vectors, each with a bit for each of its terms."""

    def __len__(self) -> int:
        return len(self._by_length)

    def add(self, packed: Words | Bits) -> int:
        """Keep the vector if it is new. Returns a bit for each kept vector in its sum."""
        rest, terms = int.from_bytes(packed.tobytes(), "little"), 0
        while (known := self._by_length.get(rest.bit_length())) is not None:
            rest, terms = rest ^ known[0], terms ^ known[1]
        if not rest:
            return terms
        own = 1 << len(self)
        self._by_length[rest.bit_length()] = rest, terms | own
        return own

    def grows_by(self, packed: Words | Bits) -> bool:
        before = len(self)
        return self.add(packed) >> before > 0


def few_independent_rows(matrix: Matrix, most: int) -> Indices | None:
    """The first basis among the rows, unless it has more than `most`."""
    span, kept = Span(), list[int]()
    for row in np.flatnonzero(matrix.row_weights).tolist():
        if len(kept) > most or len(kept) == matrix.cols:
            break
        if span.grows_by(matrix.packed_row(row)):
            kept.append(row)
    return np.array(kept, np.int64) if len(kept) <= most else None
