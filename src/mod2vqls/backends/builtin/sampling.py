"""The built-in simulator's kernels. Shots lie side by side, 64 to a word."""

import numpy as np

from mod2vqls.gf2 import simd
from mod2vqls.gf2.bits import ONE
from mod2vqls.gf2.draws import STRIDE, mixed
from mod2vqls.support.jit import compiled
from mod2vqls.support.types import Floats, Indices, Words


@compiled
def draw_bits(chances: Floats, shots: int, seed: int, block: Words) -> None:
    """Fill row j of the zeroed block with bits that are 1 with probability `chances[j]`.

    Each shot compares a random binary fraction with the chance, digit by digit, and is decided at
    the first difference. About eight random words decide all 64 shots of a word.
    """
    counter = mixed(np.uint64(seed))
    for j in range(len(chances)):
        certain = chances[j] >= 1
        digits = np.uint64(0) if certain else np.uint64(chances[j] * 2.0**64)
        for w in range(block.shape[1]):
            undecided = ~np.uint64(0) >> np.uint64(max(0, 64 * (w + 1) - shots))
            ones, left = undecided if certain else np.uint64(0), digits
            while undecided and left:
                counter += STRIDE
                differs = undecided & mixed(counter)
                ones |= differs & (np.uint64(0) - (left >> np.uint64(63)))
                undecided ^= differs
                left <<= ONE
            block[j, w] = ones


@compiled
def kick_back(phases: Words, readings: Words, pivots: Indices, lowest: bool) -> None:
    """Carry each row of packed Z phases back through these fan-ins, oldest first.

    `lowest` says that no reading has a bit below its pivot.
    """
    length = 8 * phases.shape[1]
    acted_on = np.empty(len(phases), np.int64)
    for k in range(len(pivots)):
        source, count = np.int64(readings.ctypes.data) + length * k, 0
        for row in range(len(phases)):
            acted_on[count] = np.int64(phases.ctypes.data) + length * row
            count += (np.int64(phases[row, pivots[k] >> 6]) >> (pivots[k] & 63)) & 1
        for at in range(64 * (pivots[k] >> 9) * lowest, length, 64):
            line = simd.load(source + at)
            for target in acted_on[:count]:
                simd.store(target + at, simd.xor_from(line, target + at))


@compiled
def run_network(block: Words, readings: Words, pivots: Indices) -> None:
    """Apply the network's CNOTs, newest fan-in first, to every shot in the block."""
    for k in range(len(pivots) - 1, -1, -1):
        pivot = pivots[k]
        for w in range(readings.shape[1]):
            word = readings[k, w]
            while word:
                control = 64 * w + simd.trailing_zeros(word)
                word &= word - ONE
                if control != pivot:
                    for part in range(block.shape[1]):
                        block[pivot, part] ^= block[control, part]
