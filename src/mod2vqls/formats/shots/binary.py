"""The formats b8, ptb64 and r8. A batch that is read has a row of packed bytes for each shot."""

import warnings
from collections.abc import Iterator
from typing import IO

import numpy as np

from mod2vqls.errors import InputError, InputWarning
from mod2vqls.formats.shots.alignment import looks_misaligned
from mod2vqls.formats.shots.layout import Layout
from mod2vqls.support.types import Bits

GROUP = 64
"""ptb64 has a word for each bit of so many shots."""
_LONG_RUN = 255
"""In r8 a byte counts the zeros before a one, but this byte has no one after it."""


def read(stream: IO[bytes], format: str, layout: Layout, at_once: int) -> Iterator[Bits]:
    if format == "r8":
        return _read_runs(stream, layout, max(1, at_once // 64))
    return _read_packed(stream, format, layout, at_once // 4)


def _unit(format: str, layout: Layout) -> int:
    """The bytes of a shot, or of a group."""
    return (layout.width + 7) // 8 if format == "b8" else 8 * layout.width


def _read_packed(stream: IO[bytes], format: str, layout: Layout, at_once: int) -> Iterator[Bits]:
    size, done = _unit(format, layout), 0
    if not size:
        raise InputError(f"{format} cannot hold shots of no bits")
    step = size * max(1, at_once // size)
    while chunk := stream.read(step):
        units, extra = divmod(len(chunk), size)
        octets = np.frombuffer(chunk, np.uint8, units * size).reshape(units, size)
        if format == "ptb64":
            octets = _ungrouped(octets, layout.width)
        for shot in np.flatnonzero(octets[:, -1] >> (layout.width - 1) % 8 > 1)[:1].tolist():
            raise layout.misfit(done + shot, f"it has a bit past the {layout.contents}")
        if extra:
            cause = f"the file is truncated, or of another width: it has {extra} of {size:,} bytes"
            raise layout.misfit(done + len(octets), cause)
        if not done:
            _check_alignment(chunk, format, layout, whole=len(chunk) < step)
        yield octets
        done += len(octets)


def _check_alignment(chunk: bytes, format: str, layout: Layout, *, whole: bool) -> None:
    other = _unit(format, layout.other())
    if other in (0, _unit(format, layout)) or (whole and len(chunk) % other):
        return
    if looks_misaligned(np.frombuffer(chunk, np.uint8), format, layout):
        message = (
            f"the shots look misaligned: by how often each should fire, they hold "
            f"{layout.other().contents}; {layout.advice}"
        )
        warnings.warn(message, InputWarning, stacklevel=2)


def _ungrouped(groups: Bits, width: int) -> Bits:
    bits = np.unpackbits(groups, axis=1, bitorder="little").reshape(len(groups), width, GROUP)
    return np.packbits(bits.transpose(0, 2, 1).reshape(-1, width), axis=1, bitorder="little")


def _read_runs(stream: IO[bytes], layout: Layout, at_once: int) -> Iterator[Bits]:
    """Each shot ends in a one that is no part of it."""
    width, done, rest = layout.width, 0, b""
    while chunk := stream.read(at_once):
        runs = np.frombuffer(rest + chunk, np.uint8)
        has_one = runs != _LONG_RUN
        reached = np.cumsum(runs.astype(np.int64) + has_one)
        shots, places = np.divmod(reached[has_one] - 1, width + 1)
        ended = shots[places == width]
        count = int(np.count_nonzero(ended == np.arange(len(ended))))
        if reached[-1] > count * (width + 1) + width:
            raise layout.misfit(done + count, f"its runs go past the {layout.contents}")
        ones = (shots < count) & (places < width)
        octets = np.zeros((count, (width + 7) // 8), np.uint8)
        bits = (1 << places[ones] % 8).astype(np.uint8)
        np.bitwise_or.at(octets, (shots[ones], places[ones] // 8), bits)
        if count:
            yield octets
        done, rest = done + count, runs[reached > count * (width + 1)].tobytes()
    if rest:
        raise layout.misfit(done, "the file is truncated, or of another width")


def encode(bits: Bits, format: str) -> bytes:
    """A shot a row; for ptb64, whole groups."""
    if format == "b8":
        return np.packbits(bits, axis=1, bitorder="little").tobytes()
    if format == "ptb64":
        groups = bits.reshape(len(bits) // GROUP, GROUP, bits.shape[1]).transpose(0, 2, 1)
        return np.packbits(groups, axis=2, bitorder="little").tobytes()
    ones = np.flatnonzero(np.pad(bits, ((0, 0), (0, 1)), constant_values=1))
    long_runs, last = np.divmod(np.diff(ones, prepend=-1) - 1, _LONG_RUN)
    runs = np.full(len(ones) + int(long_runs.sum()), _LONG_RUN, np.uint8)
    runs[np.cumsum(long_runs + 1) - 1] = last
    return runs.tobytes()
