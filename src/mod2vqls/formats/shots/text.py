"""The formats 01, hits and dets. A batch that is read has a row of packed bytes for each shot."""

import re
from collections.abc import Iterator
from typing import IO

import numpy as np

from mod2vqls.formats.shots.layout import Layout, wrong
from mod2vqls.support.text import counted
from mod2vqls.support.types import Bits

_HITS = re.compile(rb"(?:[0-9]{1,10}(?:,[0-9]{1,10})*)?")
_DETS = re.compile(rb"shot(?:[ \t]+[DL][0-9]{1,10})*")
_DETECTOR = re.compile(rb"D([0-9]+)")
_OBSERVABLE = re.compile(rb"L([0-9]+)")


def read(stream: IO[bytes], format: str, layout: Layout, at_once: int) -> Iterator[Bits]:
    done, rest, width = 0, b"", layout.width
    step = max(1, 2 * at_once // (width + 1))
    blank_is_a_shot = format == "hits" or (format == "01" and not width)
    while chunk := stream.read(at_once):
        *lines, rest = (
            rest + chunk if done or rest else chunk.removeprefix(b"\xef\xbb\xbf")
        ).split(b"\n")
        if len(rest) > 24 * width + at_once:
            cause = f"its line is far too long for {format}; is the file binary?"
            raise wrong(done + len(lines), cause)
        lines = [line for line in map(bytes.strip, lines) if line or blank_is_a_shot]
        for top in range(0, len(lines), step):
            yield _packed(FORMATS[format](lines[top : top + step], layout, done + top))
        done += len(lines)
    if rest := rest.strip():
        if format != "01":  # Nothing else tells a whole line from a part of one.
            raise wrong(done, "the file is truncated: its last line has no line break")
        yield _packed(
            _bit_lines([rest], layout, done, "the file is truncated: " * (len(rest) < width))
        )


def _packed(bits: Bits) -> Bits:
    return np.packbits(bits, axis=1, bitorder="little")


def _bit_lines(lines: list[bytes], layout: Layout, done: int, opening: str = "") -> Bits:
    bits = np.frombuffer(b"".join(lines), np.uint8) - np.uint8(ord("0"))
    if set(map(len, lines)) != {layout.width} or bits.max(initial=0) > 1:
        for shot, line in enumerate(lines, done):
            if stray := line.strip(b"01")[:1]:
                cause = f"it holds {stray.decode('latin-1')!a}, not 0 or 1; see --in-format"
                raise wrong(shot, cause)
            if len(line) != layout.width:
                cause = f"it has {len(line):,} bits, but there are {layout.contents}"
                if len(line) == layout.other().width:
                    raise layout.misfit(shot, cause)
                raise wrong(shot, opening + cause)
    return bits.reshape(len(lines), layout.width)


def _hit_lines(lines: list[bytes], layout: Layout, done: int) -> Bits:
    bits = np.zeros((len(lines), layout.width), np.uint8)
    for row, line in enumerate(lines):
        if not _HITS.fullmatch(line):
            raise wrong(done + row, "its line is not like '0,5'; see --in-format")
        hits = [int(hit) for hit in line.split(b",") if hit]
        if (last := max(hits, default=-1)) >= layout.width:
            raise layout.misfit(done + row, f"it names bit {last}, past the {layout.contents}")
        if len(set(hits)) < len(hits):
            raise wrong(done + row, "it names a bit twice")
        bits[row, hits] = 1
    return bits


def _detector_lines(lines: list[bytes], layout: Layout, done: int) -> Bits:
    """Stim may list observables unasked. Unless the layout has them, they are left out."""
    bits = np.zeros((len(lines), layout.width), np.uint8)
    detectors, observables = np.split(bits, [layout.detectors], axis=1)
    kinds = [(_DETECTOR, "D", "detector", detectors), (_OBSERVABLE, "L", "observable", observables)]
    for row, line in enumerate(lines):
        if not _DETS.fullmatch(line):
            raise wrong(done + row, "its line is not like 'shot D0 D5'; see --in-format")
        for pattern, letter, noun, part in kinds[: 1 + layout.appended]:
            fired = list(map(int, pattern.findall(line)))
            if (last := max(fired, default=-1)) >= part.shape[1]:
                exist = counted(part.shape[1], noun)
                raise wrong(done + row, f"it names {letter}{last}, but the model has {exist}")
            if len(set(fired)) < len(fired):
                raise wrong(done + row, f"it names {'an' if letter == 'L' else 'a'} {noun} twice")
            part[row, fired] = 1
    return bits


FORMATS = {"01": _bit_lines, "hits": _hit_lines, "dets": _detector_lines}


def encode(bits: Bits, format: str, letter: str) -> bytes:
    """A shot a row. In dets, `letter` says what its bits are."""
    if format == "01":
        return np.pad(bits + ord("0"), ((0, 0), (0, 1)), constant_values=ord("\n")).tobytes()
    opening, mark = ("shot", f" {letter}") if format == "dets" else ("", ",")
    lines = [opening] * len(bits)
    for shot, bit in np.argwhere(bits).tolist():
        lines[shot] += f"{mark}{bit}"
    return "".join(f"{line.lstrip(',')}\n" for line in lines).encode()
