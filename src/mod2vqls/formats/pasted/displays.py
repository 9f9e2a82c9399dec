"""What consoles do to a matrix: dots for zeros, prompts, and blocks of columns."""

import re
from itertools import pairwise, takewhile
from typing import TypeAlias

import numpy as np

from mod2vqls.errors import InputError
from mod2vqls.formats.parsed import Options, Parsed
from mod2vqls.formats.table import delimited
from mod2vqls.formats.table.layout import read_table

_Lines: TypeAlias = list[tuple[int, str]]

_COLUMN_BLOCK = re.compile(r"\s*Columns? ([0-9]{1,9})(?: (?:through|and) [0-9]+)?:?\s*")
_R_HEADER = re.compile(r"(?:\s*+\[,[0-9]{1,9}\])++\s*")
_R_LABEL = re.compile(r"\s*\[([0-9]+),\]")
_DOTTED = re.compile(r"(\s*+(?:\[[0-9]+,\])?)([\[\]|.1 \t]*+)")
_PROMPT = re.compile(r"\s*(?:>|>>|gap>|julia>)(?:\s|$)")
_JULIA_SIZE = re.compile(r"\s*([0-9]{1,9})[×x]([0-9]{1,9}) \S*(?:Matrix|Array).*:\s*")


def without_dress(lines: list[str]) -> list[str]:
    """The same lines, with zeros for dots, and without the commands around a displayed matrix."""
    head = [line for line in lines[:200] if line.strip()]
    if any("⋅" in line or "·" in line for line in lines):
        lines = [
            re.sub(r"(?<![^\s\[])[⋅·](?![^\s\]])", "0", line) if _is_sparse_row(line) else line
            for line in lines
        ]
    if any(
        _R_HEADER.fullmatch(line) or _JULIA_SIZE.fullmatch(line) or "Display(" in line
        for line in head
    ):
        lines = _without_commands(lines)
    return _with_zeros(lines) if any("." in line for line in lines) else lines


def wrapped(filled: _Lines) -> Parsed | None:
    """Join the blocks in which MATLAB, Octave and R print a wide matrix, if there are several."""
    for title in (_COLUMN_BLOCK, _R_HEADER):
        starts = [i for i, (_, line) in enumerate(filled) if title.fullmatch(line)]
        if len(starts) > 1:
            return _side_by_side([filled[i:j] for i, j in pairwise([*starts, len(filled)])])
    return None


def _is_sparse_row(line: str) -> bool:
    return not re.search(r"[^\s\[\]⋅·0-9.-]", re.sub("true|false", "", line))


def _without_commands(lines: list[str]) -> list[str]:
    """Those above and below the rows go. One between rows parts two matrices, and is refused."""
    dress, command = [], False
    for index, line in enumerate(lines):
        command = bool(_PROMPT.match(line)) or (command and line.startswith("+ "))
        if re.search("[\u2800-\u28ff]", line) or re.match(r"\s*\[ *[0-9]+ *, *[0-9]+\] += ", line):
            raise InputError(
                "this display of a sparse matrix is not its table; print Matrix(A)", line=index + 1
            )
        if size := _JULIA_SIZE.fullmatch(line):
            _check_size(lines, index, int(size[1]), int(size[2]))
        dress.append(bool(command or size or re.match(r"\s*[0-9]+ x [0-9]+ sparse Matrix", line)))
    rows = [i for i, line in enumerate(lines) if not dress[i] and re.search("[0-9tfTF]", line)]
    if not rows:
        return lines
    return ["" if dress[i] and not rows[0] < i < rows[-1] else line for i, line in enumerate(lines)]


def _check_size(lines: list[str], title: int, rows: int, cols: int) -> None:
    below = (lines[i] for i in range(title + 1, len(lines)) if lines[i].strip())
    shown = list(takewhile(lambda line: not re.search(r"[>=×]|Matrix|Array", line), below))
    cut = any(re.search("[…⋮⋱\u2800-\u28ff]", line) for line in shown)  # Refused elsewhere.
    if not cut and (len(shown) < rows or any(len(line.split()) != cols for line in shown[:1])):
        raise InputError(f"the matrix is not {rows} x {cols}: is it truncated?", line=title + 1)


def _with_zeros(lines: list[str]) -> list[str]:
    """GAP and R print a dot for 0. Beside a real 0, a dot is rather a missing value."""
    found = [_DOTTED.fullmatch(line) for line in lines]
    rows = [match[2] for match in found if match and re.search("[.1]", match[2])]
    if any(
        not match and re.search(r"(?<![\w,])0\b", line) and not re.search("[a-z]{3}", line)
        for match, line in zip(found, lines, strict=True)
    ):
        return lines
    words = [word for row in rows for word in re.findall("[.1]+", row)]
    spaced = "." in words and all(len(word) == 1 for word in words)
    packed = (
        len(words) == len(rows) > 1 and len(set(map(len, words))) == 1 and "1" in "".join(words)
    )
    if not spaced and not (packed and any(word[0] == "." or word.count(".") > 1 for word in words)):
        return lines
    return [
        match[1] + match[2].replace(".", "0") if match else line
        for match, line in zip(found, lines, strict=True)
    ]


def _side_by_side(blocks: list[_Lines]) -> Parsed:
    plain = Options(augmented=False, header=False, labels=False, integers=True)
    parts: list[Parsed] = []
    cols = 0
    for (number, title), *lines in blocks:
        lines = [
            (n, line[label.end() :] if (label := _R_LABEL.match(line)) else line)
            for n, line in lines
        ]
        part = read_table(delimited.rows(lines, " "), plain)
        span = [int(word[:10]) for word in re.findall("[0-9]+", title)]
        rows, width = part.A.shape
        if (span[0], span[-1]) != (cols + 1, cols + width) or (parts and rows != len(parts[0].A)):
            raise InputError("this block of columns does not fit the others", line=number)
        parts.append(part)
        cols += width
    stray = next((part.stray for part in parts if part.stray), None)
    return Parsed(np.hstack([part.A for part in parts]), stray=stray)
