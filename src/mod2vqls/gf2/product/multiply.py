"""The one matrix product that elimination and block Wiedemann spend their time in.

Its operands are *strips*: `strips[w, i]` holds columns 64w to 64w + 63 of row i. Eight rows of a
strip fill a 512-bit register, which one shuffle turns into eight 8 x 8 blocks.
"""

from collections.abc import Callable

from mod2vqls.gf2.bits import place_of
from mod2vqls.gf2.cpu import runs_gfni
from mod2vqls.gf2.product import gfni, russians, strassen
from mod2vqls.gf2.simd import cpu_features
from mod2vqls.support.types import Words

PANEL_WORDS = 8
"""Elimination, like the GFNI kernel, takes this many words of the inner dimension in one pass."""

_MANY_ROWS = 640
_GFNI_STRIPS = 128
# The least rows and strips of a half for which Strassen's additions cost less than they save.
_LEAST_HALF = 1200, 12
_LEAST_GFNI_HALF = 4096, 64


def kernel_name() -> str:
    return "gfni" if runs_gfni() else "portable"


def add_product(out: Words, left: Words, right: Words) -> None:
    """out += left @ right. `right` has 64 rows for each of `left`'s strips."""
    (width, rows), depth = out.shape, len(left)
    if left.shape[1] != rows or right.shape != (width, 64 * depth):
        raise ValueError(f"strips {out.shape}, {left.shape} and {right.shape} do not fit")
    if not (width and rows and depth):
        return
    if right.strides[1] != 8 or (rows > 1 and not out.strides[1] == left.strides[1] == 8):
        raise ValueError("a strip must be contiguous")
    if kernel_name() == "gfni":
        strassen.add_product(out, left, right, _by_gfni, _LEAST_GFNI_HALF)
    else:
        strassen.add_product(out, left, right, _by_tables, _LEAST_HALF)


def _by_gfni(out: Words, left: Words, right: Words) -> None:
    for start in range(0, len(out) * bool(out.size), _GFNI_STRIPS):
        part = slice(start, start + _GFNI_STRIPS)
        for k in range(0, len(left), PANEL_WORDS):
            inner = slice(64 * k, 64 * (k + PANEL_WORDS))
            _call(gfni.multiply, out[part], left[k : k + PANEL_WORDS], right[part, inner])


def _by_tables(out: Words, left: Words, right: Words) -> None:
    few = out.shape[1] < _MANY_ROWS or (len(out) > 4 and "+avx512f" in cpu_features())
    wide = len(out) - (len(out) % 8 if few and len(out) % 8 <= 2 else 0)
    if wide and out.size and len(left):
        kernel = russians.multiply_few if few else russians.multiply_many
        _call(kernel, out[:wide], left, right[:wide])
    if out[wide:].size and len(left):
        _call(russians.multiply_narrow, out[wide:], left, right[wide:])


def _call(kernel: Callable[..., None], out: Words, left: Words, right: Words) -> None:
    kernel(place_of(out), place_of(left), place_of(right), out.shape[1], len(left), len(out))
