"""Relaxation of a qubit that holds a definite bit: a 1 may fall to 0, and a 0 stays.

No Pauli channel can say that, and the nearest one misses the cost by 0.1 or more on a chip with
slow gates. But once the rotations are over, a shot is a basis state at the start of the skeleton,
each such qubit holds a parity of it, and a fall flips a fixed set of its bits.
"""

import math
from typing import NamedTuple

import numpy as np

from mod2vqls.gf2.draws import STRIDE, mixed
from mod2vqls.gf2.simd import popcount
from mod2vqls.support.jit import in_place
from mod2vqls.support.types import Bits, Floats, Indices, Words


class Falls(NamedTuple):
    """An entry for each place where a qubit may fall, in the circuit's order."""

    chances: Floats
    held: Words
    """The bits of a shot whose parity the qubit holds."""
    inverted: Bits
    """1 if it holds the opposite."""
    records: Indices
    """The skeleton's record of whether a Pauli error has flipped it."""
    changed: Words
    """The bits of a shot that its fall flips."""


@in_place
def relax(shots: Words, falls: Falls, flips: Bits, seed: int) -> None:
    """`shots` has a packed row for each shot, and `flips` a row of bytes for each record."""
    counter = mixed(np.uint64(seed))
    for k in range(len(falls.chances)):
        rate, position = -math.log1p(-falls.chances[k]), -1.0
        while True:
            counter += STRIDE
            uniform = (np.int64(mixed(counter) >> np.uint64(11)) + 0.5) * 2.0**-53
            position += 1 + np.floor(-math.log(uniform) / rate)
            if position >= len(shots):
                break
            shot = int(position)
            one = np.int64(falls.inverted[k]) + (flips[falls.records[k], shot >> 3] >> (shot & 7))
            for w in range(shots.shape[1]):
                one += np.int64(popcount(shots[shot, w] & falls.held[k, w]))
            if one & 1:
                for w in range(shots.shape[1]):
                    shots[shot, w] ^= falls.changed[k, w]
