"""Small primes, and square roots modulo them."""

from math import isqrt

import gmpy2
import numpy as np


def primes_below(bound: int) -> list[int]:
    is_prime = np.ones(bound, np.bool_)
    is_prime[:2] = False
    for p in range(2, isqrt(bound) + 1):
        if is_prime[p]:
            is_prime[p * p :: p] = False
    primes: list[int] = np.flatnonzero(is_prime).tolist()
    return primes


def square_root(a: int, p: int) -> int:
    """A square root of the square `a` modulo the prime `p`, by Tonelli and Shanks."""
    a %= p
    if a == 0 or p == 2:
        return a
    if p % 4 == 3:
        return pow(a, (p + 1) // 4, p)
    twos = gmpy2.bit_scan1(p - 1)
    odd = (p - 1) >> twos
    non_square = next(z for z in range(2, p) if gmpy2.jacobi(z, p) < 0)
    root, error, unit = pow(a, (odd + 1) // 2, p), pow(a, odd, p), pow(non_square, odd, p)
    for order in range(twos - 2, -1, -1):
        if pow(error, 1 << order, p) != 1:
            root, error = root * unit % p, error * unit * unit % p
        unit = unit * unit % p
    return root
