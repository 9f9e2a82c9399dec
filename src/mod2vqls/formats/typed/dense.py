"""Dense text: a row a line, as people type it, spreadsheets save it and programs print it."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import takewhile

import numpy as np

from mod2vqls.errors import InputError
from mod2vqls.formats.limits import check_line_count
from mod2vqls.formats.parsed import Options, Parsed
from mod2vqls.formats.pasted import constructors, displays, latex, printed, sections
from mod2vqls.formats.table import delimited
from mod2vqls.formats.table.layout import read_table
from mod2vqls.formats.text.lines import check_field
from mod2vqls.formats.text.words import in_decimal, listed_words
from mod2vqls.inputs.coerce import as_vector
from mod2vqls.system import System

_IGNORED = re.compile(
    r"""(?x) \s*+ (?:
      \#(?![A-Z/0]+[!?]|N/A|\#{3,}\s*[,;\t]) | % | //     # A comment, but no spreadsheet's error.
    | (?:import|from)\ [a-z][\w.]*(?:$|\ (?:as|import)\ )                     # Around pasted code.
    | sep=.$ | \[[0-9]+\ rows\ x\ [0-9]+\ columns\] | (?:Name:.*)?dtype:\ \w+$  # Excel and pandas.
    | (?=.*(?:---|===|──))[-+=|:\s\[\]─┼]*$ )                                 # A rule.
    """
)
_REMARK = re.compile(r"\s(?:[#%]\s|//).*")
_ENTRY_LIST = re.compile(r"\s*\([0-9]+, ?[0-9]+\)\s+(?:->\s+)?[-0-9T]|<.*(?:sparse|Sparse)")
_DECLARED_FIELD = re.compile(r"Finite Field (?:in \w+ )?of size ([0-9^]+)")
_CELLS_PER_BLOCK = 2**20


def parse(data: bytes, options: Options) -> Parsed:
    options = replace(options, integers=options.format in ("dense", "csv") and _several(data))
    check_line_count(data)
    text = data.decode(errors="replace")
    if options.words:
        text = in_decimal(text)
    if "\\begin{" in text:
        text = latex.as_table(text)
    if "=" in text:  # 'A = [1 0; 0 1]; b = [1; 0]'.
        text = re.sub(r"(?<=[\])])[;,][ \t]*+(?=b[ \t]*:?=)", "\n", text, count=1)
    raw = text.split("\n")
    lines = [_content(number, line) for number, line in enumerate(raw, 1)]
    if '"' in text:
        delimited.join_quoted(lines)
    del text
    found = sections.find(raw, lines, options.vector)
    second = sections.stacked(raw, lines)
    options = replace(options, comments=_comments_above(raw, lines))
    del raw
    warnings = []
    if found:
        try:
            return _with_b(found, options)
        except InputError:
            if found.certain:
                raise
        warnings = [f"line {found.line} may give b, but that would not fit; it was not taken as b"]
    elif second:
        warnings = [f"line {second} seems to start a second matrix; its rows were put below"]
    parsed = _matrix(lines, options)
    parsed.warnings += warnings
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


def _with_b(found: sections.Sections, options: Options) -> Parsed:
    if options.words:
        words = listed_words("\n".join(found.b).encode())
        b = Parsed(np.array([word & 1 for word in words], np.uint8), words=words)
    else:
        b = _matrix(found.b, Options(augmented=False, vector=True))
    if options.vector:
        return b
    parsed = _matrix(found.matrix, replace(options, augmented=False))
    try:
        parsed.b, parsed.words = as_vector(b.A, len(parsed.A)), b.words
    except InputError as error:
        raise InputError(str(error), line=found.line) from None
    parsed.stray = parsed.stray or (b.stray and b.stray._replace(rows=[]))
    if not found.certain:
        parsed.notes.append(f"took b from line {found.line}")
    return parsed


def _comments_above(raw: list[str], lines: list[str]) -> tuple[str, ...]:
    pairs = takewhile(
        lambda pair: not pair[1].strip()[:1].isdigit(), zip(raw[:200], lines, strict=False)
    )
    marked = (line.strip().removeprefix('"') for line, content in pairs if not content)
    return tuple(line.lstrip("#%/ \t") for line in marked if line.startswith(("#", "%", "//")))


def _matrix(lines: list[str], options: Options) -> Parsed:
    lines = displays.without_dress(lines)
    text = "\n".join(lines)
    if "(" in text or "[" in text:
        text = constructors.nested(text)
    if (start := printed.find(text)) is not None:
        return printed.parse(text, start, options)
    del text
    filled = [(number, line) for number, line in enumerate(lines, 1) if line.strip()]
    if len(filled) == 1:
        filled = delimited.one_line_rows(*filled[0], options.vector)
    if options.vector and len(filled) > 1 and _is_decimal_column(filled):
        return read_table(delimited.rows(filled, " "), options)
    return displays.wrapped(filled) or read_table(delimited.rows(filled), options)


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
                "Matrix Market, print it dense, or use --format triples",
                line=number,
            )
    if "Finite" in line and (field := _DECLARED_FIELD.search(line)):
        check_field(field[1], number)
    return _REMARK.sub("", line) if "#" in line or "%" in line or "//" in line else line


def _is_decimal_column(lines: list[tuple[int, str]]) -> bool:
    return all(re.fullmatch(r"\s*-?[0-9]+,0+\s*", line) for _, line in lines[1:])
