"""Add the primes' logarithms along the interval, and find where they pile up."""

from typing import Any

import numpy as np
from numpy import uint8, uint64

from mod2vqls.factoring.sieve.tables import SPILL, Array, Tables
from mod2vqls.support.jit import called, inlined

_TOP_BITS = uint64(0x8080808080808080)


@called
def fill(
    sieve: Array,
    tables: Tables,
    logs: Array,
    first: Array,
    second: Array,
    next_first: Array,
    next_second: Array,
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


@called
def _add_to_block(
    block: Array, primes: Array, logs: Array, first: Array, second: Array, low: int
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


@called
def _add_to_interval(
    sieve: Array, primes: Array, logs: Array, first: Array, second: Array, low: int
) -> None:
    length = uint64(len(sieve) - SPILL)
    for i in range(uint64(low), uint64(len(primes))):
        p, weight = uint64(primes[i]), logs[i]
        one, other = _sure_hits(sieve, length, p, weight, uint64(first[i]), uint64(second[i]))
        spill = length + (uint64(i) & uint64(SPILL // 2 - 1))
        sieve[min(one, spill)] += weight
        sieve[min(other, spill + uint64(SPILL // 2))] += weight


@inlined
def _sure_hits(sieve: Array, length: Any, p: Any, weight: Any, one: Any, other: Any) -> Any:
    covered = p
    while covered <= length:
        sieve[one] += weight
        sieve[other] += weight
        one, other, covered = one + p, other + p, covered + p
    return one, other


@inlined
def _last_hit(block: Array, length: Any, p: Any, weight: Any, position: Any) -> Any:
    """Add `weight` if the position is inside; return the root's place in the next block."""
    beyond = position - length
    inside = uint64(np.int64(beyond) >> 63)
    block[beyond + (length & inside)] += weight & inside
    return beyond + (p & inside)


@called
def next_survivor(sieve: Array, words: Array, position: int, interval: int) -> int:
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
