"""Which of a table's columns is b, and what the others are called."""

import re

import numpy as np

from mod2vqls.errors import InputError
from mod2vqls.formats.table import headings
from mod2vqls.formats.table.cells import BAR, TEXT, unquoted
from mod2vqls.formats.table.grid import Grid
from mod2vqls.formats.text.lines import shown

_A_THEN_B = re.compile(r"\W*(?:A|H|[Mm]atrix|[Cc]oefficients)[\s,;|\"]+(?:b|rhs|RHS)\W*")
_SAYS_B_IS_LAST = re.compile(
    r"\[ *[AH][ |,]+b *\]|"
    r"\b[AH] *\| *b\b|^[^|]*\| *(?:b|rhs)\W*$"
    r"|(?i:\b(?:last|final|rightmost) col(?:umn)?\W+(?:is |holds |gives )?(?:the )?(?:vector )?"
    r"(?:b|rhs|right[- ]hand side)\b|\b(?:b|rhs|right[- ]hand side) (?:is|in|as) (?:in )?(?:the )?"
    r"(?:last|final|rightmost) col)"
)
_MAY_BE_B = re.compile(r"(?i)syndrome|target|result|constant|const|answer|equals")
_UNKNOWN = re.compile(r"[^\W\d]*_?[\[{(]?[0-9]+[\]})]?|[^\W\d]|(?i:rhs)")
_SMALL_WORD = re.compile(
    r"(?i)the|of|for|and|or|with|without|no|not|is|to|in|by|on|solve|see|matrix|vector|part|case"
    r"|block|example|exercise|problem|question|table|figure|section|test|version|variant|[0-9]+"
)


def take_bars(table: Grid) -> bool:
    """Whether a bar sets off b. Bars around the table or between all its cells are rules."""
    is_bar = (table.grid == BAR).all(axis=0)[table.columns]
    bars, table.columns = table.columns[is_bar], table.columns[~is_bar]
    first = table.rows[0]
    numeric = table.columns[table.grid[0, table.columns] != TEXT]
    if not len(bars) or not len(numeric) or table.options.augmented is False:
        return False
    gaps = np.searchsorted(numeric, bars)
    inner = np.unique(gaps[(gaps > 0) & (gaps < len(numeric))])
    texts = first.cells()
    equals = texts[bars[-1]].strip() == "="
    if not len(inner) or (len(inner) == len(numeric) - 1 and len(bars) > 1 and not equals):
        return False
    widths = np.cumsum([len(unquoted(texts[column]).lstrip("+-")) for column in numeric])
    halved = len(inner) == 1 and 2 * widths[inner[0] - 1] == widths[-1] and not equals
    if halved and (table.options.stabilizers or table.options.gauges):
        return False  # It parts an operator's X from its Z.
    if inner[-1] != len(numeric) - 1:
        raise InputError(
            f"a bar sets off b, but {len(numeric) - inner[-1]} entries follow it; "
            + "--stabilizers reads the two parts as X and Z, and " * bool(halved)
            + "--no-augmented reads them all as the matrix",
            line=first.line,
        )
    return True


def take_mark(table: Grid) -> bool:
    """Whether a title or a comment says that the last column is b, as '[A | b]' does."""
    if table.options.augmented is not None or table.options.vector:
        return False
    titles = [" ".join(row.cells())[:400] for row in table.above]
    for text in [*(comment[:400] for comment in table.options.comments), *titles]:
        sides = [side.split() for side in text.replace(",", " ").split("|")]
        barred = list(map(len, sides)) == [len(table.columns) - 1, 1] and len(table.columns) > 2
        if barred or _A_THEN_B.fullmatch(text) or _SAYS_B_IS_LAST.search(text):
            if text in titles[-1:] and _A_THEN_B.fullmatch(text):
                table.above = table.above[:-1]
            table.notes.append(
                f"took the last column as b, as {shown(text)} says; --no-augmented keeps it in A"
            )
            return True
    return False


def commented_names(table: Grid, cols: int) -> list[str]:
    """A header that is a comment, as NumPy's `savetxt` writes it, if it names a column b."""
    if table.options.augmented is not None or table.options.header is False:
        return []
    for comment in reversed(table.options.comments):
        text = re.sub(r"^[\w ]+:(?=\s*\w)", "", comment).strip(" \t,;[]")
        text = text.replace('"', "")
        listed = re.search("[,;\t]", text)
        names = [unquoted(name) for name in re.split("[,;\t]+" if listed else "[ =]+", text)]
        if len(names) == cols + 1 and headings.is_index_name(names[0]):
            names = names[1:]
        if len(names) != cols or (b := headings.b_column(names)) is None:
            continue
        others = names[:b] + names[b + 1 :]
        if all(map(_UNKNOWN.fullmatch, others)):
            if "=" not in text or (cols > 2 and "A" not in others):  # Not 'A x = b'.
                return names
        elif not any(" " in name or _SMALL_WORD.fullmatch(name) for name in others) and (
            listed or (cols > 2 and text.islower() and "=" not in text)
        ):
            return names
    return []


def doubts_about_b(table: Grid, names: list[str]) -> list[str]:
    """Warnings for a table whose last column was left in A, although its words suggest b."""
    if table.options.augmented is not None or table.options.vector:
        return []
    texts = [*table.options.comments, *(" ".join(row.cells()) for row in table.above)]
    clues = [text for text in texts if re.search(r"(?i)augmented (?:matrix|system)", text)]
    commented = [re.findall(r"\w+", comment) for comment in table.options.comments[-1:]]
    for *others, last in (row for row in (names, *commented) if len(row) == len(table.columns) > 1):
        after_x = last in ("y", "s") and all(re.fullmatch("x_?[0-9]+", name) for name in others)
        if after_x or _MAY_BE_B.fullmatch(last):
            clues.append(last)
    return [
        f"{shown(clue)} suggests that the last column is b, but it was read as part of A; "
        "use --augmented or --no-augmented"
        for clue in clues[:1]
    ]


def column_names(table: Grid, cols: int, marked: bool, packed: bool) -> list[str]:
    """The header's cells over the entries. Any other heading stays in `above`, as a title."""
    if table.options.header is False or not (table.header or table.above):
        return []
    row = table.header or table.above[-1]
    if table.header is None and headings.is_prose(row):
        return []
    names = row.filled()
    if len(row.kinds) == table.grid.shape[1] and not packed:
        cells = row.cells()
        if BAR not in (row.kinds[column] for column in table.columns):
            names = [cells[column] for column in table.columns]
    elif len(names) == cols + 1 and headings.is_index_name(names[0]):
        names = names[1:]
    if not cols - marked <= len(names) <= cols:
        if headings.looks_like_names(row) and not packed:
            cause = f"the header has {len(names)} names, but the rows have {cols} entries"
            raise InputError(cause, line=row.line)
        return []
    if table.header is None:
        table.above = table.above[:-1]
    if (
        headings.TOTAL.fullmatch(names[-1].strip())
        and not marked
        and table.options.augmented is None
    ):
        raise InputError(
            f"the column {shown(names[-1])} may be b or a total: use --augmented, "
            "or --no-augmented to keep it in the matrix, or remove it",
            line=row.line,
        )
    return [headings.column_name(name) for name in names]


def usable(table: Grid, names: list[str]) -> list[str] | None:
    if not names or headings.counts_up(headings.integers(names)):
        return None
    if "" in names or len(set(names)) < len(names):
        table.notes.append("the header's names are not used: some are missing or repeated")
        return None
    return names
