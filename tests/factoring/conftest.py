import random
from math import isqrt

import pytest
import sympy


@pytest.fixture(scope="session")
def balanced():
    """balanced(digits) gives two primes of equal length whose product has that many digits."""

    def primes(digits, index=0):
        rng = random.Random(f"{digits} {index}")
        low, high = isqrt(10 ** (digits - 1)) + 1, isqrt(10**digits) * 9 // 10
        return sorted(int(sympy.nextprime(rng.randrange(low, high))) for _ in range(2))

    return primes
