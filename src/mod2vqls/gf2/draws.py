"""Random numbers inside kernels, by SplitMix64."""

import numpy as np

from mod2vqls.support.jit import inlined
from mod2vqls.support.types import Words

STRIDE = np.uint64(0x9E3779B97F4A7C15)
"""What a counter advances by between draws."""


@inlined
def mixed(counter: np.uint64) -> np.uint64:
    z = (counter ^ (counter >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@inlined
def draw_below(counter: Words, bound: int) -> int:
    """A number from 0 up to a `bound` of at most 2^31. `counter` has one entry, and advances."""
    counter[0] += STRIDE
    return int(np.int64(mixed(counter[0]) >> np.uint64(32)) * bound >> 32)
