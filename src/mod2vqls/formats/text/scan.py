"""Read lines of numbers in one pass."""

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mod2vqls.errors import InputError
from mod2vqls.formats.text.kernels import bind
from mod2vqls.formats.text.lines import LARGE, NUMBER, shown, whole_number
from mod2vqls.support.types import Indices

MARK = -(2**31)
"""The value that stands for one of `scan`'s `marks`."""

# The kinds of byte; a digit's kind is its value.
_SPACE, _NEWLINE, _COMMENT, _OPENING_COMMENT, _MARK, _OTHER = range(16, 22)
_WORD = re.compile(rb"\S+")
_BLOCK = 2**20


@dataclass(frozen=True)
class Numbers:
    """The numbers of a text, in order, and the lines that they stand on."""

    text: bytes
    values: NDArray[np.int32]
    ends: NDArray[np.int32]
    """For each line from `first_line`, how many values stand on it or before it."""
    first_line: int
    stop: InputError | None
    """Why the scan ended before the text did."""

    def complete(self) -> "Numbers":
        if self.stop is not None:
            raise self.stop
        return self

    def quoting(self, text: bytes) -> "Numbers":
        """Let errors quote `text`, of which the scanned one was a line-by-line rewrite."""
        return replace(self, text=text)

    def lines(self, indices: Any) -> Indices:
        return np.asarray(np.searchsorted(self.ends, indices, "right") + self.first_line)

    def error(self, index: Any, message: str) -> InputError:
        """An error that names and quotes the line of the value at `index`."""
        line = int(self.lines(index))
        start, left = 0, line - 1
        while (skipped := self.text.count(b"\n", start, start + _BLOCK)) < left:
            start, left = start + _BLOCK, left - skipped
            if start > len(self.text):
                return InputError(message, line=line)
        for _ in range(left):
            start = self.text.find(b"\n", start) + 1
        quoted = shown(self.text[start : start + 160].partition(b"\n")[0])
        return InputError(f"{message}: {quoted}", line=line)

    def table(self, width: int, what: str) -> NDArray[np.int32]:
        """The values as rows; every line that has any must have `width`."""
        counts = np.diff(self.ends, prepend=np.int32(0))
        wrong = (counts != width) & (counts != 0)
        if wrong.any():
            raise self.error(self.ends[wrong.argmax()] - 1, f"expected {what}")
        return self.values.reshape(-1, width)


def scan(
    text: bytes,
    start: int = 0,
    *,
    comments: bytes = b"",
    opening_comments: bytes = b"",
    marks: bytes = b"",
    spaces: bytes = b"",
    base: int = 10,
) -> Numbers:
    """Read numbers from offset `start` until the text ends or holds something else.

    `comments` hide the rest of a line. `opening_comments` and `marks` count only where a record
    may open: first on a line, or after a zero.
    """
    kinds = np.full(256, _OTHER, np.uint8)
    for digit in range(base):
        kinds[ord(f"{digit:x}")] = kinds[ord(f"{digit:X}")] = digit
    for members, kind in (
        (b" \t\v\f" + spaces, _SPACE),
        (b"\n", _NEWLINE),
        (comments, _COMMENT),
        (opening_comments, _OPENING_COMMENT),
        (marks, _MARK),
    ):
        for member in members:
            kinds[member] = kind
    if not text.endswith(b"\n"):
        text += b"\n"  # Ends every loop of the kernel.
    array = np.frombuffer(text, np.uint8)
    blocks = range(start, len(text), _BLOCK)
    newlines = sum(int(np.count_nonzero(array[at : at + _BLOCK] == 10)) for at in blocks)
    values = np.empty((len(text) - start) // (1 if marks else 2) + 1, np.int32)
    ends = np.zeros(newlines + 2, np.int32)  # ends[0] stays 0: nothing precedes the first line.
    advance = bind(_advance, len(text) - start, array, kinds, base, values, ends)

    first_line = text.count(b"\n", 0, start) + 1
    at, count, line, stop = start, 0, 0, None
    while True:
        at, count, line = advance(at, count, line)
        if (match := _WORD.match(text, at)) is None:
            break
        word = match[0].decode(errors="replace")
        try:
            if base != 10:
                raise InputError(f"{shown(word)} is not hexadecimal", line=first_line + line)
            if count == ends[line] and not NUMBER.match(word):
                quoted = shown(text[at : text.find(b"\n", at)])
                raise InputError(f"unknown kind of line: {quoted}", line=first_line + line)
            values[count] = whole_number(word, first_line + line)
        except InputError as error:
            stop = error
            break
        at, count = match.end(), count + 1
    ends[line + 1] = count
    return Numbers(text, values[:count], ends[1 : line + 2], first_line, stop)


def _advance(
    text: Any, kinds: Any, base: int, values: Any, ends: Any, at: int, count: int, line: int
) -> tuple[int, int, int]:
    """Store plain integers, also as 1.0 or 1.00e+00; return at any other word, or at the end."""
    size = len(text)
    while at < size:
        start = at
        byte = text[at]
        kind = kinds[byte]
        negative = byte == 45
        if negative:
            at += 1
            kind = kinds[text[at]]
        if kind < 16:
            value = 0
            while kind < 16:
                value = value * base + kind if value < 100_000_000 else LARGE + (kind & 1)
                at += 1
                kind = kinds[text[at]]
            if kind > _COMMENT:
                if text[at] == 46 and base == 10:
                    at += 1
                    while text[at] == 48:
                        at += 1
                    if text[at] | 32 == 101 and text[at + 1] == 43 and text[at + 2] == 48:
                        at += 2
                        while text[at] == 48:
                            at += 1
                kind = kinds[text[at]]
                if kind < _SPACE or kind > _COMMENT:
                    return start, count, line
            values[count] = -value if negative else value
            count += 1
        elif negative:
            return start, count, line
        if kind == _SPACE:
            at += 1
        elif kind == _NEWLINE:
            at += 1
            line += 1
            ends[line] = count
        elif kind == _OTHER or (kind != _COMMENT and count > ends[line] and values[count - 1]):
            return start, count, line
        elif kind == _MARK:
            values[count] = MARK
            count += 1
            at += 1
        else:
            while text[at] != 10:
                at += 1
    return at, count, line
