"""The generator step of block Wiedemann: Coppersmith's matrix Berlekamp-Massey algorithm.

It builds a basis of the relations a(x) f(x) = g(x) mod x^t, one order t at a time. Of the 2n
relations, the n of least degree that span the next error term are multiplied by x, after they have
cleared that term from the other n. The two sets are kept as separate strips, so the clearing is
one product and multiplying by x only moves a view. The time is quadratic in the sequence's length.
"""

from collections.abc import Iterable
from functools import partial

import numpy as np

from mod2vqls.gf2.bits import aligned_zeros, identity, transpose_into
from mod2vqls.gf2.dense.panel import find_pivots
from mod2vqls.gf2.product.multiply import add_product
from mod2vqls.support.progress import Progress, Reporter
from mod2vqls.support.threads import split
from mod2vqls.support.types import Indices, Words

_WORTH_THREADS = 1 << 17


class _Half:
    """n relations: each one's f, what is left of its error series, and its degree."""

    def __init__(self, length: int, block: int, degree: int) -> None:
        self.words = block // 64
        self.errors = aligned_zeros(length * self.words, block)
        self.degrees = np.full(block, degree)
        self._room = aligned_zeros((2 * length + 2) * self.words, block)
        self._start = length * self.words

    def f(self, terms: int) -> Words:
        return self._room[self._start : self._start + terms * self.words]

    def multiply_by_x(self) -> None:
        self._start -= self.words
        self.degrees += 1


def find_generators(
    sequence: Words, most: int, *, threads: int, progress: Reporter
) -> tuple[Words, int]:
    """Find up to `most` vector polynomials that annihilate the sequence of n x n matrices.

    Returns their coefficients, the highest power of B first, each as the strips of an n x count
    matrix; and the count. Their constant terms are independent, which makes the kernel vectors
    that they give independent uniform draws.
    """
    length, block, words = sequence.shape
    one, other = _Half(length, block, 0), _Half(length, block, 1)
    transpose_into(sequence.reshape(-1, words), one.errors.T)
    one.f(1)[:] = other.errors[:words] = identity(block).T
    for order in range(length):
        progress(Progress("generator", order, length))
        terms = int(max(one.degrees.max(), other.degrees.max())) + 1
        pivots, rest = _partition(one, other, terms)
        multipliers = np.zeros((words, block), np.uint64)
        add_product(multipliers, rest.errors[:words], find_pivots(pivots.errors[:words]).recipe)
        pairs = (rest.errors, pivots.errors), (rest.f(terms), pivots.f(terms))
        strips = len(rest.errors) + terms * words
        work = partial(_add_parts, pairs, multipliers)
        split(work, strips, threads if strips * block >= _WORTH_THREADS else 1, step=8)
        rest.errors, pivots.errors = rest.errors[words:], pivots.errors[:-words]
        pivots.multiply_by_x()
    return _coefficients(one, other, most)


def _add_parts(pairs: Iterable[tuple[Words, Words]], left: Words, start: int, stop: int) -> None:
    """out += left @ right for each pair, in strips start to stop of all of them end to end."""
    for out, right in pairs:
        add_product(out[start:stop], left, right[start:stop])
        start, stop = max(0, start - len(out)), max(0, stop - len(out))


def _partition(one: _Half, other: _Half, terms: int) -> tuple[_Half, _Half]:
    """Swap relations between the halves until one holds the pivots; return that one first."""
    errors = np.hstack([one.errors[: one.words], other.errors[: one.words]])
    by_degree = np.argsort(np.append(one.degrees, other.degrees), kind="stable")
    chosen = np.zeros(len(by_degree), np.bool_)
    chosen[by_degree[find_pivots(errors.take(by_degree, axis=1)).rows]] = True
    here, there = chosen.reshape(2, -1)
    if here.sum() < there.sum():
        one, other, here, there = other, one, there, here
    i, j = np.flatnonzero(~here), np.flatnonzero(there)
    if len(i):
        for u, v in (one.errors, other.errors), (one.f(terms), other.f(terms)):
            u[:, i], v[:, j] = v[:, j], u[:, i]
        one.degrees[i], other.degrees[j] = other.degrees[j], one.degrees[i]
    return one, other


def _coefficients(one: _Half, other: _Half, most: int) -> tuple[Words, int]:
    block, words = len(one.degrees), one.words
    degrees: Indices = np.append(one.degrees, other.degrees)
    lowest = np.argsort(degrees, kind="stable")[:block]
    terms = int(degrees[lowest].max()) + 1
    f = np.hstack([one.f(terms), other.f(terms)]).reshape(terms, words, 2 * block)
    # The polynomial in B is f reversed: f's coefficient at its degree is the constant term.
    constants = np.ascontiguousarray(f[degrees[lowest], :, lowest].T)
    chosen = lowest[find_pivots(constants).rows[:most]]
    rows = np.zeros((terms, most, words), np.uint64)
    for k, relation in enumerate(chosen):
        used = degrees[relation] + 1
        rows[terms - used :, k] = f[:used, :, relation]
    strips = np.zeros((terms * most // 64, block), np.uint64)
    transpose_into(rows.reshape(-1, words), strips.T)
    return strips.reshape(terms, -1, block), len(chosen)
