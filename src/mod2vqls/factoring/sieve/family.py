"""The compiled sieve: one call finds the relations of a whole family of polynomials.

The values u^2 - kn have hundreds of bits, yet nothing here is multi-precision. A value is known
by its low 64 bits, which are exact, and by a float, which gives its sign and size. The sieve's
roots say which primes divide it. Once the float shows that the quotient fits in a word, the low
bits times an inverse modulo 2^64 are that quotient.
"""

from math import log2

import numpy as np
from numpy import uint8, uint32, uint64

from mod2vqls.factoring.sieve.logarithms import fill, next_survivor
from mod2vqls.factoring.sieve.roots import first_roots, move_roots
from mod2vqls.factoring.sieve.survivors import (
    divides,
    factor_survivor,
    flag_divisors,
    list_flags,
    word_inverse,
)
from mod2vqls.factoring.sieve.tables import SPILL, Array, Tables
from mod2vqls.support.jit import allocating, compiled


@compiled
def sieve_family(tables: Tables, places: Array, gammas: Array, shift: int) -> tuple[Array, Array]:
    """Sieve the family that `polynomials.Family` describes.

    Returns rows of (signs of the terms, position, large prime or 1, end in the second array),
    and the factors of each u^2 - kn, with repeats: 0 for the sign, 1 + place for a prime.
    """
    primes, interval = tables.primes, tables.interval
    size, count = len(primes), len(places)
    logs, limits = tables.logs.copy(), tables.limits.copy()
    a_low, a_float = uint64(1), 1.0
    terms_low, terms_float = np.empty(count, uint64), np.empty(count, np.float64)
    for place in places:
        logs[place] = limits[place] = 0
        a_low *= uint64(primes[place])
        a_float *= primes[place]
    b_low, b_float = uint64(shift) * a_low, shift * a_float
    for i in range(count):
        q = uint64(primes[places[i]])
        terms_low[i] = a_low * word_inverse(q) * uint64(gammas[i])
        terms_float[i] = a_float / float(q) * gammas[i]
        b_low += terms_low[i]
        b_float += terms_float[i]

    first, second, moves = first_roots(tables, places, gammas, shift)
    next_first, next_second = np.empty(size, uint32), np.empty(size, uint32)
    sieve = np.zeros(interval + SPILL, uint8)
    words = sieve.view(uint64)
    flags = np.zeros((size + 7) // 8 * 8, uint8)
    flag_words = flags.view(uint64)
    divisors = np.empty(size + count, np.int64)
    found, factors = [0], [0]  # A first entry tells Numba the type.

    signs = 0
    for polynomial in range(1 << max(count - 1, 0)):
        if polynomial:  # In Gray-code order, one term changes sign.
            term = 0
            while not polynomial >> term & 1:
                term += 1
            signs ^= 1 << term
            direction = -2 if signs >> term & 1 else 2
            b_low += uint64(direction) * terms_low[term]
            b_float += direction * terms_float[term]
            move_roots(first, primes, moves[term], direction < 0)
            move_roots(second, primes, moves[term], direction < 0)
        fill(sieve, tables, logs, first, second, next_first, next_second)

        position = next_survivor(sieve, words, 0, interval)
        while position < interval:
            u_float = tables.stride * position * a_float + b_float
            u_low = uint64(tables.stride * position) * a_low + b_low
            value = (u_float * u_float - tables.kn_float) / a_float
            low = u_low * u_low - tables.kn_low
            unexplained = abs(value) / float(low & (uint64(0) - low))
            for i in range(1, tables.first_sieved):
                if divides(position, first[i], second[i], primes[i], tables.inverses[i], limits[i]):
                    unexplained /= primes[i]
            sieved_bits = (float(sieve[position]) - tables.start) / tables.units_per_bit
            if low and log2(unexplained) - sieved_bits <= tables.unexplained_bits:
                flag_divisors(flags, position, first, second, primes, tables.inverses, limits)
                total = list_flags(flags, flag_words, divisors)
                large = factor_survivor(tables, places, divisors, total, value, low, a_low, factors)
                if large:
                    for entry in (signs, position, large, len(factors) - 1):
                        found.append(entry)
            position = next_survivor(sieve, words, position + 1, interval)
    return _without_first(found), _without_first(factors)


@allocating
def _without_first(values: list[int]) -> Array:
    array = np.empty(len(values) - 1, np.int64)
    for i in range(len(array)):
        array[i] = values[i + 1]
    return array
