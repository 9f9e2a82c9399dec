"""The classical baseline of the lightest study: Lee and Brickell's information-set decoding.

It is written plainly, to count samples. It is not the library's classical method.
"""

import numpy as np

from mod2vqls.support.types import Bits


def samples_to_reach(
    A: Bits, b: Bits, weight: int, budget: int, rng: np.random.Generator
) -> int | None:
    """The solutions weighed until one has at most this weight, or None if the budget ends first.

    Each random information set gives every solution with at most two of its free unknowns set.
    """
    spent = 0
    while spent < budget:
        columns, rest = _eliminated(A[:, rng.permutation(A.shape[1])], b)
        first, second = np.triu_indices(len(columns), 1)
        moves = np.vstack([np.zeros_like(rest), columns, columns[first] ^ columns[second]])
        free = np.repeat([0, 1, 2], [1, len(columns), len(first)])
        weights = free + np.bitwise_count(moves ^ rest).sum(axis=1, dtype=np.int64)
        if len(hits := np.flatnonzero(weights[: budget - spent] <= weight)):
            return spent + int(hits[0]) + 1
        spent += len(weights)
    return None


def _eliminated(A: Bits, b: Bits) -> tuple[Bits, Bits]:
    """The free columns and b of a consistent system in reduced form, each packed in bytes."""
    table, free = np.column_stack([A, b]), np.ones(A.shape[1], np.bool_)
    for i, row in enumerate(table):
        if row[pivot := int(row[:-1].argmax())]:
            others = table[:, pivot] == 1
            others[i] = free[pivot] = False
            table[others] ^= row
    packed = np.packbits(table.T, axis=1)
    return packed[:-1][free], packed[-1]
