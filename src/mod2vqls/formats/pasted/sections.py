"""Find b where it has a section of its own, above or below the matrix."""

import re
from typing import NamedTuple

_B = (
    r"(?:the )?(?:(?:column )?vector )?(?:b|rhs|right[- ]hand[- ]side|syndrome)"
    r"(?: vector)?(?:,? b)?(?: ?\([^()]*\))?"
)
_A = (
    r"(?:the )?(?:(?:coefficient|parity[- ]check) )?"
    r"(?:matrix(?: [AH])?|[AH](?: matrix)?)(?: ?\([^()]*\))?"
)
_DRESS = r"""[-\s#%/*=\[\]"',;:]*+"""
_B_TITLE = re.compile(rf"(?i){_DRESS}{_B}{_DRESS}")
_A_TITLE = re.compile(rf"(?i){_DRESS}{_A}{_DRESS}")
_B_OPENS = re.compile(r"(?i)\s*+(?:>+\s*|sage: )?(?:b|rhs)\s*+(?::?=|<-)")
_A_OPENS = re.compile(r"\s*+(?:>+\s*|sage: )?[AH]\s*+(?::?=|<-|:)")
_B_LABEL = re.compile(
    r"""\s*+"?(?:b|rhs|RHS|[Rr]ight-hand side)"?(?:\s*:|[\s,;])(?=[\s"\[(]*[-0-9TFtf])"""
)
_B_COMMENT = re.compile(r"(?i)\s*+(?:#+|%+|//)\s*+(?:b|rhs)\s*+[:=](?=[-\s0-9,;.\[\]()']+$)")
_ROW = re.compile(r"""(?i)[\s\[({|"']*+(?:[-+.]?[0-9]|true|false)|.*[0-9][\s,;"]+-?[0-9]|.*\[""")
_LETTER = re.compile(r"""[\s#%/"]*+([A-Za-z])"?(?:[\s:,;]|$)""")


class Sections(NamedTuple):
    """Both keep the file's numbering: the other's lines are blank."""

    matrix: list[str]
    b: list[str]
    line: int
    certain: bool
    """If not, what does not fit as b may be something else, such as a block called B."""


def find(raw: list[str], lines: list[str], vector: bool) -> Sections | None:
    """`lines` are the `raw` ones without their comments."""
    worded = [i for i, line in enumerate(raw) if line and not line[0].isdigit()]
    for at in worded:
        if opening := _B_OPENS.match(lines[at]):
            return _split(raw, lines, at, lines[at][opening.end() :], certain=True, vector=vector)
    titled = [i for i in worded if len(raw[i]) < 200 and _B_TITLE.fullmatch(raw[i])]
    labelled = [i for i in worded if _B_LABEL.match(lines[i])]
    commented = [i for i in worded if _B_COMMENT.match(raw[i])]
    if not (titled or labelled or commented):
        return None
    letters = {found[1] for i in worded if (found := _LETTER.match(raw[i]))}
    if letters & {"c", "C"}:  # Then b is one of several rows or blocks.
        return None
    for at in titled[:2]:
        if any(map(_ROW.match, lines[at + 1 :])) and (
            split := _split(raw, lines, at, "", "B" not in letters and "a" not in letters)
        ):
            return split
    if (
        len(labelled) == 1
        and letters <= {"A", "H", "b"}
        and (label := _B_LABEL.match(lines[labelled[0]]))
    ):
        return _split(raw, lines, labelled[0], lines[labelled[0]][label.end() :], certain=False)
    if len(commented) == 1 and not vector:
        at = commented[0]
        return Sections(
            lines, [""] * at + [re.split("[:=]", raw[at], maxsplit=1)[1]], at + 1, False
        )
    return None


def stacked(raw: list[str], lines: list[str]) -> int | None:
    """The line of a second comment such as '# Hz' that names a block of several rows."""
    names = [
        i
        for i, line in enumerate(raw)
        if line[:1] in "#%" and re.fullmatch(r"[#%]+ *(?:[Mm]atrix )?[A-Z]_?\w? *[:=]? *", line)
    ]
    if len(names) < 2:
        return None
    blocks = lines[names[0] : names[1]], lines[names[1] :]
    return names[1] + 1 if all(sum(map(bool, block)) > 1 for block in blocks) else None


def _split(
    raw: list[str], lines: list[str], at: int, rest: str, certain: bool, vector: bool = False
) -> Sections | None:
    """b runs from line `at`, of which `rest` is left, to the end or to the matrix's own title."""

    def is_title(i: int) -> bool:
        return len(raw[i]) < 200 and _A_TITLE.fullmatch(raw[i]) is not None

    below = (i for i in range(at + 1, len(raw)) if _A_OPENS.match(lines[i]) or is_title(i))
    matrix_above = any(map(_ROW.match, lines[:at])) or (
        bool(rest) and certain and any(re.search("[0-9]", line) for line in lines[:at])
    )
    end = len(raw) if matrix_above else next(below, len(raw))
    b = [""] * at + [rest, *lines[at + 1 : end]]
    if not matrix_above and not vector and (end == len(raw) or not any(map(_ROW.match, b))):
        return None  # The matrix itself is called B.
    matrix = lines[:at] + [""] * (end - at) + lines[end:]
    for i, line in enumerate(matrix):
        if line and not line[0].isdigit():
            matrix[i] = "" if is_title(i) else re.sub(r"^\s*[AH]\s*:(?!=)", "", line)
    return Sections(matrix, b, at + 1, certain)
