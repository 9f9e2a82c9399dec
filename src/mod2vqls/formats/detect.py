"""Tell a file's format from its content, by asking each format in the catalogue's order."""

from collections.abc import Iterator
from typing import Any

from mod2vqls.formats.catalogue import DEFAULT, FORMATS
from mod2vqls.formats.sample import Sample


def binary_format(data: bytes) -> str | None:
    return _recognised(Sample(data), binary=True)


def text_format(text: bytes, expected: str | None = None) -> str:
    """`expected` is the format of text that none recognises, if the caller's flags imply one."""
    sample = Sample(text)
    if name := _recognised(sample, binary=False) or expected:
        return name
    for _, refuse in _hooks("refuse_lookalike", binary=False):
        refuse(sample)
    return DEFAULT


def resembling(rows: list[list[int]]) -> list[str]:
    """The formats that a table with these first rows may really be in."""
    return [name for name, resembles in _hooks("resembles", binary=False) if resembles(rows)]


def _recognised(sample: Sample, binary: bool) -> str | None:
    return next((name for name, test in _hooks("recognise", binary) if test(sample)), None)


def _hooks(hook: str, binary: bool) -> Iterator[tuple[str, Any]]:
    """Each format that has the function `hook`, with it."""
    for name, format in FORMATS.items():
        if format.binary == binary and (function := getattr(format.load(), hook, None)):
            yield name, function
