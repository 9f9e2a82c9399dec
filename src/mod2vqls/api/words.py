"""Solve for integers that are joined by XOR: each bit of them is a system with the same matrix."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mod2vqls.api.decomposition import decompose
from mod2vqls.api.solving import solve
from mod2vqls.support.machine import check_memory
from mod2vqls.support.progress import Reporter
from mod2vqls.support.types import Bits


class Answer(NamedTuple):
    width: int
    rank: int
    x: list[int] | None = None
    certificate: Bits | None = None
    bit: int | None = None
    """The lowest bit in which the system is inconsistent, and which the certificate refutes."""


def solve_planes(A: object, words: Sequence[int], progress: Reporter | None = None) -> Answer:
    """One checked solution, as wide as the widest of `words`, or a checked certificate."""
    width = max(1, max(words, default=0).bit_length())
    size = (width + 7) // 8
    check_memory(3 * width * len(words), f"holding words of {width:,} bits", "use narrower ones")
    octets = np.frombuffer(b"".join(word.to_bytes(size, "little") for word in words), np.uint8)
    planes = np.unpackbits(octets.reshape(-1, size), axis=1, count=width, bitorder="little").T

    factors = decompose(A, progress=progress)
    X, solvable = factors.solve(planes)
    if solvable.all():
        packed = np.packbits(X.T, axis=1, bitorder="little")
        return Answer(width, factors.rank, [int.from_bytes(x.tobytes(), "little") for x in packed])
    bit = int(solvable.argmin())
    certificate = solve(A, planes[bit], method="classical", progress=progress).certificate
    if certificate is None:
        raise RuntimeError("no certificate was found for a bit that has no solution")
    return Answer(width, factors.rank, certificate=certificate, bit=bit)
