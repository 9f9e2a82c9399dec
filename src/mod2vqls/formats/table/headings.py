"""Tell a table's titles, header and row numbers from its data."""

import re
from itertools import pairwise

from mod2vqls.errors import InputError
from mod2vqls.formats.table.cells import (
    BAD,
    BITS,
    EMPTY,
    INTEGERS,
    NUMBERS,
    TEXT,
    Kinds,
    Row,
    count,
    unquoted,
    value,
)
from mod2vqls.formats.text.lines import shown

TOTAL = re.compile(r"(?i)(grand |sub)?totals?:?|sum:?")

_PROSE = re.compile(r"(?i)matrix|table|system|example|problem|code|data|sheet|the|of|for|and|ans")
_INDEX_NAME = re.compile(
    r"(?i)|#|id|no\.?|nr\.?|index|idx|row|label|name|eq|eqn|equation|check|unnamed: 0"
)
_RHS = re.compile(
    r"rhs|r\.h\.s\.?|right[-_ ]?(?:hand[-_ ]?)?side(?: b)?|b ?\(rhs\)|rhs ?\(b\)"
    r"|(?:vector|vec|column)[-_ ]b|b[-_ ](?:vector|vec|i)|= ?b|b ?[:=]|[\[($]b[\])$]|\\\w+\{b\}"
)
_TITLE_LINES = 5
_NOT_BITS = NUMBERS[len(BITS) :] + bytes([BAD])


def is_heading(row: Row, data: Row) -> bool:
    """Whether a row above `data` is words. A mistyped row of numbers must not pass for words."""
    words, others = row.kinds.count(TEXT), count(row.kinds, _NOT_BITS)
    numbers = others + count(row.kinds, BITS)
    if len(row.kinds) == len(data.kinds) == 1 and re.fullmatch(".[01]{2,}", row.filled()[0]):
        return False
    if data.kinds.rstrip(b"|")[-1:] != b"T" and is_numbered_with_b(row):
        return True
    if not words or not numbers:
        return words > 0
    labels = data.kinds.count(TEXT)
    opens_with_word = row.kinds.lstrip(b"_|")[0] == TEXT
    entries = count(data.kinds, NUMBERS)
    if numbers == entries and not count(row.kinds, INTEGERS + bytes([BAD])):
        # As many bits as a row has: it is one, with remarks, unless it is like 'Table 1'.
        titled = words > labels or bool(_PROSE.fullmatch(row.filled()[0]))
        return entries == 1 and opens_with_word and not others and titled
    if len(row.kinds) == len(data.kinds):
        return words > max(numbers, labels)
    if words <= labels:
        return opens_with_word and bool(_PROSE.fullmatch(row.filled()[0]))
    if opens_with_word:
        return words >= numbers or (others > 0 and len(row.filled()[0]) > 1)
    return words > numbers or (words == numbers and others > 0)


def lone_header(rows: list[Row]) -> Row | None:
    """The last row, if it names columns and nothing but a title stands above it."""
    *above, last = rows
    if len(above) > _TITLE_LINES or sum(count(row.kinds, NUMBERS) > 0 for row in above) > 1:
        return None
    names = _parts(last)
    worded = len(names) > 1 and set(Kinds().of(names)) == {TEXT} and not is_prose(last)
    titled = all(_is_title(row, len(names)) for row in above)
    return last if titled and (worded or is_numbered_with_b(last)) else None


def _parts(row: Row) -> list[str]:
    """A file without numbers shows no separator, so it was split at spaces whatever it holds."""
    cells = row.filled()
    parts = [unquoted(part.strip()) for part in re.split("[,;\t]", " ".join(cells)) if part.strip()]
    return parts if (row.spaced or len(cells) == 1) and len(parts) > 1 else cells


def _is_title(row: Row, columns: int) -> bool:
    """Words, with perhaps a number such as a year. A label with its entries is none."""
    numbers = count(row.kinds, NUMBERS)
    if numbers > count(row.kinds, INTEGERS):
        return numbers == 1 and bool(_PROSE.fullmatch(row.filled()[0]))
    if numbers:
        return numbers <= row.kinds.count(TEXT)
    return len(parts := _parts(row)) < columns or (row.spaced and parts == row.filled())


def is_numbered_with_b(row: Row) -> bool:
    """Whether it is like '0,1,b', which pandas writes over an array's columns and a named one."""
    if row.kinds.count(TEXT) != 1 or row.kinds.rstrip(b"|")[-1] != TEXT:
        return False
    *numbers, last = row.filled()
    named = b_column(["", unquoted(last)]) is not None or (
        row.kinds[0] == EMPTY and len(numbers) > 1
    )
    return named and counts_up(integers(numbers))


def is_footer(row: Row, data: Row) -> bool:
    """Whether a row below `data` is a remark. A label whose entries are missing is not one."""
    if TEXT in data.kinds and len(" ".join(row.filled()).split()) < 3:
        return False
    return (
        len(row.kinds) != len(data.kinds)
        and is_heading(row, data)
        and count(row.kinds, BITS) < row.kinds.count(TEXT)
    )


def looks_like_names(row: Row) -> bool:
    """Whether a heading is surely a header, and no title."""
    cells = row.filled()
    return len(cells) > 1 and all(map(is_variable, cells))


def is_variable(cell: str) -> bool:
    return bool(re.fullmatch(r"(?i)[^\W\d]+[0-9]+|[^\W\d]|rhs", unquoted(cell)))


def b_column(names: list[str]) -> int | None:
    """The one column whose name says that it is b. Beside an a or a c, b is one more unknown."""
    lower = [name.lower() for name in names]
    lower = ["rhs" if _RHS.fullmatch(name) else name for name in lower]
    beside_matrix = "A" in names and "b" in names and "c" not in lower and "rhs" not in lower
    wanted = "rhs" if {"rhs", "a", "c"}.intersection(lower) and not beside_matrix else "b"
    return lower.index(wanted) if len(lower) > 1 and lower.count(wanted) == 1 else None


def is_prose(row: Row) -> bool:
    """Whether a heading is a title whose words a split at spaces made into cells."""
    cells = row.filled()
    return row.spaced and sum(bool(_PROSE.fullmatch(cell)) for cell in cells) * 4 >= len(cells)


def is_index_name(cell: str) -> bool:
    return bool(_INDEX_NAME.fullmatch(cell))


def integers(cells: list[str]) -> list[int]:
    """The cells' values, or none unless every cell is a whole number."""
    try:
        return [value(cell) for cell in cells]
    except InputError:
        return []


def counts_up(values: list[int]) -> bool:
    """0, 1, 2, ... or 1, 2, 3, ..."""
    return values[:1] in ([0], [1]) and all(b == a + 1 for a, b in pairwise(values))


def may_be_numbering(values: list[int], rest_are_bits: bool) -> bool:
    """Whether a first row or column is as likely to number the others as to be data."""
    if counts_up(values):
        return values[-1] > 1 if rest_are_bits else len(values) > 4
    distinct = len(set(values)) == len(values)
    return rest_are_bits and distinct and sum(number > 1 for number in values) > 2


def numbers_both_ways(rows: list[Row]) -> bool:
    """Whether the first row numbers the columns beside a corner that is free, or says "id"."""
    top, *body = rows
    cells = top.filled()
    if top.kinds[0] == TEXT and is_index_name(cells[0]) and len(cells) > 2:
        cells = cells[1:]
    if not body or len(cells) != len(body[0].filled()) - 1:
        return False
    across = integers(cells)
    if not across or len(set(across)) < len(across):
        return False
    if TEXT in body[0].kinds:
        return counts_up(across) or min(across) > 1
    down = integers([cell for row in body for cell in row.filled()[:1]])
    cornered = top.kinds[0] in (EMPTY, TEXT) and len(down) > 1 and across[0] == down[0]
    return counts_up(across) and counts_up(down) and (cornered or max(across[-1], down[-1]) > 1)


def column_name(cell: str) -> str:
    """A header's cell without its quotes, or the apostrophe that keeps a formula as text."""
    return unquoted(cell).removeprefix("'")


def skipped(rows: list[Row], where: str) -> list[str]:
    if not rows:
        return []
    more = f" and {len(rows) - 1} more" if len(rows) > 1 else ""
    text = shown(" ".join(rows[0].filled()))
    return [f"skipped the text {where} the table: line {rows[0].line}, {text}{more}"]
