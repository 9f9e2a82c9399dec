"""Winograd's form of Strassen's method: seven products of half the size in place of eight."""

from collections.abc import Callable

import numpy as np

from mod2vqls.gf2.bits import place_of
from mod2vqls.gf2.simd import load, load_word, store, xor_from
from mod2vqls.support.jit import compiled
from mod2vqls.support.types import Words

_WORDS_A_LINE = 4
"""A half's width is a multiple of this, so that the kernels waste none of their lanes."""


def add_product(
    out: Words,
    left: Words,
    right: Words,
    kernel: Callable[[Words, Words, Words], None],
    least: tuple[int, int],
) -> None:
    """out += left @ right, on strips. No half has fewer than `least` rows and strips."""
    rows, depth, width = out.shape[1] // 2, len(left) // 2, len(out) // 2
    width -= width % _WORDS_A_LINE
    if rows < least[0] or min(depth, width) < least[1]:
        return kernel(out, left, right)

    def product(target: Words, one: Words, other: Words) -> None:
        add_product(target, one, other, kernel, least)

    c11, c12, c21, c22 = _quarters(out, rows, width)
    a11, a12, a21, a22 = _quarters(left, rows, depth)
    b11, b12, b21, b22 = _quarters(right, 64 * depth, width)
    s, t = np.empty_like(a11), np.empty_like(b11)
    # A quarter that takes c22 in now, and again later, gains all that c22 gained in between.
    _sum(c12, c12, c22)
    product(c22, _sum(s, a21, a22), _sum(t, b11, b12))
    _sum(c21, c21, c22)
    product(c22, _sum(s, s, a11), _sum(t, t, b22))
    product(c12, _sum(s, s, a12), b22)
    product(c21, a22, _sum(t, t, b21))
    _sum(c22, c22, c11)
    product(c11, a11, b11)
    _sum(c22, c22, c11)
    _sum(c12, c12, c22)
    product(c11, a12, b21)
    product(c22, _sum(s, a11, a21), _sum(t, b12, b22))
    _sum(c21, c21, c22)
    # What the even halves left over.
    even = out[: 2 * width]
    kernel(even[:, : 2 * rows], left[2 * depth :, : 2 * rows], right[: 2 * width, 128 * depth :])
    kernel(even[:, 2 * rows :], left[:, 2 * rows :], right[: 2 * width])
    return kernel(out[2 * width :], left, right[2 * width :])


def _quarters(strips: Words, rows: int, width: int) -> list[Words]:
    return [strips[j : j + width, i : i + rows] for i in (0, rows) for j in (0, width)]


def _sum(out: Words, one: Words, other: Words) -> Words:
    _add(place_of(out), place_of(one), place_of(other), len(out), out.shape[1])
    return out


@compiled
def _add(
    out: tuple[int, int], one: tuple[int, int], other: tuple[int, int], strips: int, rows: int
) -> None:
    whole = 8 * (rows & ~7)
    for w in range(strips):
        target, first, second = out[0] + w * out[1], one[0] + w * one[1], other[0] + w * other[1]
        for at in range(0, whole, 64):
            store(target + at, xor_from(load(first + at), second + at))
        for at in range(whole, 8 * rows, 8):
            store(target + at, load_word(first + at) ^ load_word(second + at))
