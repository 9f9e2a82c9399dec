"""The sieve's settings for a number of a given size."""

from dataclasses import dataclass
from math import gcd, log, log10

import gmpy2
import numpy as np

from mod2vqls.factoring.primes import primes_below

MOST_SIEVED_DIGITS = 90
BLOCK = 32_768
"""Sieve positions, one byte each, that fit in the first-level cache."""
FAMILY_PRIME_BITS = 10.5
"""The preferred size of the primes in a polynomial's leading coefficient."""

_SELF_INITIALISING_FROM = 10**17
_MULTIPLIER_FROM = 10**9
_MULTIPLIERS = [k for k in range(1, 100, 2) if k % 9 and k % 25 and k % 49]

# Each row starts with log10(n), followed by the fields of Parameters from `base_size` on.
_TABLE = np.array(
    [
        (0, 6, 64, 1, 0, 0, 1),
        (5, 7, 64, 1, 0, 0, 1),
        (7, 11, 256, 1, 0, 0, 1),
        (10, 24, 1024, 1, 0, 0, 1),
        (14, 50, 8192, 1, 0, 0, 1),
        (17, 70, 8192, 10, 10, 10, 1),
        (25, 120, 16_384, 20, 20, 12, 2),
        (30, 200, 32_768, 30, 30, 13, 4),
        (40, 500, 32_768, 40, 80, 18, 8),
        (50, 1500, 65_536, 60, 150, 23, 6),
        (60, 5000, 65_536, 80, 200, 27, 8),
        (70, 14_000, 131_072, 100, 256, 29, 1),
        (80, 32_000, 262_144, 120, 256, 30, 1),
        (90, 60_000, 524_288, 150, 256, 31, 1),
    ]
)


@dataclass(frozen=True, slots=True)
class Parameters:
    """Everything that decides which relations each task finds. A relations file stores it."""

    n: int
    multiplier: int
    """Relations factor u^2 - multiplier * n."""
    base_size: int
    """Primes in the factor base."""
    interval: int
    """Values of each polynomial that are sieved."""
    large_factor: int
    """A relation may hold one prime up to this many times the base's largest."""
    sieve_from: int
    """Smaller primes are not sieved, only divided out of the survivors."""
    allowance: int
    """Bits by which the threshold is lowered to make up for those primes."""
    families: int
    """Families of polynomials in a task."""

    @property
    def self_initialising(self) -> bool:
        """False for a small n, for which the one polynomial u^2 - kn is enough."""
        return self.n >= _SELF_INITIALISING_FROM

    @property
    def surplus(self) -> int:
        """Relations to collect beyond one for each row: the least dimension of the kernel."""
        return 24 if self.self_initialising else 3


def choose_parameters(n: int) -> Parameters:
    size = log10(n)
    base_size, interval, *rest = (round(np.interp(size, _TABLE[:, 0], c)) for c in _TABLE.T[1:])
    unit = BLOCK if interval > BLOCK else 64
    return Parameters(n, _multiplier(n), base_size, round(interval / unit) * unit, *rest)


def _multiplier(n: int) -> int:
    """The k for which small primes divide u^2 - kn most, by Knuth and Schroeppel's score."""
    if n < _MULTIPLIER_FROM:
        return 1
    primes = [(p, log(p), gmpy2.jacobi(n, p)) for p in primes_below(600)[1:]]

    def score(k: int) -> float:
        total = {1: 3.0, 5: 1.0}.get(k * n % 8, 0.5) * log(2) - log(k) / 2
        for p, weight, symbol in primes:
            if k % p == 0:
                total += weight / p
            elif gmpy2.jacobi(k, p) == symbol:
                total += 2 * weight / (p - 1)
        return total

    return max((k for k in _MULTIPLIERS if gcd(k, n) == 1), key=score)
