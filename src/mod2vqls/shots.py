"""What one execution measured, as plain arrays."""

from collections import Counter
from functools import cached_property

import numpy as np

from mod2vqls.errors import InputError
from mod2vqls.gf2.bits import filled, unpack, vectors_of
from mod2vqls.gf2.matrix import Matrix
from mod2vqls.support.text import bit_string, counted
from mod2vqls.support.types import Bits, Flags, Floats, Indices, Words


class Shots:
    """The raw shots of one execution, from `Experiment.run`, `samples()` or a cost function's call.

    Nothing in it is checked: under noise y need not be Ax. `len` gives the number of shots.
    """

    def __init__(
        self,
        block: Words,
        count: int,
        system: tuple[Matrix, Bits],
        parameters: Floats | None,
        *,
        ys_are_products: bool,
    ) -> None:
        self._matrix, self._b = matrix, _ = system
        self._xs, self._ys = block[: matrix.cols], block[matrix.cols : matrix.cols + matrix.rows]
        self._count, self._ys_are_products = count, ys_are_products
        self.parameters = None if parameters is None else parameters.copy()
        """The circuit's angles; None if it has none."""

    def __len__(self) -> int:
        return self._count

    def __repr__(self) -> str:
        sizes = counted(len(self._xs), "input"), counted(len(self._ys), "output")
        return f"<Shots: {self._count:,} of {' and '.join(sizes)}>"

    @cached_property
    def xs(self) -> Bits:
        """The measured inputs: uint8, a shot a row, x0 first."""
        return vectors_of(self._xs, self._count)

    @cached_property
    def ys(self) -> Bits:
        """The measured outputs, likewise. It has no columns if the circuit measures none."""
        return vectors_of(self._ys, self._count)

    @cached_property
    def violated(self) -> Indices:
        """For each shot, how many of its measured outputs differ from b."""
        wrong = self._products("violated") ^ filled(self._b, self._count)
        counts: Indices = unpack(wrong, self._count).sum(axis=0, dtype=np.int64)
        return counts

    @cached_property
    def valid(self) -> Flags:
        """For each shot, whether y = Ax. That takes a classical product of A with each x."""
        wrong = np.bitwise_or.reduce(self._products("valid") ^ self._matrix.times(self._xs))
        return np.equal(unpack(wrong, self._count), 0)

    def counts(self) -> dict[str, int]:
        """How often each x was measured, most frequent first."""
        return dict(Counter(map(bit_string, self.xs)).most_common())

    def _products(self, wanted: str) -> Words:
        if not self._ys_are_products:
            raise InputError(
                f"{wanted} needs outputs that hold Ax, and this circuit measures none: "
                "matmul(shots.xs, A.T) gives each x's product"
            )
        return self._ys
