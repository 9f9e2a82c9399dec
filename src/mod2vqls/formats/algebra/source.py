"""From a file's text to its equations, one by one, without titles, labels and markup."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from mod2vqls.formats.algebra.terms import EQUALS, NAME
from mod2vqls.formats.text.lines import shown

_DECLARATION = re.compile(r"(?i)(?:variables|unknowns)\s*:(.*)")
_LABEL = re.compile(r"(?:\([0-9]+\)|[0-9]+\)|[0-9]+\.(?=\s+[^\s=+^-])|[\w .]+:)\s*")
_COMMENT = re.compile(r"#|//|^\s*%")
_DECIMAL_COMMA = re.compile(r"(?<=[0-9]),(?=0{1,2}\s*(?:$|;))")
_NOT_A_TITLE = re.compile(r"(?i)[+^⊕⊻]|\bxor\b|^[0-9\s]+$|^[^\W\d]+[0-9]+\s+[01]$")

_SAMPLED = 2**20
_LATEX = (
    (
        r"\\(?:begin\{(?:array|alignat\*?)\}\{[^{}\n]*\}|(?:begin|end|label|tag)\*?\{[^{}\n]*\})",
        " ",
    ),
    (r"\\\\(?:\[[0-9.]+\w\w\])?", ";"),
    (r"\\(?:left|right)(?:\\[{}]|\.)|\\(?:nonumber|notag|q?quad)\b|\\[][,;! ]|\$", " "),
    (r"\\(?:text|mathrm|mathit|operatorname)\{([^{}\n]*)\}", r"\1"),
    (r"\\[pb]?mod *\{?([0-9]+)\}?", r" mod \1"),
    (r"\\equiv\b", "="),
    (r"\\(?:cdot|times)\b", "*"),
    (r"\\oplus(?![a-zA-Z])", "⊕"),
    (r"\{\}", ""),
)
_ALIGNMENT = r"(?m)(?:^|(?<=[-+=⊕≡;]))[ \t]*+&[& \t]*+|&[& \t]*+(?=[-+=⊕≡;]|$|\(?mod\b)"


class Statement(NamedTuple):
    line: int
    text: str
    declares: bool = False
    """It lists the unknowns."""


def statements(text: str, notes: list[str]) -> Iterator[Statement]:
    """Where no line has '=', as in ANF, each is a polynomial that equals zero."""
    lines = [_COMMENT.split(line, 1)[0].replace('"', "") for line in text.split("\n")]
    text = _plain("\n".join(lines))
    del lines
    is_anf, begun = not EQUALS.search(text), False
    words = Counter(re.findall(r"\w+", text[:_SAMPLED])) if is_anf else None
    # ANF's comments start with c. Alone, that is an equation if c is an unknown.
    has_c = is_anf and re.search(r"[+^] *c\b|\bc *[+^]", text)
    comment = re.compile(r"c\s+(?!xor\b)[^-+^⊕⊻*\s]" + ("" if has_c else "|c$"))
    for number, line in enumerate(text.split("\n"), 1):
        line = line.strip().strip(",; \t")
        if not line or (is_anf and comment.match(line)):
            continue
        if declaration := _DECLARATION.match(line):
            yield Statement(number, declaration[1], declares=True)
        elif is_anf and not begun and re.fullmatch(rf"{NAME}(?:\s*,\s*{NAME})+", line):
            notes.append(f"line {number} lists the unknowns")
            yield Statement(number, line, declares=True)
        elif not begun and _is_title(line, words):
            if not notes:
                notes.append(f"skipped the text above the equations: line {number}, {shown(line)}")
        else:
            if is_anf and not begun:
                notes.append("no line has '=', so each equals zero, as in ANF")
            begun = True
            if label := _LABEL.match(line):
                line = line[label.end() :]
            for part in filter(str.strip, re.split("[;,]", _DECIMAL_COMMA.sub(".", line))):
                yield Statement(number, f"{part} = 0" if is_anf else part.rstrip(" ."))


def _plain(text: str) -> str:
    if "\\" in text or "$" in text:
        for markup, plain in _LATEX:
            text = re.sub(markup, plain, text)
    if "&" in text:
        text = re.sub(_ALIGNMENT, " ", text)
    if "(" in text:  # x(2) and x2 are one unknown, as in ANF.
        text = re.sub(r"(?<!\w)([^\W\d])\(([0-9]+)\)", r"\1\2", text)
    if listed := re.fullmatch(r"(?s)(\s*)[\[{](?![0-9]+\])(.*)[\]}]\s*", text):
        text = listed[1] + listed[2]
    return text


def _is_title(line: str, words: Counter[str] | None) -> bool:
    """In ANF a lone unknown is an equation, and not a title. `words` counts an ANF's words."""
    if EQUALS.search(line) or _NOT_A_TITLE.search(line):
        return False
    if words and "*" in line and not re.search(r"\w\s+\w|\*\*", line):
        return False
    if words and re.fullmatch(NAME, line):
        return line.isalpha() and len(line) > 1 and words[line] < 2
    return True
