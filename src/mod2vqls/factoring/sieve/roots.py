"""Where each prime divides a polynomial's values."""

from typing import Any

import numpy as np
from numpy import uint32, uint64

from mod2vqls.factoring.sieve.tables import Array, Tables
from mod2vqls.support.jit import allocating, called, inlined


@allocating
def first_roots(
    tables: Tables, places: Array, gammas: Array, shift: int
) -> tuple[Array, Array, Array]:
    """Each prime's two roots for the first polynomial, and how far each term moves them."""
    size, count = len(tables.primes), len(places)
    first, second = np.zeros(size, uint32), np.zeros(size, uint32)
    moves = np.zeros((count, size), uint32)
    before = np.empty(count, uint64)
    for i in range(1, size):
        p = uint64(tables.primes[i])
        a = uint64(1)
        for term in range(count):
            before[term] = a
            a = a * uint64(tables.primes[places[term]]) % p
        if a == 0:
            continue
        inverse = uint64(_inverse(a * uint64(tables.stride), p))
        offset = uint64(shift % np.int64(p)) * a % p * inverse
        after = inverse
        for term in range(count - 1, -1, -1):
            move = before[term] * after * uint64(gammas[term]) % p
            after = after * uint64(tables.primes[places[term]]) % p
            offset += move
            moves[term, i] = min(move + move, move + move - p)
        centre, root = p - offset % p, uint64(tables.roots[i]) * inverse % p
        first[i], second[i] = (centre + root) % p, (centre + p - root) % p
    return first, second, moves


@called
def move_roots(roots: Array, primes: Array, moves: Array, forward: bool) -> None:
    for i in range(len(roots)):
        moved = uint32(roots[i] + (moves[i] if forward else uint32(primes[i] - moves[i])))
        roots[i] = min(moved, uint32(moved - primes[i]))


@inlined
def _inverse(a: Any, p: Any) -> Any:
    """The inverse of `a` modulo the prime `p`, by Euclid's algorithm."""
    remainder, next_remainder = uint32(p), uint32(a)
    factor, next_factor = np.int64(0), np.int64(1)
    while next_remainder:
        quotient = uint32(remainder // next_remainder)
        remainder, next_remainder = next_remainder, uint32(remainder - quotient * next_remainder)
        factor, next_factor = next_factor, factor - np.int64(quotient) * next_factor
    return factor + np.int64(p) if factor < 0 else factor
