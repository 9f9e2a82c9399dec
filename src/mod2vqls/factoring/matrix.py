"""The exponent matrix, and the congruence of squares that a kernel vector gives."""

from dataclasses import dataclass
from itertools import chain
from typing import Any

import gmpy2
import numpy as np
from scipy.sparse import csr_array

from mod2vqls.factoring.sieve.base import FactorBase
from mod2vqls.factoring.sieve.relations import Pool
from mod2vqls.support.types import Bits, Indices


@dataclass(frozen=True, eq=False)
class RelationMatrix:
    """Column j stands for: roots[j]^2 = large[j]^2 * product of values^exponents[j], modulo n."""

    n: int
    multiplier: int
    values: list[int]
    """-1, then the factor base."""
    roots: list[tuple[int, ...]]
    """For each column, its u, or the two whose relations share a large prime."""
    large: list[int]
    exponents: Any
    """Sparse, one row for each column of A, one column for each of `values`."""
    rows: Indices
    """The place in `values` of each row of A."""
    A: Any
    """The exponents modulo 2, sparse."""

    def squares(self, vector: Bits) -> tuple[int, int]:
        """x and y with x^2 = y^2 modulo n, from a vector with A vector = 0."""
        n = gmpy2.mpz(self.n)
        x = y = gmpy2.mpz(1)
        for column in np.flatnonzero(vector).tolist():
            for root in self.roots[column]:
                x = x * root % n
            y = y * self.large[column] % n
        for value, exponent in self.powers(vector):
            y = y * gmpy2.powmod(abs(value), exponent // 2, n) % n
        if (x * x - y * y) % n:
            raise RuntimeError(f"a kernel vector gave no congruence of squares modulo {n}")
        return int(x), int(y)

    def powers(self, vector: Bits) -> list[tuple[int, int]]:
        """The (value, exponent) pairs of the chosen columns' product, large primes aside."""
        totals = (self.exponents.T @ vector.astype(np.int64)).tolist()
        return [(value, total) for value, total in zip(self.values, totals, strict=True) if total]


def build_matrix(base: FactorBase, pool: Pool, count: int) -> RelationMatrix:
    """The matrix of the pool's first `count` columns."""
    values = [-1, *base.primes]
    columns = pool.columns[:count]
    relations = _counts(
        np.concatenate([batch.lengths for batch in pool.batches]),
        np.concatenate([batch.factors for batch in pool.batches]),
        len(values),
    )
    members = np.fromiter(chain.from_iterable(columns), np.int32)
    exponents = _counts(np.array([len(c) for c in columns]), members, len(pool.roots)) @ relations
    odd = exponents.copy()
    odd.data &= 1
    odd.eliminate_zeros()
    # A small matrix goes to the solver whole: pruning could leave little but the answer.
    kept = _without_singletons(odd) if base.parameters.self_initialising else np.arange(count)
    odd = odd[kept]
    rows = np.unique(odd.indices)
    columns = [columns[index] for index in kept.tolist()]
    return RelationMatrix(
        n=base.parameters.n,
        multiplier=base.parameters.multiplier,
        values=values,
        roots=[tuple(pool.roots[member] for member in column) for column in columns],
        large=[pool.large[column[0]] for column in columns],
        exponents=exponents[kept],
        rows=rows,
        A=odd.T.tocsr()[rows].astype(np.uint8),
    )


def _counts(lengths: Indices, entries: Indices, width: int) -> Any:
    """A sparse matrix whose row i counts the next lengths[i] of `entries`."""
    starts = np.concatenate([[0], np.cumsum(lengths)])
    return csr_array((np.ones(len(entries), np.int32), entries, starts), (len(lengths), width))


def _without_singletons(odd: Any) -> Indices:
    """The relations left when each that is alone in holding some prime is dropped, repeatedly.

    No dependency can use such a relation, so the kernel is unchanged.
    """
    alive = np.ones(odd.shape[0], np.int32)
    while True:
        lonely = (odd.T @ alive == 1).astype(np.int32)
        if not lonely.any():
            return np.flatnonzero(alive)
        alive[odd @ lonely > 0] = 0
