"""Stim's six formats for many shots, read and written a batch at a time."""

from collections.abc import Iterator
from typing import IO, NamedTuple

import numpy as np

from mod2vqls.errors import InputError
from mod2vqls.formats.shots import binary, text
from mod2vqls.formats.shots.layout import Layout
from mod2vqls.gf2.matrix import Dense
from mod2vqls.support.types import Bits

_BYTES_AT_ONCE = 1 << 22


class Batch(NamedTuple):
    detectors: Dense
    """A row for each shot."""
    observables: Bits
    """The same; without columns unless they are appended."""


def read_shots(stream: IO[bytes], format: str, layout: Layout) -> Iterator[Batch]:
    """An error names its shot, counted from 1."""
    read = text.read if format in text.FORMATS else binary.read
    whole, spare = divmod(layout.detectors, 8)
    for octets in read(stream, format, layout, _BYTES_AT_ONCE):
        detectors = Dense.from_packed(octets[:, : whole + bool(spare)], layout.detectors)
        rest = np.unpackbits(octets[:, whole:], axis=1, bitorder="little")
        yield Batch(detectors, rest[:, spare : layout.width - 8 * whole])


class ShotWriter:
    """In dets, `letter` says what the bits are."""

    def __init__(self, stream: IO[bytes], format: str, letter: str) -> None:
        self._stream, self._format, self._letter = stream, format, letter
        self._group = binary.GROUP if format == "ptb64" else 1
        self._waiting: Bits | None = None
        self._shots = 0

    def write(self, bits: Bits) -> None:
        """A shot a row."""
        self._shots += len(bits)
        if self._waiting is not None and len(self._waiting):
            bits = np.vstack([self._waiting, bits])
        bits, self._waiting = np.split(bits, [len(bits) - len(bits) % self._group])
        if self._format in text.FORMATS:
            self._stream.write(text.encode(bits, self._format, self._letter))
        else:
            self._stream.write(binary.encode(bits, self._format))

    def finish(self) -> None:
        check_count(self._shots, self._format)


def check_count(shots: int, format: str) -> None:
    if format == "ptb64" and shots % binary.GROUP:
        raise InputError(
            f"ptb64 holds shots in groups of {binary.GROUP}, but there are {shots:,}; write b8"
        )
