"""A system with weights, ready for the search: infinite weights pinned, and a first bound."""

import numpy as np

from mod2vqls.gf2.matrix import Matrix, Sparse
from mod2vqls.inputs.weights import weight_of
from mod2vqls.running.findings import Goal
from mod2vqls.support.types import Bits, Floats


class Pinned:
    """A barred or required column leaves the equations, and its qubit is set and not searched."""

    def __init__(self, matrix: Matrix, b: Bits, weights: Floats) -> None:
        self.matrix, self.b, self.weights = matrix, b, weights
        self.open = np.isfinite(weights)
        self.ideal = (weights < 0).astype(np.uint8)
        """The lightest x of all, solution or not."""
        self.goal = Goal(matrix, b)
        if not self.open.all():
            ones = matrix.sparse()
            kept = ones.submatrix(np.ones(matrix.rows, np.bool_), self.open)
            rest = Sparse(kept.indptr, np.flatnonzero(self.open)[kept.indices], matrix.cols)
            self.goal = Goal(rest, self._left_over(self.ideal * ~self.open))

    def bound(self) -> float:
        """Each equation that `ideal` violates needs one of its own columns changed."""
        ones = self.goal.matrix.sparse()
        cheapest = np.full(ones.rows, np.inf)
        np.minimum.at(cheapest, ones.row_of_each(), np.abs(self.weights)[ones.indices])
        # An empty equation that fails is left to the probes, which give a certificate.
        needed = cheapest[(self._left_over(self.ideal) == 1) & (ones.row_weights > 0)]
        x = self.ideal.copy()
        if len(needed):
            x[np.argmax(np.abs(self.weights) == needed.max())] ^= 1
        return weight_of(x, self.weights)

    def _left_over(self, x: Bits) -> Bits:
        return self.b ^ self.matrix.image(x)
