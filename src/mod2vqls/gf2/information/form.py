"""A set of vectors in systematic form: any values on the free positions give exactly one of them.

The free positions are an *information set*. A light vector is easy to find when few of its ones
fall on them.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mod2vqls.gf2.bits import ONE, identity, pack, unpack, word_count
from mod2vqls.gf2.dense.elimination import eliminate
from mod2vqls.gf2.matrix import Dense, Matrix
from mod2vqls.gf2.simd import popcount, trailing_zeros
from mod2vqls.support.jit import in_place, inlined
from mod2vqls.support.types import Bits, Floats, Indices, Words

JUST_BELOW = 1 - 1e-13
"""Times a weight: a limit that rules it out, or a bound that its rounding cannot break."""
_SHORT_ROW = 4
"""Words. Adding so few under a mask costs less than a mispredicted branch."""


class Form(NamedTuple):
    rows: Words
    """For each free position, the packed bound positions that change with it, and then the packed
    tags that do. The last row is the vector that is zero on all free positions."""
    free: Indices
    bound: Indices

    def copy(self) -> Form:
        return Form(self.rows.copy(), self.free.copy(), self.bound.copy())

    def vector(self, chosen: Indices) -> Bits:
        """The one that is 1 on just these of the free positions, counted among them."""
        x = np.zeros(len(self.free) + len(self.bound), np.uint8)
        x[self.free[chosen]] = 1
        x[self.bound] = unpack(np.bitwise_xor.reduce(self.rows[[*chosen, -1]]), len(self.bound))
        return x

    def tagged(self, tags: Matrix) -> Form:
        """With the product of `tags` and each vector carried along. For a kernel only."""
        by_position = tags.transposed().packed()
        own = np.vstack([by_position[self.free], np.zeros((1, by_position.shape[1]), np.uint64)])
        bound = Dense(self.rows, len(self.bound)).times(by_position[self.bound])
        return Form(np.hstack([self.rows, own ^ bound]), self.free, self.bound)

    def is_doubly_even(self) -> bool:
        """For a kernel without tags: whether its basis has weights that 4 divides, and overlaps
        evenly, so that 4 divides every weight.
        """
        bound = Dense(self.rows[:-1], len(self.bound))
        if len(self.free) > len(self.bound) or (bound.row_weights % 4 != 3).any():
            return False
        return np.array_equal(bound.times(bound.transposed().words), identity(len(self.free)))

    def keeps_parity(self, marked: Bits) -> bool:
        """Whether all its vectors have equally many marked ones, modulo 2."""
        bound = Dense(self.rows[:-1, : word_count(len(self.bound))].copy(), len(self.bound))
        return np.array_equal(bound.image(marked[self.bound]), marked[self.free])


def solutions_of(matrix: Matrix, b: Bits, order: Indices) -> Form | None:
    """The solutions of A x = b, if any, on the columns in `order`. The earliest are bound."""
    echelon = eliminate(matrix.transposed().take(order).transposed().with_column(b))
    pivots, free = echelon.pivot_columns(), echelon.free_columns()
    if len(order) in pivots[-1:]:
        return None
    columns = Dense(echelon.reduced_rows(), len(order) + 1).transposed().words
    return Form(columns[free], order[free[:-1]], order[pivots])


def residues_of(matrix: Matrix, b: Bits, order: Indices) -> Form:
    """The vectors A x + b. The earliest rows in `order` are free."""
    echelon = eliminate(matrix.take(order).transposed())
    free, bound = order[echelon.pivot_columns()], order[echelon.free_columns()]
    rows = Dense(echelon.reduced_rows(), len(order)).transposed().take(echelon.free_columns())
    offset = b[bound] ^ rows.image(b[free])
    return Form(np.vstack([rows.transposed().packed(), pack(offset)]), free, bound)


@inlined
def exchange(form: Form, j: int, i: int) -> None:
    """Swap free position j with bound position i, which changes with it."""
    rows, word, bit = form.rows, i >> 6, ONE << np.uint64(i & 63)
    rows[j, word] ^= bit
    for t in range(len(rows)):
        if rows.shape[1] <= _SHORT_ROW:
            mask = np.uint64(0) - (rows[t, word] >> np.uint64(i & 63) & ONE)
            for w in range(rows.shape[1]):
                rows[t, w] ^= rows[j, w] & mask
        elif rows[t, word] & bit:
            target, source = rows[t], rows[j]
            for w in range(len(target)):
                target[w] ^= source[w]
    rows[j, word] ^= bit
    form.free[j], form.bound[i] = form.bound[i], form.free[j]


@in_place
def free_others(form: Form, used: Bits) -> None:
    """Make as many as possible of the free positions ones that are not `used`."""
    for j in range(len(form.free)):
        for i in range(len(form.bound) - 1, -1, -1):
            if not used[form.free[j]]:
                break
            if not used[form.bound[i]] and form.rows[j, i >> 6] >> np.uint64(i & 63) & ONE:
                exchange(form, j, i)


@inlined
def weigh(
    one: Words, i: int, other: Words, j: int, weights: Floats, least: float, room: float
) -> float:
    """The weight of the bound part of `one[i] ^ other[j]`, or infinity if it is above `room`.

    `weights` are the bound positions', of which `least` is the least.
    """
    ones, words = 0, (len(weights) + 63) >> 6
    for w in range(words):
        ones += popcount(one[i, w] ^ other[j, w])
        if ones * least > room:
            return np.inf
    total = 0.0
    for w in range(words):
        word = one[i, w] ^ other[j, w]
        while word:
            total += weights[64 * w + trailing_zeros(word)]
            word &= word - ONE
        if total > room:
            return np.inf
    return total


@inlined
def counts(one: Words, i: int, other: Words, j: int, bound: int) -> bool:
    """Whether that sum has a tag, where there are tags."""
    words = (bound + 63) >> 6
    tags = np.uint64(words == one.shape[1])
    for w in range(words, one.shape[1]):
        tags |= one[i, w] ^ other[j, w]
    return bool(tags)
