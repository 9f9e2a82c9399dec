"""Read a circuit whose ideal outcome is certain from shots that may be wrong."""

import numpy as np

from mod2vqls.backends.base import Readout
from mod2vqls.gf2.bits import unpack
from mod2vqls.support.types import Bits

_SIGMAS = 3.0


def leads(more: object, fewer: object) -> np.typing.NDArray[np.bool_]:
    """Whether one count is ahead of another by more than chance would put it."""
    ahead, behind = np.asarray(more, np.int64), np.asarray(fewer, np.int64)
    return np.asarray(ahead - behind > _SIGMAS * np.sqrt(ahead + behind))


def vote(readouts: list[Readout]) -> tuple[Bits, bool]:
    """The likeliest outcome, and whether the vote was clear.

    The most frequent whole outcome settles a deep, narrow circuit, where one fault flips many bits.
    A majority on each bit settles a wide one, where no shot is right in every bit.
    """
    if len(readouts) == 1 and readouts[0].shots == 1:
        return readouts[0].block[:, 0].astype(np.uint8), True
    shots = np.hstack([unpack(readout.block, readout.shots) for readout in readouts]).T
    ones = shots.sum(axis=0, dtype=np.int64)
    zeros = len(shots) - ones
    majority = (ones > zeros).astype(np.uint8)
    if not (ones * zeros).any() or (leads(ones, zeros) | leads(zeros, ones)).all():
        return majority, True
    outcomes, counts = np.unique(shots, axis=0, return_counts=True)
    second, first = np.sort(counts)[-2:]
    if leads(first, second):
        return outcomes[counts.argmax()], True
    return majority, False
