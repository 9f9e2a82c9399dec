"""Pack, unpack and transpose bits. Bits past the end of a packed row are always zero."""

import math

import numpy as np

from mod2vqls.gf2.simd import (
    exchange,
    load_byte,
    load_word,
    low_bits,
    prefetch,
    stack_room,
    store,
    zeros8,
)
from mod2vqls.support.jit import in_place, inlined
from mod2vqls.support.types import Bits, Indices, Words

ONE = np.uint64(1)
SQUARES = 64 * 64
"""The bytes of 64 lines."""
_room = stack_room(SQUARES)
_FEW_BITS = 1 << 16
_BITS_AT_ONCE = 1 << 18
_AHEAD = 4096
"""Bytes: a page, at whose end the CPU stops fetching ahead."""


def word_count(bits: int) -> int:
    return (bits + 63) // 64


def aligned_zeros(*shape: int, spare: int = 0) -> Words:
    """Zero words that start on a cache line."""
    size = math.prod(shape)
    buffer = np.zeros(size + spare + 7, np.uint64)
    skip = -place_of(buffer[None])[0] // 8 % 8
    return buffer[skip : skip + size].reshape(shape)


def pack(bits: Bits) -> Words:
    """Pack the last axis of an array of 0 and 1."""
    words = np.zeros((*bits.shape[:-1], word_count(bits.shape[-1])), np.uint64)
    octets = np.packbits(bits, axis=-1, bitorder="little")
    words.view(np.uint8)[..., : octets.shape[-1]] = octets
    return words


def unpack(words: Words, count: int) -> Bits:
    """The first `count` bits of the last axis."""
    octets = np.ascontiguousarray(words).view(np.uint8)
    return np.unpackbits(octets, axis=-1, count=count, bitorder="little")


def filled(bits: Bits, count: int) -> Words:
    """A block of `count` copies of one vector: a row for each bit, all ones or all zeros."""
    if count == 1:
        return bits[:, None].astype(np.uint64)
    return bits[:, None] * pack(np.ones(count, np.uint8))


def units(rows: int, places: Indices) -> Words:
    """A block of unit vectors: vector k has its one in row `places[k]`."""
    block, k = np.zeros((rows, word_count(len(places))), np.uint64), np.arange(len(places))
    block[places, k >> 6] = ONE << (k & 63).astype(np.uint64)
    return block


def identity(size: int) -> Words:
    return units(size, np.arange(size))


def block_of(vectors: Bits) -> Words:
    """From a vector a row to a block."""
    if vectors.size <= _FEW_BITS or len(vectors) == 1:
        return pack(vectors.T)
    return transposed(pack(vectors), vectors.shape[1])


def vectors_of(block: Words, count: int, out: Bits | None = None) -> Bits:
    """From a block to its first `count` vectors, a row each."""
    out = np.empty((count, len(block)), np.uint8) if out is None else out
    if out.size <= _FEW_BITS or count == 1:
        out[:] = unpack(block, count).T
        return out
    rows, step = transposed(block, count), max(1, _BITS_AT_ONCE // len(block))
    for top in range(0, count, step):
        out[top : top + step] = unpack(rows[top : top + step], len(block))
    return out


def parities(words: Words) -> Bits:
    bits: Bits = np.bitwise_count(words) & np.uint8(1)
    return bits


def transposed(rows: Words, cols: int) -> Words:
    """The packed rows of the transpose of the packed `rows`."""
    out = np.zeros((cols, word_count(len(rows))), np.uint64)
    transpose_into(rows, out)
    return out


@inlined
def bit_at(words: Words, place: int) -> bool:
    return bool(words[np.uint64(place) >> np.uint64(6)] >> np.uint64(place & 63) & ONE)


@inlined
def toggle(words: Words, place: int) -> None:
    words[np.uint64(place) >> np.uint64(6)] ^= ONE << np.uint64(place & 63)


@inlined
def transpose_lines(block: int) -> None:
    """Of 64 lines at that address, transpose each of the eight squares of bits."""
    half, mask = 32, np.uint64(0xFFFFFFFF)
    while half:
        for start in range(block, block + SQUARES, 128 * half):
            for line in range(start, start + 64 * half, 64):
                exchange(line, line + 64 * half, half, mask)
        half >>= 1
        mask ^= mask << np.uint64(half)


@in_place
def transpose_into(rows: Words, out: Words) -> None:
    """Write the transpose of packed `rows` into `out`, which has one row for each column."""
    block = _room()
    for top in range(0, len(rows), 64):
        for left in range(0, len(out), 512):
            count = min(512, len(out) - left)
            for i in range(64):
                store(block + 64 * i, zeros8())
                for w in range((count + 63) >> 6 if top + i < len(rows) else 0):
                    store(block + 64 * i + 8 * w, rows[top + i, (left >> 6) + w])
            transpose_lines(block)
            for j in range(count):
                out[left + j, top >> 6] = load_word(block + 64 * (j & 63) + 8 * (j >> 6))


@in_place
def pack_parities(octets: Bits, out: Words) -> None:
    """Pack the lowest bit of each byte of a C-ordered matrix into `out`."""
    (rows, cols), start = octets.shape, address_of(octets)
    for i in range(rows):
        for word in range(cols >> 6):
            prefetch(start + i * cols + 64 * word + _AHEAD)
            out[i, word] = low_bits(start + i * cols + 64 * word)
        if cols & 63:
            rest = start + i * cols + (cols & ~63)
            out[i, cols >> 6] = parities_at(rest, cols & 63, start + octets.size)


@inlined
def address_of(octets: Bits) -> int:
    return int(np.int64(octets.ctypes.data))


@in_place
def place_of(strips: Words) -> tuple[int, int]:
    """Their address and stride, which kernels take. NumPy's `ctypes` is six times as slow."""
    return int(np.int64(strips.ctypes.data)), strips.strides[0]


@inlined
def parities_at(address: int, count: int, end: int) -> np.uint64:
    """The lowest bits of 1 to 64 bytes. It reads on past them where that stays before `end`."""
    word = np.uint64(0)
    if address + 64 <= end:
        word = low_bits(address) & ~word >> np.uint64(64 - count)
    for j in range(count if address + 64 > end else 0):
        word |= (load_byte(address + j) & ONE) << np.uint64(j)
    return word
