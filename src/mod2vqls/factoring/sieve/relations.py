"""Relations as the tasks return them, and the pool that pairs their large primes."""

from dataclasses import dataclass
from math import gcd

from mod2vqls.support.types import Indices

_PAIR_GROWTH = 1.8
"""Pairs grow about as this power of the relations: 2 at first, less as small primes repeat."""


@dataclass(frozen=True, slots=True)
class Batch:
    """Relations u^2 - kn = (primes of the base, and a sign) * (a large prime, or 1)."""

    roots: list[int]
    """Each u."""
    large: list[int]
    lengths: Indices
    """How many entries of `factors` each relation has."""
    factors: Indices
    """With repeats: 0 for the sign, 1 + place for a prime of the base."""


class Pool:
    """All relations so far, numbered in order of arrival."""

    def __init__(self, n: int) -> None:
        self.batches: list[Batch] = []
        self.roots: list[int] = []
        self.large: list[int] = []
        self.columns: list[tuple[int, ...]] = []
        """The matrix's columns: a relation with no large prime, or two that share theirs."""
        self.barren = 0
        """Batches since the last one that held anything new."""
        self._n = n
        self._pairs = 0
        self._seen: set[int] = set()
        self._first_with: dict[int, int] = {}

    def add(self, batch: Batch) -> None:
        self.barren += 1
        for index, (root, large) in enumerate(
            zip(batch.roots, batch.large, strict=True), len(self.roots)
        ):
            if root in self._seen:
                continue
            self._seen.add(root)
            self.barren = 0
            if large == 1:
                self.columns.append((index,))
                continue
            partner = self._first_with.setdefault(large, index)
            # A factor of n would make both squares 0 modulo itself, and so never be set apart.
            if partner != index and gcd(large, self._n) == 1:
                self.columns.append((partner, index))
                self._pairs += 1
        self.batches.append(batch)
        self.roots += batch.roots
        self.large += batch.large

    def forecast(self, columns: int) -> int:
        """About how many relations the pool will hold when it has that many columns.

        Relations arrive at a steady rate and columns do not, so this is what measures time.
        """
        held = len(self.roots)
        if len(self.columns) >= columns:
            return held
        singles = max(1, len(self.columns) - self._pairs)
        scale = columns / singles
        for _ in range(12):  # Newton's iteration, which falls towards the answer.
            pairs = self._pairs * scale**_PAIR_GROWTH
            scale -= (singles * scale + pairs - columns) / (singles + _PAIR_GROWTH * pairs / scale)
        return max(held + 1, round(held * scale))
