"""The searches of `search`, on the core of a peeled matrix, which is never formed.

A product costs what one with the whole matrix does, but the core's size sets how many are needed.
The core's zero columns are left out: they are kernel vectors as they stand, and many of them defeat
the algorithm.
"""

import numpy as np

from mod2vqls.gf2.bits import block_of, filled, units, vectors_of
from mod2vqls.gf2.sparse.core import Core, Peeled
from mod2vqls.gf2.wiedemann.sampler import Sampler
from mod2vqls.gf2.wiedemann.search import MARGIN, affine_basis, check_room, draw_kernel
from mod2vqls.support.types import Bits, Indices


def kernel(peeled: Peeled, count: int | None, sampler: Sampler) -> tuple[Bits, bool]:
    core, used = peeled.core(), peeled.nonzero_columns()
    zero = np.delete(np.arange(core.cols), used)[:count]
    found, finished = np.zeros((0, 0), np.uint8), True
    if count != len(zero):
        count = count and count - len(zero)
        used = used[: count and core.rows + count + 2 * MARGIN]
        found, finished = draw_kernel(core.on_columns(used), count, sampler)
    return _lifted(peeled, core, found, used, zero, None), finished


def solutions(
    peeled: Peeled, b: Bits, directions: int, sampler: Sampler
) -> tuple[Bits | None, bool]:
    core, used = peeled.core(), peeled.nonzero_columns()
    augmented = core.on_columns(used).with_column(_right_side(peeled, b))
    found, finished = draw_kernel(augmented, directions + 1, sampler, last_set=True)
    if (basis := affine_basis(found, directions)) is None:
        return None, finished
    zero = np.delete(np.arange(core.cols), used)[: directions + 1 - len(basis)]
    return _lifted(peeled, core, basis, used, zero, b), finished


def certificate(peeled: Peeled, b: Bits, sampler: Sampler) -> Bits | None:
    """If any vector of the left kernel is one, then half of them are."""
    core, used = peeled.core(transposed=True), peeled.nonzero_columns(transposed=True)
    right = _right_side(peeled, b)
    zero = np.setdiff1d(np.flatnonzero(right), used)[:1]
    found = np.zeros((0, 0), np.uint8)
    if not len(zero):
        found = draw_kernel(core.on_columns(used), MARGIN, sampler)[0]
        found = found[found[:, right[used] == 1].sum(axis=1) % 2 == 1][:1]
    return next(iter(_lifted(peeled, core, found, used, zero, None)), None)


def _right_side(peeled: Peeled, b: Bits) -> Bits:
    return peeled.core().right_side(filled(b, 1)).ravel().astype(np.uint8)


def _lifted(
    peeled: Peeled, core: Core, found: Bits, used: Indices, zero: Indices, b: Bits | None
) -> Bits:
    """Whole vectors from those `found` on the first `used` columns, and then from `zero` columns.

    With `b`, the first solves for it.
    """
    check_room(len(found) + len(zero), core.cols + peeled.order.pivots)
    block = block_of(found)
    aside, right = np.zeros((core.cols, block.shape[1]), np.uint64), None
    aside[used[: len(block)]] = block
    if b is not None:
        right = np.pad(filled(b, 1), ((0, 0), (0, aside.shape[1] - 1)))
    trivial = core.lift(units(core.cols, zero))
    return np.vstack(
        [vectors_of(core.lift(aside, right), len(found)), vectors_of(trivial, len(zero))]
    )
