"""Factor a value that survived the sieve, from its low 64 bits and its size."""

from typing import Any

import numpy as np
from numpy import uint32, uint64

from mod2vqls.factoring.sieve.tables import Array, Tables
from mod2vqls.support.jit import allocating, called, inlined


@inlined
def divides(position: int, first: Any, second: Any, p: Any, inverse: Any, limit: Any) -> Any:
    ahead = uint32(uint32(position) + p)
    one, other = uint32(uint32(ahead - first) * inverse), uint32(uint32(ahead - second) * inverse)
    return min(one, other) <= limit


@called
def flag_divisors(
    flags: Array,
    position: int,
    first: Array,
    second: Array,
    primes: Array,
    inverses: Array,
    limits: Array,
) -> None:
    for i in range(len(primes)):
        flags[i] = divides(position, first[i], second[i], primes[i], inverses[i], limits[i])


@called
def list_flags(flags: Array, words: Array, places: Array) -> int:
    total = 0
    for word in range(len(words)):
        if words[word]:
            for i in range(8 * word, 8 * word + 8):
                places[total] = i
                total += flags[i]
    return total


@allocating
def factor_survivor(
    tables: Tables,
    places: Array,
    divisors: Array,
    total: int,
    value: float,
    low: np.uint64,
    a_low: np.uint64,
    factors: list[int],
) -> int:
    """Append a relation's factors and return its large prime, or 1; return 0 if there is none.

    `value` is about (u^2 - kn) / A, and `low` is u^2 - kn modulo 2^64.
    """
    size, product = abs(value), a_low
    for i in range(total):
        size /= tables.primes[divisors[i]]
        product *= uint64(tables.primes[divisors[i]])
    if size > 2.0**62:
        return 0
    rest = (low if value > 0 else uint64(0) - low) * word_inverse(product)
    if abs(float(rest) - size) > size / 4:  # Too near a root of the polynomial to trust the float.
        return 0
    held = len(factors)
    if value < 0:
        factors.append(0)
    while not rest & uint64(1):
        rest >>= uint64(1)
        factors.append(1)
    for i in range(total + len(places)):
        place = divisors[i] if i < total else places[i - total]
        p = uint64(tables.primes[place])
        factors.append(place + 1)
        while rest % p == 0:
            rest //= p
            factors.append(place + 1)
    if rest <= uint64(tables.large_bound):
        return int(np.int64(rest))
    while len(factors) > held:
        factors.pop()
    return 0


@inlined
def word_inverse(odd: np.uint64) -> np.uint64:
    """The inverse modulo 2^64, by Newton's iteration."""
    inverse = odd
    for _ in range(5):
        inverse *= uint64(2) - odd * inverse
    return inverse
