"""Split lines of text into cells, at the separator that makes the most sense of them."""

import csv
import re
from collections.abc import Iterator
from functools import partial

from mod2vqls.errors import InputError
from mod2vqls.formats.table.cells import BAD, NUMBERS, Kinds, Row, count

_SAMPLED_LINES = 8
_CELL_LINES = 10
_SAMPLED = 400
_CUT_CELL = re.compile(r"[-+.,\w\"]{0,30}$")
_SPACED_NUMBERS = re.compile(r"(?i)[0-9e\":][ |=]+\"?[-0-9tf]")
_BAR = re.compile(r"[|=]+")
_BAR_BETWEEN_NUMBERS = re.compile(r"(?i)(?:(?<=[0-9])|(?<=true)|(?<=false)) *[|=]+ *(?=[-0-9tf])")
_QUOTED_LINE = re.compile(r'"(?![-+]?[0-9]+,0+")([^"0-9]*+[0-9][^"]*+)"')
_WORD = re.compile(r'"[^"]*"(?!\S)|\S+')


def rows(lines: list[tuple[int, str]], separator: str | None = None) -> Iterator[Row]:
    """The rows of numbered lines."""
    kinds = Kinds()
    separator = separator or _separator([line for _, line in lines], kinds)
    for number, line in lines:
        cells = partial(_split, line, separator, number)
        bits = line[::2]
        if line.count(separator, 1) == len(line) // 2 and _only_bits(bits):
            yield Row(number, bits.encode(), cells, separator == " ")
        else:
            yield Row(number, kinds.of(cells()), cells, separator == " ")


def join_quoted(lines: list[str]) -> None:
    """Put a quoted cell that has line breaks on its first line, and leave the others blank."""
    for first, line in enumerate(lines):
        if line.count('"') % 2 and re.search(r'(?:^|[,;\t])"[^"]*$', line):
            following = enumerate(lines[first + 1 : first + _CELL_LINES], first + 1)
            last = next((i for i, other in following if other.count('"') % 2), first)
            if re.match(r'[^"]*"(?:$|[,;\t])', lines[last]):
                joined = " ".join(lines[first : last + 1])
                lines[first : last + 1] = [joined] + [""] * (last - first)


def one_line_rows(number: int, line: str, vector: bool) -> list[tuple[int, str]]:
    """A file of one line may hold several rows: '1 0 1; 0 1 1', '1,0;0,1' or '101/011'."""
    parts = [part.strip() for part in re.split("[;/]", line.strip().rstrip(";"))]
    packed = all(len(part) == len(parts[0]) > 1 and _only_bits(part) for part in parts)
    if len(parts) > 1 and all(re.fullmatch(r"-?[0-9]+,0+", part) for part in parts):
        if not vector:
            raise InputError(
                "the commas may be decimal or separate entries; put each row on a line of its "
                "own, or leave out the decimals",
                line=number,
            )
    elif packed or ("/" not in line and all(re.search(r"\w[ ,]+-?\w", part) for part in parts)):
        return [(number, part) for part in parts]
    return [(number, line)]


def _only_bits(text: str) -> bool:
    return text.isascii() and not text.encode().translate(None, b"01")


def _separator(lines: list[str], kinds: Kinds) -> str:
    """Of the separators that find rows of numbers, the first that leaves the fewest bad cells."""
    ends = lines[:_SAMPLED_LINES] + lines[_SAMPLED_LINES:][-_SAMPLED_LINES:]
    sample = [_CUT_CELL.sub("", line[:_SAMPLED]) if len(line) > _SAMPLED else line for line in ends]
    text = "\n".join(sample)
    marks = [mark for mark in "\t;," if re.search(rf"(?i)[0-9e\"] *{mark}|{mark} *[0-9]", text)]
    if not marks or _SPACED_NUMBERS.search(text):
        marks.append(" ")
    good, bad = {}, {}
    for mark in marks:
        found = [kinds.of(_split(line, mark, 1)) for line in sample]
        good[mark] = sum(count(row, NUMBERS) > 0 and BAD not in row for row in found)
        bad[mark] = sum(BAD in row for row in found)
    enough = max(good.values()) / 2
    return min(marks, key=lambda mark: (good[mark] < enough, bad[mark]))


def _split(line: str, separator: str, number: int) -> list[str]:
    if '"' in line and (whole := _QUOTED_LINE.fullmatch(line.strip())):
        line = whole[1]  # A spreadsheet held the line in one cell.
    barred = "|" in line or "=" in line
    if separator == " ":
        line = (_BAR.sub(lambda bar: f" {bar[0][0]} ", line) if barred else line).rstrip(" \t,;")
        return _WORD.findall(line) if '"' in line else line.split()
    if barred:
        line = _BAR_BETWEEN_NUMBERS.sub(f"{separator}|{separator}", line)
    line = line.rstrip(" ;")
    if '"' not in line:
        return line.split(separator)
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error as error:
        raise InputError(f"a quoted cell is malformed: {error}", line=number) from None
