"""Rows of words that may differ in length, on lines or in brackets, however they are set off."""

import re
from dataclasses import dataclass, field
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from mod2vqls.errors import InputError
from mod2vqls.formats.limits import check_line_count
from mod2vqls.formats.parsed import Options
from mod2vqls.formats.text.lines import NUMBER, shown, whole_number
from mod2vqls.support.types import Bits

_COMMENT = r"(?m)(?:#(?![A-Z/0]+[!?]|N/A)|%|//).*|^sep=.$|^(?:import|from) [a-z].*"
_CODE = (  # What a program puts around its list: 'H = np.array(', ', dtype=int'.
    r"(?m)^[ \t]*+[^\W\d][\w \[\]]{0,60}+(?::?=|<-)(?=[ \t]*+(?:$|[\w.]*+[\[({]))"
    r"|(?<![\w.])[^\W\d][\w.]*+(?=\()|,[ \t]*+dtype=[\w.]++"
)
_LABEL = r'[ \t"]*+[\w .]{1,40}+:'
_NO_VALUE = r"(?i)[-+]?(?:nan|inf|infinity)|<?n/?a>?|none|null|#.*"
_TO_SPACES = str.maketrans(",;\"'", "    ")


class Record(NamedTuple):
    line: int
    words: list[str]

    def integers(self) -> list[int]:
        plain = "".join(self.words)
        if plain.isascii() and plain.isdigit() and max(map(len, self.words)) < 10:
            return list(map(int, self.words))
        return [whole_number(word, self.line) for word in self.words]


@dataclass
class Records:
    rows: list[Record]
    notes: list[str] = field(default_factory=list)
    bracketed: bool = False
    titles: list[tuple[int, str]] = field(default_factory=list)

    def take_b(self) -> Bits | None:
        """The bit that follows a bar or '=' at the end of each row, if the rows have one."""
        if not any(row.words[-2:-1] == ["|"] for row in self.rows):
            return None
        for line, words in self.rows:
            if words[-2:] not in (["|", "0"], ["|", "1"]):
                raise InputError("expected '| 0' or '| 1' at the end, as b", line=line)
        b = np.array([row.words[-1] == "1" for row in self.rows], np.uint8)
        self.rows = [Record(line, words[:-2]) for line, words in self.rows]
        return b


def records(data: bytes, options: Options, entry: re.Pattern[str] = NUMBER) -> Records:
    """The rows below any titles. `entry` tells a row's words from a title's."""
    check_line_count(data)
    text = re.sub(_COMMENT, "", data.decode(errors="replace"))
    if re.search(r"[\[({=]", text):
        text = re.sub(_CODE, "", text)
    filled = [pair for pair in enumerate(text.split("\n"), 1) if pair[1].strip(' \t,;"')]
    if ":" in text and filled and re.match(_LABEL, filled[-1][1]):
        filled = [(number, re.sub(f"^{_LABEL}", "", line)) for number, line in filled]
        for number, line in filled:
            if not line:
                raise InputError("a label has no row after it", line=number)
    indexed = options.header is not False and options.labels is not False and _is_indexed(filled)
    labelled = indexed or bool(options.labels)
    titles = list(takewhile(lambda pair: _is_title(pair[1], entry, labelled), filled))
    if not titles and (options.header or indexed):
        titles = filled[:1]
    filled = filled[len(titles) :]
    notes = [f"skipped the text above the rows: line {n}, {shown(line)}" for n, line in titles[:1]]
    if filled and filled[0][1].lstrip()[:1] in tuple("[({"):
        return Records(_in_brackets(filled), notes, True, titles)
    if len(filled) == 1 and ";" in filled[0][1] and re.search(r"\w[ ,]+-?\w", filled[0][1]):
        filled = [(filled[0][0], part) for part in filled[0][1].split(";") if part.strip()]
    _refuse_gaps(filled)
    rows = [
        Record(number, _words(_undo_commas(line, number))[labelled:]) for number, line in filled
    ]
    return Records(rows, notes + ["the first column labels the rows"] * labelled, False, titles)


def _words(text: str) -> list[str]:
    if "|" in text or "=" in text:
        text = re.sub("[|=]", " | ", text)
    return text.translate(_TO_SPACES).split()


def _refuse_gaps(filled: list[tuple[int, str]]) -> None:
    """An empty cell may end a short row, or start every row, but not stand for a lost entry."""
    indented = all(line[0] in ",;" for _, line in filled)
    for number, line in filled:
        if (line[0] in ",;" and not indented) or re.search(
            r"\w\"?(?:, ?,|; ?;)[,; ]*+\"?[-\w]", line
        ):
            raise InputError("a cell is empty", line=number)
        if ";" in line and (found := re.search(r"[0-9]+ [0-9]{3}(?=;|$)", line)):
            raise InputError(f"{shown(found[0])} may be one number or two", line=number)


def _undo_commas(line: str, number: int) -> str:
    """Where something else sets the cells off, a comma between digits is a decimal one."""
    if "," not in line:
        return line
    if not re.search(r'[0-9]"?[;\t ]+"?-?[0-9]|",|,"', line):
        return line
    line = re.sub(r"(?<=[0-9]),0{1,2}(?![0-9,])", "", line)
    if found := re.search(r"[0-9]+,[0-9]+", line):
        raise InputError(
            f"the comma in {shown(found[0])} may set off entries, decimals or thousands; "
            "use one separator",
            line=number,
        )
    return line


def _is_title(line: str, entry: re.Pattern[str], labelled: bool) -> bool:
    """A mistyped row must not pass for words."""
    words = _words(re.sub(r"[\[\](){}]", " ", line[:400]))[labelled:]
    others = [word for word in words if word != "|" and not entry.fullmatch(word)]
    entries = len(words) - len(others) - words.count("|")
    if not others or entries > len(others) or any(re.fullmatch(_NO_VALUE, word) for word in others):
        return False
    if len(words) == 1:
        word = words[0]
        slip = any(entry.fullmatch(word[:i] + word[i + 1 :]) for i in range(len(word)))
        return word[0].isalpha() and not slip
    wordy = sum(bool(re.search(r"[^\W\d]{3}", word)) for word in others)
    if words[0] == others[0] and words[0][0].isalpha():
        return bool(wordy) or len(others) == len(words) or words[1] == "|"
    return 2 * wordy >= len(words) or wordy > 1


def _is_indexed(filled: list[tuple[int, str]]) -> bool:
    """Whether it is as pandas saves a frame: a header with a free corner, and rows from 0."""
    if len(filled) < 2 or filled[0][1][0] not in ",;\t":
        return False
    return all(line.startswith(f"{i}{filled[0][1][0]}") for i, (_, line) in enumerate(filled[1:]))


def _in_brackets(filled: list[tuple[int, str]]) -> list[Record]:
    """A row for each innermost pair of brackets; or, in a single pair, for each line or ';'."""
    leaves: list[list[tuple[int, str]]] = []
    depth, deepest, is_open = 0, 0, False
    for number, line in filled:
        for piece in re.split(r"([\[\](){}])", line):
            if piece in ("[", "(", "{"):
                if is_open and _words("".join(text for _, text in leaves.pop())):
                    raise InputError("an entry stands outside the rows' brackets", line=number)
                leaves.append([(number, "")])
                depth, is_open = depth + 1, True
                deepest = max(deepest, depth)
                if depth > 4:
                    raise InputError("the brackets nest deeper than a matrix's do", line=number)
            elif piece in ("]", ")", "}"):
                depth, is_open = depth - 1, False
                if depth < 0:
                    raise InputError(f"{piece!r} closes no bracket", line=number)
            elif is_open:
                leaves[-1].append((number, piece))
            elif _words(piece):
                raise InputError(f"{shown(piece)} stands outside the rows' brackets", line=number)
    if depth:
        raise InputError("the file is truncated: a bracket is not closed", line=filled[-1][0])
    if len(leaves) == 1 and (deepest == 1 or any(";" in text for _, text in leaves[0])):
        parts = [Record(n, _words(part)) for n, text in leaves[0] for part in text.split(";")]
        return [part for part in parts if part.words] or parts[:1]
    return [Record(leaf[0][0], _words(" ".join(text for _, text in leaf))) for leaf in leaves]
