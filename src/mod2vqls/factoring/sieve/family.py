"""The compiled sieve: one call finds the relations of a whole family of polynomials.

The values u^2 - kn have hundreds of bits, yet nothing here is multi-precision. A value is known
by its low 64 bits, which are exact, and by a float, which gives its sign and size. The sieve's
roots say which primes divide it. Once the float shows that the quotient fits in a word, the low
bits times an inverse modulo 2^64 are that quotient.

Indices in the hot loops are unsigned, which spares Numba's test for negative ones.
"""

from math import log2
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy import uint8, uint32, uint64
from numpy.typing import NDArray

from mod2vqls.support.jit import compiled, inlined

_Array: TypeAlias = NDArray[Any]

_TOP_BITS = uint64(0x8080808080808080)
_SPILL = 64
"""Bytes past the interval that take the hits which miss it, so that no branch has to."""


class Tables(NamedTuple):
    """What the kernel needs to know of the number and its factor base."""

    primes: _Array
    roots: _Array
    logs: _Array
    """Each prime's logarithm, in sieve units; 0 for a prime that is not sieved."""
    inverses: _Array
    """With `limits`: an odd p divides a 32-bit d when d * inverse mod 2^32 <= limit."""
    limits: _Array
    first_sieved: int
    first_wide: int
    """From this prime on, hits are too few to repay sieving block by block."""
    interval: int
    block: int
    stride: int
    start: int
    """A sieve byte starts at this, and marks a survivor on reaching 128."""
    units_per_bit: float
    unexplained_bits: float
    """A survivor is dropped if the sieve and the small primes leave more of it than this."""
    large_bound: int
    kn_low: np.uint64
    kn_float: float


@compiled
def sieve_family(
    tables: Tables, places: _Array, gammas: _Array, shift: int
) -> tuple[_Array, _Array]:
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
        terms_low[i] = a_low * _word_inverse(q) * uint64(gammas[i])
        terms_float[i] = a_float / float(q) * gammas[i]
        b_low += terms_low[i]
        b_float += terms_float[i]

    first, second, moves = _first_roots(tables, places, gammas, shift)
    next_first, next_second = np.empty(size, uint32), np.empty(size, uint32)
    sieve = np.zeros(interval + _SPILL, uint8)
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
            _move_roots(first, primes, moves[term], direction < 0)
            _move_roots(second, primes, moves[term], direction < 0)
        _fill(sieve, tables, logs, first, second, next_first, next_second)

        position = _next_survivor(sieve, words, 0, interval)
        while position < interval:
            u_float = tables.stride * position * a_float + b_float
            u_low = uint64(tables.stride * position) * a_low + b_low
            value = (u_float * u_float - tables.kn_float) / a_float
            low = u_low * u_low - tables.kn_low
            unexplained = abs(value) / float(low & (uint64(0) - low))
            for i in range(1, tables.first_sieved):
                if _divides(
                    position, first[i], second[i], primes[i], tables.inverses[i], limits[i]
                ):
                    unexplained /= primes[i]
            sieved_bits = (float(sieve[position]) - tables.start) / tables.units_per_bit
            if low and log2(unexplained) - sieved_bits <= tables.unexplained_bits:
                _flag_divisors(flags, position, first, second, primes, tables.inverses, limits)
                total = _list_flags(flags, flag_words, divisors)
                large = _factor(tables, places, divisors, total, value, low, a_low, factors)
                if large:
                    for entry in (signs, position, large, len(factors) - 1):
                        found.append(entry)
            position = _next_survivor(sieve, words, position + 1, interval)
    return _without_first(found), _without_first(factors)


@compiled
def _first_roots(
    tables: Tables, places: _Array, gammas: _Array, shift: int
) -> tuple[_Array, _Array, _Array]:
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


@compiled
def _move_roots(roots: _Array, primes: _Array, moves: _Array, forward: bool) -> None:
    for i in range(len(roots)):
        moved = uint32(roots[i] + (moves[i] if forward else uint32(primes[i] - moves[i])))
        roots[i] = min(moved, uint32(moved - primes[i]))


@compiled
def _fill(
    sieve: _Array,
    tables: Tables,
    logs: _Array,
    first: _Array,
    second: _Array,
    next_first: _Array,
    next_second: _Array,
) -> None:
    """Add up the logarithms: the frequent primes a block at a time, then the wide ones."""
    low, wide, start = tables.first_sieved, tables.first_wide, uint8(tables.start)
    for i in range(wide):
        next_first[i], next_second[i] = first[i], second[i]
    for begin in range(0, tables.interval, tables.block):
        block = sieve[begin : begin + tables.block]
        for j in range(len(block)):
            block[j] = start
        _add_to_block(block, tables.primes[:wide], logs, next_first, next_second, low)
    _add_to_interval(sieve, tables.primes, logs, first, second, wide)


@compiled
def _add_to_block(
    block: _Array, primes: _Array, logs: _Array, first: _Array, second: _Array, low: int
) -> None:
    """Sieve with the primes from `low` on, and leave their roots ready for the next block.

    A root hits len(block) // p times for certain, which a CPU predicts well since it barely
    changes from prime to prime. Whether it hits once more is a coin toss, so that is masked.
    """
    length = uint64(len(block))
    for i in range(uint64(low), uint64(len(primes))):
        p, weight = uint64(primes[i]), logs[i]
        one, other = _sure_hits(block, length, p, weight, uint64(first[i]), uint64(second[i]))
        first[i] = _last_hit(block, length, p, weight, one)
        second[i] = _last_hit(block, length, p, weight, other)


@compiled
def _add_to_interval(
    sieve: _Array, primes: _Array, logs: _Array, first: _Array, second: _Array, low: int
) -> None:
    length = uint64(len(sieve) - _SPILL)
    for i in range(uint64(low), uint64(len(primes))):
        p, weight = uint64(primes[i]), logs[i]
        one, other = _sure_hits(sieve, length, p, weight, uint64(first[i]), uint64(second[i]))
        spill = length + (uint64(i) & uint64(_SPILL // 2 - 1))
        sieve[min(one, spill)] += weight
        sieve[min(other, spill + uint64(_SPILL // 2))] += weight


@inlined
def _sure_hits(sieve: _Array, length: Any, p: Any, weight: Any, one: Any, other: Any) -> Any:
    covered = p
    while covered <= length:
        sieve[one] += weight
        sieve[other] += weight
        one, other, covered = one + p, other + p, covered + p
    return one, other


@inlined
def _last_hit(block: _Array, length: Any, p: Any, weight: Any, position: Any) -> Any:
    """Add `weight` if the position is inside; return the root's place in the next block."""
    beyond = position - length
    inside = uint64(np.int64(beyond) >> 63)
    block[beyond + (length & inside)] += weight & inside
    return beyond + (p & inside)


@compiled
def _next_survivor(sieve: _Array, words: _Array, position: int, interval: int) -> int:
    """The first survivor from `position` on, or `interval`. Skips 64 bytes at a time."""
    while position < interval:
        if position & 63 == 0:
            merged = uint64(0)
            for word in range(8):
                merged |= words[uint64((position >> 3) + word)]
            if not merged & _TOP_BITS:
                position += 64
                continue
        if position & 7 == 0 and not words[uint64(position >> 3)] & _TOP_BITS:
            position += 8
        elif sieve[uint64(position)] & 128:
            break
        else:
            position += 1
    return position


@inlined
def _divides(position: int, first: Any, second: Any, p: Any, inverse: Any, limit: Any) -> Any:
    ahead = uint32(uint32(position) + p)
    one, other = uint32(uint32(ahead - first) * inverse), uint32(uint32(ahead - second) * inverse)
    return min(one, other) <= limit


@compiled
def _flag_divisors(
    flags: _Array,
    position: int,
    first: _Array,
    second: _Array,
    primes: _Array,
    inverses: _Array,
    limits: _Array,
) -> None:
    for i in range(len(primes)):
        flags[i] = _divides(position, first[i], second[i], primes[i], inverses[i], limits[i])


@compiled
def _list_flags(flags: _Array, words: _Array, places: _Array) -> int:
    total = 0
    for word in range(len(words)):
        if words[word]:
            for i in range(8 * word, 8 * word + 8):
                places[total] = i
                total += flags[i]
    return total


@compiled
def _factor(
    tables: Tables,
    places: _Array,
    divisors: _Array,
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
    rest = (low if value > 0 else uint64(0) - low) * _word_inverse(product)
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
def _word_inverse(odd: np.uint64) -> np.uint64:
    """The inverse modulo 2^64, by Newton's iteration."""
    inverse = odd
    for _ in range(5):
        inverse *= uint64(2) - odd * inverse
    return inverse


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


@compiled
def _without_first(values: list[int]) -> _Array:
    array = np.empty(len(values) - 1, np.int64)
    for i in range(len(array)):
        array[i] = values[i + 1]
    return array
