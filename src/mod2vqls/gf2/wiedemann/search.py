"""Kernel vectors, solutions and certificates from rounds of block Wiedemann."""

import numpy as np

from mod2vqls.gf2.bits import pack, unpack
from mod2vqls.gf2.dense.elimination import independent
from mod2vqls.gf2.matrix import Sparse
from mod2vqls.gf2.wiedemann.krylov import BlackBox
from mod2vqls.gf2.wiedemann.prune import prune
from mod2vqls.gf2.wiedemann.sampler import Sampler
from mod2vqls.support.machine import check_memory
from mod2vqls.support.types import Bits, Indices

MARGIN = 32
"""When this many uniform draws add nothing, the kernel is spanned but for a chance of 2^-32."""
_UNLUCKY_ROUNDS = 4


def kernel(
    matrix: Sparse, count: int | None, sampler: Sampler, *, last_set: bool = False
) -> tuple[Bits, bool]:
    """Up to `count` independent kernel vectors, or a basis; and whether the search ran its course.

    With `last_set` it goes on until one of them ends in 1, or until none can.
    """
    core = prune(matrix, None if count is None else count + 2 * MARGIN, spare_last=last_set)
    if last_set and not core.whole:
        # The dropped columns may be the very ones that a solution needs.
        found, _ = draw_kernel(core.matrix, count, sampler, last_set=False)
        if matrix.cols - 1 in core.columns[-1:] and found[:, -1].any():
            return _placed(found, core.columns, matrix.cols), True
        core = prune(matrix)
    if last_set and matrix.cols - 1 not in core.columns[-1:]:
        return np.zeros((0, matrix.cols), np.uint8), True
    found, finished = draw_kernel(core.matrix, count, sampler, last_set=last_set)
    return _placed(found, core.columns, matrix.cols), finished


def solutions(
    matrix: Sparse, b: Bits, directions: int, sampler: Sampler
) -> tuple[Bits | None, bool]:
    """A solution and then up to `directions` independent kernel vectors, or None; as `kernel`."""
    if not b.any():
        zero = np.zeros((1, matrix.cols), np.uint8)
        found, finished = kernel(matrix, directions, sampler) if directions else (zero[:0], True)
        return np.vstack([zero, found[:directions]]), finished
    found, finished = kernel(matrix.with_column(b), directions + 1, sampler, last_set=True)
    return affine_basis(found, directions), finished


def affine_basis(found: Bits, directions: int) -> Bits | None:
    """From kernel vectors of [A | b], a solution and up to `directions` kernel vectors of A."""
    solving = np.flatnonzero(found[:, -1])
    if not len(solving):
        return None
    x, others = found[solving[0]], np.delete(found, solving[0], axis=0)[:directions]
    return np.vstack([x, others ^ others[:, -1:] * x])[:, :-1]


def certificate(matrix: Sparse, b: Bits, sampler: Sampler) -> Bits | None:
    """A solution y of [A | b]^T y = (0, ..., 0, 1), if one is found."""
    unit = np.zeros(matrix.cols + 1, np.uint8)
    unit[-1] = 1
    found, _ = solutions(matrix.with_column(b).transposed(), unit, 0, sampler)
    return None if found is None else found[0]


def check_room(count: int, cols: int) -> None:
    what = f"holding {count:,} vectors of {cols:,} bits"
    check_memory(3 * count * cols, what, "ask for fewer with count= (--count)")


def _placed(found: Bits, columns: Indices, cols: int) -> Bits:
    check_room(len(found), cols)
    vectors = np.zeros((len(found), cols), np.uint8)
    vectors[:, columns] = found
    return vectors


def draw_kernel(
    matrix: BlackBox, count: int | None, sampler: Sampler, *, last_set: bool = False
) -> tuple[Bits, bool]:
    """As `kernel`, on the matrix as it is."""
    wanted = matrix.cols if count is None else min(count, matrix.cols)
    check_room(min(wanted, matrix.cols - matrix.rows), matrix.cols)
    if not (matrix.rows and matrix.cols):
        return np.eye(wanted, matrix.cols, matrix.cols - wanted, dtype=np.uint8), True
    held = np.zeros((matrix.cols, 0), np.uint8)
    attempt = unlucky = 0
    while unlucky < _UNLUCKY_ROUNDS:
        before = held.shape[1]
        check_room(before, matrix.cols)
        block, drawn = sampler.sample(matrix, attempt, max(1, wanted - before) + MARGIN)
        attempt += 1
        held = np.hstack([held, unpack(block, drawn)])
        held = held[:, independent(pack(held), held.shape[1])]
        gained = held.shape[1] - before
        solving = not last_set or held[-1].any()
        if (held.shape[1] >= wanted and solving) or drawn - gained >= MARGIN:
            return held.T, True
        if not solving and held.shape[1] >= MARGIN:
            return held.T, True
        unlucky += not gained
    return held.T, False
