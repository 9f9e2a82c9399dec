"""Dense text: a row a line, as people type it, spreadsheets save it and programs print it."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from mod2vqls.errors import InputError
from mod2vqls.formats.limits import check_line_count
from mod2vqls.formats.parsed import Options, Parsed
from mod2vqls.formats.pasted import printed
from mod2vqls.formats.table import delimited
from mod2vqls.formats.table.layout import read_table
from mod2vqls.formats.text.lines import check_field
from mod2vqls.inputs.coerce import as_vector
from mod2vqls.system import System

_IGNORED = re.compile(
    r"""(?x) \s*+ (?:
      \#(?![A-Z/0]+[!?]|N/A|\#{3,}\s*[,;\t]) | % | //     # A comment, but no spreadsheet's error.
    | ``` | (?:import|from)\ [a-z][\w.]*(?:$|\ (?:as|import)\ )               # Around pasted code.
    | sep=.$ | \[[0-9]+\ rows\ x\ [0-9]+\ columns\] | (?:Name:.*)?dtype:\ \w+$  # Excel and pandas.
    | (?=.*(?:---|===|──))[-+=|:\s\[\]─┼]*$ )                                 # A rule.
    """
)
_REMARK = re.compile(r"\s(?:[#%]\s|//).*")
_LATEX = re.compile(
    r"\\(?:begin|end)\{\w+\*?\}(?:\{[lcr|]+\})?|\\(?:left|right).|\\hline|\\[][]|[$&]"
)
_ENTRY_LIST = re.compile(r"\s*\([0-9]+, ?[0-9]+\)\s+(?:->\s+)?[-0-9T]|<.*(?:sparse|Sparse)")
_COLUMN_BLOCK = re.compile(r"\s*Columns? ([0-9]{1,9})(?: (?:through|and) [0-9]+)?:?\s*")
_DECLARED_FIELD = re.compile(r"Finite Field (?:in \w+ )?of size ([0-9^]+)")
_B_OPENS = re.compile(r"(?i)\s*+(?:>+\s*|sage: )?(?:b|rhs)\s*+(?::?=|<-)")
_CELLS_PER_BLOCK = 2**20


def parse(data: bytes, options: Options) -> Parsed:
    options = replace(options, integers=options.format in ("dense", "csv") and _several(data))
    check_line_count(data)
    text = data.decode(errors="replace")
    if "\\begin{" in text:
        text = _LATEX.sub(" ", re.sub(r"\\\\[ \t]*\n?", "\n", text))
    lines = [_content(number, line) for number, line in enumerate(text.split("\n"), 1)]
    if '"' in text:
        delimited.join_quoted(lines)
    del text
    openings = [(i, found) for i, line in enumerate(lines) if (found := _B_OPENS.match(line))]
    if not openings:
        return _matrix(lines, options)
    first, opening = openings[0]
    below = [""] * first + [lines[first][opening.end() :], *lines[first + 1 :]]
    if not options.vector and not any(re.search("[0-9]", line) for line in lines[:first]):
        return _matrix(lines, options)  # The matrix itself is called B.
    b = _matrix(below, Options(augmented=False, vector=True))
    if options.vector:
        return b
    parsed = _matrix(lines[:first], replace(options, augmented=False))
    try:
        parsed.b = as_vector(b.A, len(parsed.A))
    except InputError as error:
        raise InputError(str(error), line=first + 1) from None
    return parsed


def dump(system: System, options: Options) -> Iterator[bytes]:
    rows, cols = system.A.shape
    if not rows or not cols:
        raise InputError(f"dense text cannot hold a {rows} x {cols} matrix; write Matrix Market")
    format = str(options.format)
    separator = {"dense": " ", "csv": ",", "bits": ""}[format]
    names = list(system.names or ())
    if format == "csv" and system.b is not None:  # A spreadsheet has no use for a bar.
        names = names or [f"x{j}" for j in range(cols)]
        names.append("rhs" if {"a", "b", "c"} & {name.lower() for name in names} else "b")
    if names:
        yield _header(names, separator)
    ending = np.frombuffer(b"\n", np.uint8)
    if system.b is not None:
        ending = np.frombuffer(b",0\n" if format == "csv" else b" | 0\n", np.uint8)
    step = 1 + len(separator)
    width = step * (cols - 1) + 1
    height = max(1, _CELLS_PER_BLOCK // cols)
    for start in range(0, rows, height):
        block = system.A[start : start + height]
        out = np.full((block.shape[0], width + len(ending)), ord(separator or " "), np.uint8)
        out[:, :width:step] = (block if isinstance(block, np.ndarray) else block.toarray()) + 48
        out[:, width:] = ending
        if system.b is not None:
            out[:, -2] += system.b[start : start + height]
        yield out.tobytes()


def _matrix(lines: list[str], options: Options) -> Parsed:
    text = "\n".join(lines)
    if (start := printed.find(text)) is not None:
        return printed.parse(text, start, options)
    del text
    filled = [(number, line) for number, line in enumerate(lines, 1) if line.strip()]
    if len(filled) == 1:
        filled = delimited.one_line_rows(*filled[0], options.vector)
    if options.vector and len(filled) > 1 and _is_decimal_column(filled):
        return read_table(delimited.rows(filled, " "), options)
    blocks = [i for i, (_, line) in enumerate(filled) if _COLUMN_BLOCK.fullmatch(line)]
    if len(blocks) > 1:
        return _side_by_side([filled[i:j] for i, j in pairwise([*blocks, len(filled)])])
    return read_table(delimited.rows(filled), options)


def _header(names: list[str], separator: str) -> bytes:
    """The apostrophe keeps a spreadsheet from running a name as a formula."""
    line = io.StringIO()
    cells = ["'" + name if name.lstrip()[:1] in "=+-@'#%" else name for name in names]
    csv.writer(line, delimiter=separator, lineterminator="\n").writerow(cells)
    return line.getvalue().encode()


def _several(data: bytes) -> bool:
    """Whether some line has several numbers: in a single column, 110 is always three bits."""
    return re.search(rb"[0-9]\"?[ \t,;]+\"?-?[0-9]", data) is not None


def _content(number: int, line: str) -> str:
    """The line without its comments."""
    if not line[:1].isdigit():
        if _IGNORED.match(line):
            return ""
        if _ENTRY_LIST.match(line):
            raise InputError(
                "a printed sparse matrix does not give every entry; save it as .npz or "
                "Matrix Market, or print it dense",
                line=number,
            )
    if "Finite" in line and (field := _DECLARED_FIELD.search(line)):
        check_field(field[1], number)
    return _REMARK.sub("", line) if "#" in line or "%" in line or "//" in line else line


def _is_decimal_column(lines: list[tuple[int, str]]) -> bool:
    return all(re.fullmatch(r"\s*-?[0-9]+,0+\s*", line) for _, line in lines[1:])


def _side_by_side(blocks: list[list[tuple[int, str]]]) -> Parsed:
    """Join the blocks 'Columns 1 through 13', ... in which MATLAB prints a wide matrix."""
    plain = Options(augmented=False, header=False, labels=False, integers=True)
    parts: list[np.typing.NDArray[np.uint8]] = []
    cols = 0
    for (number, title), *lines in blocks:
        part = read_table(delimited.rows(lines, " "), plain).A
        span = [int(word[:10]) for word in re.findall("[0-9]+", title)]
        if (span[0], span[-1]) != (cols + 1, cols + part.shape[1]) or (
            parts and len(part) != len(parts[0])
        ):
            raise InputError("this block of columns does not fit the others", line=number)
        parts.append(part)
        cols += part.shape[1]
    return Parsed(np.hstack(parts))
