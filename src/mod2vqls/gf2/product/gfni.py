"""The product kernel for CPUs with GFNI and AVX-512.

One `vgf2p8affineqb` multiplies eight pairs of 8 x 8 bit blocks. A tile of 32 rows by 256 columns
stays in sixteen registers for the whole inner dimension. Nothing here is compiled or loaded until
`product` has seen the CPU's features.
"""

from typing import Any

import numpy as np
from llvmlite import ir

from mod2vqls.gf2.bits import address_of
from mod2vqls.gf2.simd import (
    BYTES,
    LINE,
    any_bit,
    declared,
    either,
    emitter,
    instruction,
    load,
    load_word,
    prefetch,
    shuffled,
    splat,
    store,
    xor,
    zeros8,
)
from mod2vqls.support.jit import compiled, inlined

_BAND = 4096
"""Rows of the left factor that are packed at once, for the second-level cache."""
_ANTIDIAGONAL = np.uint64(0x0102040810204080)


@instruction
def _affine(_: Any, vectors: Any, blocks: Any) -> Any:
    def emit(builder: Any, x: Any, matrix: Any) -> Any:
        kind = ir.FunctionType(BYTES, [BYTES, BYTES, ir.IntType(8)])
        affine = declared(builder.module, kind, "llvm.x86.vgf2p8affineqb.512")
        operands = builder.bitcast(x, BYTES), builder.bitcast(matrix, BYTES), ir.IntType(8)(0)
        return builder.bitcast(builder.call(affine, operands), LINE.llvm)

    return LINE(LINE, LINE), emitter(emit)


def _byte_shuffle(order: list[int]) -> Any:
    def emit(builder: Any, line: Any) -> Any:
        return builder.bitcast(shuffled(builder, builder.bitcast(line, BYTES), order), LINE.llvm)

    return instruction(lambda _, line: (LINE(LINE), emitter(emit)))


# Eight rows of a strip to eight 8 x 8 blocks, and back; the same with each block upside down.
_blocks = _byte_shuffle([8 * row + block for block in range(8) for row in range(8)])
_flipped_blocks = _byte_shuffle([8 * (7 - row) + block for block in range(8) for row in range(8)])


@inlined
def _load_rows(address: int, rows: int, spare: int) -> Any:
    """Up to eight rows of a strip, padded with zeros by way of the line at `spare`."""
    if rows >= 8:
        return load(address)
    store(spare, zeros8())
    for i in range(rows):
        store(spare + 8 * i, load_word(address + 8 * i))
    return load(spare)


@inlined
def _add_rows(address: int, rows: int, spare: int, blocks: Any) -> None:
    if rows >= 8:
        store(address, xor(load(address), _blocks(blocks)))
    elif rows > 0:
        store(spare, _blocks(blocks))
        for i in range(rows):
            store(address + 8 * i, load_word(address + 8 * i) ^ load_word(spare + 8 * i))


@inlined
def _add_strip(address: int, rows: int, spare: int, a: Any, b: Any, c: Any, d: Any) -> None:
    _add_rows(address, rows, spare, a)
    _add_rows(address + 64, rows - 8, spare, b)
    _add_rows(address + 128, rows - 16, spare, c)
    _add_rows(address + 192, rows - 24, spare, d)


@inlined
def _four(address: int) -> Any:
    return load(address), load(address + 64), load(address + 128), load(address + 192)


@inlined
def _step(sums: Any, left: int, even: Any, odd: Any) -> Any:
    """Add 16 inner indices' worth of products to the sums of eight rows."""
    u, v = splat(load_word(left)), splat(load_word(left + 8))
    return (
        xor(sums[0], xor(_affine(u, even[0]), _affine(v, odd[0]))),
        xor(sums[1], xor(_affine(u, even[1]), _affine(v, odd[1]))),
        xor(sums[2], xor(_affine(u, even[2]), _affine(v, odd[2]))),
        xor(sums[3], xor(_affine(u, even[3]), _affine(v, odd[3]))),
    )


@compiled
def multiply(
    out: tuple[int, int],
    left: tuple[int, int],
    right: tuple[int, int],
    rows: int,
    depth: int,
    width: int,
) -> None:
    """out += left @ right, on strips given as (address, bytes from one strip to the next)."""
    tiles = (min(_BAND, rows) + 31) // 32
    scratch = np.empty(8 * (16 + 256 * depth + (32 * depth + 1) * tiles), np.uint8)
    spare = (address_of(scratch) + 63) & ~63
    for top in range(0, rows, _BAND):
        band_out, band_left = (out[0] + 8 * top, out[1]), (left[0] + 8 * top, left[1])
        _multiply_band(band_out, band_left, right, min(_BAND, rows - top), depth, width, spare)
    scratch[0] = 0  # Keeps the buffer alive: above, only its address is in use.


@inlined
def _multiply_band(
    out: tuple[int, int],
    left: tuple[int, int],
    right: tuple[int, int],
    rows: int,
    depth: int,
    width: int,
    spare: int,
) -> None:
    tiles = (rows + 31) // 32
    packed_right = spare + 64
    packed_left = packed_right + 2048 * depth
    live = packed_left + 256 * depth * tiles

    for tile in range(tiles):
        seen = zeros8()
        for group in range(4):
            top = 32 * tile + 8 * group
            for k in range(depth):
                line = _load_rows(left[0] + k * left[1] + 8 * top, rows - top, spare)
                seen = either(seen, line)
                store(packed_left + 256 * (tile * depth + k) + 64 * group, _blocks(line))
        store(live + 8 * tile, np.uint64(any_bit(seen)))

    for first in range(0, width, 4):
        strips = min(4, width - first)
        seen = zeros8()
        for j in range(4):
            for k in range(8 * depth):
                line = load(right[0] + (first + j) * right[1] + 64 * k) if j < strips else zeros8()
                seen = either(seen, line)
                turned = _affine(splat(_ANTIDIAGONAL), _flipped_blocks(line))
                store(packed_right + 256 * k + 64 * j, turned)
        if not any_bit(seen):
            continue
        for tile in range(tiles):
            if not load_word(live + 8 * tile):
                continue
            zero = zeros8()
            a = b = c = d = (zero, zero, zero, zero)
            at = packed_left + 256 * depth * tile
            target, height = out[0] + first * out[1] + 256 * tile, rows - 32 * tile
            for k in range(depth):
                prefetch(target + (k & 3) * out[1] + 128 * (k >> 2))
                prefetch(target + (k & 3) * out[1] + 128 * (k >> 2) + 64)
                for j in range(4):
                    prefetch(at + 256 * depth + 64 * j)
                    lines = packed_right + 2048 * k + 512 * j
                    even, odd = _four(lines), _four(lines + 256)
                    a = _step(a, at + 16 * j, even, odd)
                    b = _step(b, at + 16 * j + 64, even, odd)
                    c = _step(c, at + 16 * j + 128, even, odd)
                    d = _step(d, at + 16 * j + 192, even, odd)
                at += 256
            _add_strip(target, height, spare, a[0], b[0], c[0], d[0])
            if strips > 1:
                _add_strip(target + out[1], height, spare, a[1], b[1], c[1], d[1])
            if strips > 2:
                _add_strip(target + 2 * out[1], height, spare, a[2], b[2], c[2], d[2])
            if strips > 3:
                _add_strip(target + 3 * out[1], height, spare, a[3], b[3], c[3], d[3])
