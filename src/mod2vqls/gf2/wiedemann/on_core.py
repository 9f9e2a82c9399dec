"""The searches of `search`, on the core of a peeled matrix, which is never formed.

A product costs what one with the whole matrix does, but the core's size sets how many are needed.
"""

import numpy as np

from mod2vqls.gf2.bits import block_of, filled, vectors_of
from mod2vqls.gf2.sparse.core import Peeled
from mod2vqls.gf2.wiedemann.sampler import Sampler
from mod2vqls.gf2.wiedemann.search import MARGIN, affine_basis, draw_kernel
from mod2vqls.support.types import Bits


def kernel(peeled: Peeled, count: int | None, sampler: Sampler) -> tuple[Bits, bool]:
    core = peeled.core()
    enough = core if count is None else core.narrowed(core.rows + count + 2 * MARGIN)
    found, finished = draw_kernel(enough, count, sampler)
    return vectors_of(core.lift(block_of(found)), len(found)), finished


def solutions(
    peeled: Peeled, b: Bits, directions: int, sampler: Sampler
) -> tuple[Bits | None, bool]:
    core = peeled.core()
    augmented = core.with_column(core.right_side(filled(b, 1))[:, 0].astype(np.uint8))
    found, finished = draw_kernel(augmented, directions + 1, sampler, last_set=True)
    if (basis := affine_basis(found, directions)) is None:
        return None, finished
    block = block_of(basis)
    right = np.zeros((len(b), block.shape[1]), np.uint64)
    right[:, 0] = b
    return vectors_of(core.lift(block, right), len(basis)), finished


def certificate(peeled: Peeled, b: Bits, sampler: Sampler) -> Bits | None:
    """If any vector of the left kernel is one, then half of them are."""
    core = peeled.core(transposed=True)
    found, _ = draw_kernel(core, MARGIN, sampler)
    right = peeled.core().right_side(filled(b, 1))[:, 0]
    refuting = found[found[:, right == 1].sum(axis=1) % 2 == 1]
    return vectors_of(core.lift(block_of(refuting[:1])), 1)[0] if len(refuting) else None
