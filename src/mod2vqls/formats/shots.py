"""Stim's formats for many shots, read and written a batch at a time: 01, b8 and dets."""

import re
from collections.abc import Iterator
from typing import IO

import numpy as np

from mod2vqls.errors import InputError
from mod2vqls.gf2.matrix import Dense, Matrix
from mod2vqls.support.types import Bits

_BYTES_AT_ONCE = 1 << 22
_DETS = re.compile(rb"shot(?:[ \t]+[DL][0-9]{1,10})*")
_DETECTOR = re.compile(rb"D([0-9]+)")


def read_shots(stream: IO[bytes], format: str, width: int) -> Iterator[Matrix]:
    """Batches of shots of `width` bits, a row each. An error names its shot, counted from 1."""
    if format == "b8":
        yield from _read_packed(stream, width)
        return
    done, rest = 0, b""
    step = max(1, 2 * _BYTES_AT_ONCE // (width + 1))
    while chunk := stream.read(_BYTES_AT_ONCE):
        *lines, rest = (
            rest + chunk if done or rest else chunk.removeprefix(b"\xef\xbb\xbf")
        ).split(b"\n")
        if len(rest) > 24 * width + _BYTES_AT_ONCE:
            raise _wrong(
                done + len(lines), f"its line is far too long for {format}; is the file b8?"
            )
        lines = [line for line in map(bytes.strip, lines) if line or (format == "01" and not width)]
        for top in range(0, len(lines), step):
            yield _PARSERS[format](lines[top : top + step], width, done + top)
        done += len(lines)
    if rest := rest.strip():
        if format == "dets":  # Nothing else tells a whole line from a part of one.
            raise _wrong(done, "the file is truncated: its last line has no line break")
        yield _bit_lines([rest], width, done, "the file is truncated: " * (len(rest) < width))


def _read_packed(stream: IO[bytes], width: int) -> Iterator[Matrix]:
    size, done = (width + 7) // 8, 0
    if not size:
        raise InputError("b8 cannot hold shots of no bits")
    while chunk := stream.read(size * max(1, _BYTES_AT_ONCE // 4 // size)):
        shots, extra = divmod(len(chunk), size)
        octets = np.frombuffer(chunk, np.uint8, shots * size).reshape(shots, size)
        for shot in np.flatnonzero(octets[:, -1] >> (width - 1) % 8 > 1)[:1].tolist():
            raise _wrong(
                done + shot, f"it has a bit past the {width:,} detectors; is the width right?"
            )
        if extra:
            cause = f"the file is truncated, or of another width: it has {extra} of {size:,} bytes"
            raise _wrong(done + shots, cause)
        yield Dense.from_packed(octets, width)
        done += shots


def _bit_lines(lines: list[bytes], width: int, done: int, opening: str = "") -> Matrix:
    bits = np.frombuffer(b"".join(lines), np.uint8) - np.uint8(ord("0"))
    if set(map(len, lines)) != {width} or bits.max(initial=0) > 1:
        for shot, line in enumerate(lines, done):
            if stray := line.strip(b"01")[:1]:
                raise _wrong(
                    shot, f"it holds {stray.decode('latin-1')!a}, not 0 or 1; see --in-format"
                )
            if len(line) != width:
                raise _wrong(
                    shot, f"{opening}it has {len(line):,} bits, but there are {width:,} detectors"
                )
    return Dense.from_bytes(bits.reshape(len(lines), width))


def _detector_lines(lines: list[bytes], width: int, done: int) -> Matrix:
    """Observables that Stim has listed beside the detectors are left out."""
    bits = np.zeros((len(lines), width), np.uint8)
    for row, line in enumerate(lines):
        if not _DETS.fullmatch(line):
            raise _wrong(done + row, "its line is not like 'shot D0 D5'; see --in-format")
        fired = list(map(int, _DETECTOR.findall(line)))
        if max(fired, default=-1) >= width:
            raise _wrong(done + row, f"it names D{max(fired)}, but there are {width:,} detectors")
        if len(set(fired)) < len(fired):
            raise _wrong(done + row, "it names a detector twice")
        bits[row, fired] = 1
    return Dense.from_bytes(bits)


_PARSERS = {"01": _bit_lines, "dets": _detector_lines}


def _wrong(before: int, cause: str) -> InputError:
    return InputError(f"shot {before + 1}: {cause}")


def shot_bytes(bits: Bits, format: str, letter: str) -> bytes:
    """A batch, a shot a row. In dets, `letter` says what its bits are."""
    if format == "b8":
        return np.packbits(bits, axis=1, bitorder="little").tobytes()
    if format == "01":
        return np.pad(bits + ord("0"), ((0, 0), (0, 1)), constant_values=ord("\n")).tobytes()
    lines = ["shot"] * len(bits)
    for shot, bit in np.argwhere(bits).tolist():
        lines[shot] += f" {letter}{bit}"
    return "".join(f"{line}\n" for line in lines).encode()
