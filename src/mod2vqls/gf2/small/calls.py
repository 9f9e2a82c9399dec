"""The jobs on one matrix of bytes, or on stacks of them, which the threads share."""

from collections.abc import Callable
from random import Random

import numpy as np

from mod2vqls.gf2.bits import word_count
from mod2vqls.gf2.matrix import Dense
from mod2vqls.gf2.small import jobs
from mod2vqls.support.machine import allowed_threads
from mod2vqls.support.progress import Progress, Reporter
from mod2vqls.support.threads import Threads
from mod2vqls.support.types import Bits, Indices

_ENTRIES_A_CALL = 1 << 20
"""Some tenths of a millisecond: worth a thread, and then Python can see Ctrl-C."""
_MEMBER_ENTRIES = 256
"""What the smallest matrix costs."""
_ONE_PAIR: Indices = np.zeros((1, 2), np.int64)
_probe_seeds = Random()


def in_parts(
    work: Callable[[slice], object], count: int, entries: int, progress: Reporter | None = None
) -> None:
    """Of a stack whose members have so many entries each."""
    step = 1 + _ENTRIES_A_CALL // (entries + _MEMBER_ENTRIES)
    if count <= step and progress is None:
        work(slice(None))
        return

    def report(parts: int) -> None:
        if progress is not None:
            progress(Progress("matrices", min(count, parts * step), count))

    with Threads(allowed_threads()) as threads:
        threads.each(work, [slice(top, top + step) for top in range(0, count, step)], report)
    report(count)


def _passed(value: int, what: str) -> int:
    if value == jobs.FAULT:
        raise RuntimeError(f"a computed {what} failed its check")
    return value


def rref(A: Bits) -> tuple[Bits, Indices]:
    form, pivots = np.empty(A.shape, np.uint8), np.empty(len(A), np.int64)
    rank = _passed(jobs.rref(A, form, pivots), "echelon form")
    return form[:rank], pivots[:rank]


def kernel(A: Bits) -> Bits:
    vectors = np.empty((A.shape[1], A.shape[1]), np.uint8)
    return vectors[: _passed(jobs.kernel(A, vectors), "solution")]


def invert(stack: Bits, out: Bits, ranks: Indices) -> None:
    jobs.inverses(stack, out, ranks)
    _passed(min(ranks.tolist(), default=0), "inverse")


def multiply(A: Bits, B: Bits, pairs: Indices, out: Bits) -> None:
    _passed(jobs.products(A, B, pairs, _probe_seeds.getrandbits(63), out), "product")


def product(A: Bits, B: Bits) -> Bits:
    out = np.empty((len(A), B.shape[1]), np.uint8)
    multiply(A[None], B[None], _ONE_PAIR, out[None])
    return out


def solve(A: Bits, b: Bits) -> tuple[Dense, int, Bits, Bits | None]:
    """A packed; its rank; one solution or none, a row each; and for none a certificate."""
    rows, cols = A.shape
    packed = np.empty((rows, word_count(cols)), np.uint64)
    x, y = np.zeros((1, cols), np.uint8), np.zeros(rows, np.uint8)
    rank = _passed(jobs.solve(A, b, packed, x[0], y), "solution or certificate")
    torn = 1 in y.tobytes()
    return Dense(packed, cols), rank, x[torn:], y if torn else None
