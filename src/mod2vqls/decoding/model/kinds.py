"""A *kind* stands for all the columns that have the same checks and flip the same observables."""

import math
from typing import NamedTuple

import numpy as np

from mod2vqls.gf2.bits import toggle, word_count
from mod2vqls.gf2.hashing import alike, hashes
from mod2vqls.gf2.matrix import Sparse
from mod2vqls.support.jit import in_place
from mod2vqls.support.machine import check_memory
from mod2vqls.support.types import Floats, Indices, Words


class Prices(NamedTuple):
    """Each field has one row for all shots, or a row for each."""

    weights: Floats
    """For each kind; never negative."""
    columns: Indices
    """For each kind, the column whose weight has the least size."""
    flipped: Words
    """The columns of negative weight. An answer starts with them, and pays to leave one out."""
    syndrome: Words
    """Theirs."""


class Kinds:
    """In the order of their first columns. A column that does nothing has no kind."""

    def __init__(self, matrix: Sparse, observables: Sparse | None = None) -> None:
        self.rows, self.cols = matrix.rows, matrix.cols
        what = f"decoding on {matrix.cols:,} columns and {matrix.nonzeros:,} ones"
        check_memory(300 * matrix.cols + 100 * matrix.nonzeros, what, "use a smaller model")
        self.by_column = effects = matrix.transposed()
        labels = np.zeros(matrix.cols, np.uint64)
        if observables is not None and observables.nonzeros:
            effects = matrix.above(observables).transposed()
            labels = hashes(observables.transposed())
        self._kind_of, firsts = alike(effects)
        self.by_kind, self.count = self.by_column.take(firsts), len(firsts)
        self.labels: Words = labels[firsts]
        """A linear hash of each kind's observables. Answers with one label are of one *class*."""

    def prices(self, weights: Floats, *, summed: bool = False) -> Prices:
        """From a row of the columns' weights for each shot, or one for all. A kind weighs as its
        lightest column or, if `summed`, has the log-odds that an odd number of them occur.
        """
        shots = len(weights)
        prices = Prices(
            np.full((shots, self.count), np.inf),
            np.zeros((shots, self.count), np.int32),
            np.zeros((shots, word_count(self.cols)), np.uint64),
            np.zeros((shots, word_count(self.rows)), np.uint64),
        )
        _gather(weights, self._kind_of, *self.by_column.arrays(), summed, prices)
        return prices


@in_place
def _gather(
    weights: Floats, kind_of: Indices, starts: Indices, rows: Indices, summed: bool, out: Prices
) -> None:
    for shot in range(len(weights)):
        for j in range(len(kind_of)):
            size, kind = abs(weights[shot, j]), kind_of[j]
            if weights[shot, j] < 0:
                toggle(out.flipped[shot], j)
                for at in range(starts[j], starts[j + 1]):
                    toggle(out.syndrome[shot], rows[at])
            if kind < 0 or size == np.inf:
                continue
            before = out.weights[shot, kind]
            if before == np.inf or size < abs(weights[shot, out.columns[shot, kind]]):
                out.columns[shot, kind] = j
            least = min(before, size)
            if summed and before < np.inf:
                both, either = math.exp(-before - size), math.exp(-abs(before - size))
                least = max(0.0, least + math.log((1 + both) / (1 + either)))
            out.weights[shot, kind] = least
