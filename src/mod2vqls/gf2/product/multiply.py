"""The one matrix product that elimination and block Wiedemann spend their time in.

Its operands are *strips*: `strips[w, i]` holds columns 64w to 64w + 63 of row i. Eight rows of a
strip fill a 512-bit register, which one shuffle turns into eight 8 x 8 blocks.
"""

import os
from functools import cache

from numba.core.registry import cpu_target

from mod2vqls.gf2.simd import cpu_features
from mod2vqls.gf2.product import gfni, russians
from mod2vqls.support.types import Words

PANEL_WORDS = 8
"""The kernels take this many words of the inner dimension in one pass."""

_GFNI_FEATURES = {"+gfni", "+avx512f", "+avx512bw", "+avx512vbmi"}


def kernel_name() -> str:
    """'gfni' where the CPU has it, unless MOD2VQLS_KERNEL=portable; else 'portable'."""
    forced = os.environ.get("MOD2VQLS_KERNEL", "").lower() == "portable"
    return "gfni" if not forced and cpu_features() >= _GFNI_FEATURES else "portable"


def add_product(out: Words, left: Words, right: Words) -> None:
    """out += left @ right. `right` has 64 rows for each of `left`'s strips."""
    (width, rows), depth = out.shape, len(left)
    if left.shape[1] != rows or right.shape != (width, 64 * depth):
        raise ValueError(f"strips {out.shape}, {left.shape} and {right.shape} do not fit")
    if not (width and rows and depth):
        return
    if any(a.shape[1] > 1 and a.strides[1] != 8 for a in (out, left, right)):
        raise ValueError("a strip must be contiguous")
    kernel = gfni.multiply if kernel_name() == "gfni" else russians.multiply
    target, factor, source = out.ctypes.data, left.ctypes.data, right.ctypes.data
    for first in range(0, depth, PANEL_WORDS):
        kernel(
            (target, out.strides[0]),
            (factor + first * left.strides[0], left.strides[0]),
            (source + 512 * first, right.strides[0]),
            rows,
            min(PANEL_WORDS, depth - first),
            width,
        )
