"""What the sieve's kernels are given.

Their hot loops use unsigned indices, which spares Numba's test for negative ones.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]

SPILL = 64
"""Bytes past the interval that take the hits which miss it, so that no branch has to."""


class Tables(NamedTuple):
    """What the kernel needs to know of the number and its factor base."""

    primes: Array
    roots: Array
    logs: Array
    """Each prime's logarithm, in sieve units; 0 for a prime that is not sieved."""
    inverses: Array
    """With `limits`: an odd p divides a 32-bit d when d * inverse mod 2^32 <= limit."""
    limits: Array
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
