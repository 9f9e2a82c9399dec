"""The factor base: the primes that may divide u^2 - kn."""

from dataclasses import dataclass
from itertools import islice

import gmpy2

from mod2vqls.factoring.primes import primes_below, square_root
from mod2vqls.factoring.sieve.parameters import Parameters


@dataclass(frozen=True, slots=True)
class FactorBase:
    parameters: Parameters
    primes: list[int]
    """Ascending from 2. A prime that divides n is left out, for the matrix to find."""
    roots: list[int]
    """A square root of kn modulo each prime."""

    @property
    def kn(self) -> int:
        return self.parameters.multiplier * self.parameters.n

    @property
    def large_bound(self) -> int:
        """What is left of a value after the base's primes may be at most this."""
        factor = min(self.parameters.large_factor, self.primes[-1])
        return factor * self.primes[-1] if self.parameters.self_initialising else 1

    @property
    def stride(self) -> int:
        """The step in u, as a multiple of A. When kn = 1 mod 8, only odd u are worth a visit."""
        return 2 if self.parameters.self_initialising and self.kn % 8 == 1 else 1


def build_base(parameters: Parameters) -> FactorBase:
    n, size = parameters.n, parameters.base_size
    kn = gmpy2.mpz(parameters.multiplier * n)
    bound = 32 * size
    while True:
        usable = (p for p in primes_below(bound) if p == 2 or (gmpy2.jacobi(kn, p) >= 0 and n % p))
        primes = list(islice(usable, size))
        if len(primes) == size:
            return FactorBase(parameters, primes, [square_root(int(kn % p), p) for p in primes])
        bound *= 2
