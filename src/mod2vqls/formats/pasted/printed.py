"""Matrices in brackets, as NumPy, Sage, MATLAB, Mathematica, SymPy and GAP print them."""

import re
from dataclasses import replace
from typing import NamedTuple

from mod2vqls.errors import InputError
from mod2vqls.formats.parsed import Options, Parsed
from mod2vqls.formats.table import delimited
from mod2vqls.formats.table.cells import truncated
from mod2vqls.formats.table.layout import read_table
from mod2vqls.formats.text.lines import check_field, shown

_PROMPT = r"(?:Out ?\[[0-9]+\][:=]|In ?\[[0-9]+\]:=?|>{1,3}|sage:|julia>|gap>)"
_FIELD = r"(?:GF|Integers|Zmod|FiniteField)\(([0-9^* ]+)\)"
_START = re.compile(
    rf"""(?mx) ^[ \t]*+ (?:{_PROMPT}[ \t]*+)? (?:[^\W\d]\w*+[ \t]*+(?::?=|<-)[ \t]*+)?
    (?= (?:[A-Za-z][\w.]*+(?:\([0-9]+\))?[(\[][ \t]*+(?:{_FIELD},\s*+)?){{0,3}} [\[({{]
        (?: [\[({{\s]{{0,200}}+ (?:[-+'".]?[0-9]|(?i:true|false)|array\(|np\.|Z\() ) )"""
)
_NOT_A_START = re.compile(
    r"""(?x) [ \t]*+ (?: (?:\[[0-9]+,?\]|\([0-9]+\)) [ \t]++ \S     # A row's label.
    | [\[(]+[0-9, ]+[\])]+ [ \t-]*+ "?[^\W\d] )                     # A title: [7, 4] code."""
)
_WRAPPING = re.compile(
    rf"""(?x) {_FIELD} (?:,|(?=\()) | ,\s*+ order=([0-9^]+)
    | ,\s*+ (?:dtype|device)=[\w.'":<]+ | ,\s*+ shape=\([0-9, ]*\)
    | ,\s*+ (?:(?:np|numpy)\.\w+|int|bool)(?=\))"""
)
_SCALAR = re.compile(r"\bnp\.(?:u?int|float)[0-9]+\(([^()\[\]]*)\)|\bnp\.(True|False)_")
_BRACKET = re.compile(r"(?<![\w.])([A-Za-z][\w.]*+)[(\[]|[\[\](){}]")
_ELLIPSIS = re.compile(r"\.\.\.|[…⋮⋯⋱]|<<[0-9]+>>")
_CLOSING = {"[": "]", "(": ")", "{": "}"}
_TO_SPACES = str.maketrans(",\n", "  ")


class _Leaf(NamedTuple):
    """The text in a pair of brackets that holds no other."""

    line: int
    depth: int
    text: str


def find(text: str) -> int | None:
    """Where a matrix in brackets starts, if the text has one."""
    if any(bracket in text for bracket in _CLOSING):
        for match in _START.finditer(text):
            if not _NOT_A_START.match(text, match.end()):
                return match.end()
    return None


def parse(text: str, start: int, options: Options) -> Parsed:
    """Read the matrix at `start`; what stands above it is a title."""
    line = text.count("\n", 0, start) + 1
    for number, above in enumerate(text[:start].split("\n")[:-1], 1):
        if re.fullmatch(r"[-0-9.,;|\s\[\](){}]*", above) and re.search("[0-9]", above):
            raise InputError(f"{shown(above)} stands outside the matrix's brackets", line=number)
    if cut := _ELLIPSIS.search(text, start):
        raise truncated(text.count("\n", 0, cut.start()) + 1)
    titles = tuple(title[:400] for title in text[:start].split("\n")[-20:])
    return _matrix(text[start:], line, replace(options, comments=options.comments + titles))


def _matrix(text: str, line: int, options: Options) -> Parsed:
    def unwrap(match: re.Match[str]) -> str:
        if (order := match[1] or match[2]) and order != "2":
            check_field(order, line + text.count("\n", 0, match.start()))
        return ("GF" if match[0].endswith(")") and match[1] else "") + "\n" * match[0].count("\n")

    if "(" in text or "np." in text:
        text = _SCALAR.sub(r"\1\2", _WRAPPING.sub(unwrap, text))
        if other := re.search(r"\bZ\((?!2\))([0-9^]+)\)", text):
            check_field(other[1], line + text.count("\n", 0, other.start()))
        text = text.replace("0*Z(2)", "0").replace("Z(2)^0", "1")
    if options.vector:
        text = text.rstrip().removesuffix(";").removesuffix("'").removesuffix(".T")
    leaves = _leaves(text, line)
    if not leaves:
        raise InputError("expected entries in brackets", line=line)
    rows = _rows(leaves, options.vector)
    integers = options.integers or any(
        leaf.depth > 1 or re.search(r"[0-9][ ,;]+[0-9]", leaf.text) for leaf in leaves[:1]
    )
    options = replace(options, integers=integers, header=False, labels=False)
    table = list(delimited.rows([(n, row.translate(_TO_SPACES)) for n, row in rows], " "))
    for row in table:
        if b"T" in row.kinds:
            word = row.cells()[row.kinds.index(b"T")]
            raise InputError(f"{shown(word)} is not a number", line=row.line)
    return read_table(table, options)


def _leaves(text: str, line: int) -> list[_Leaf]:
    leaves: list[_Leaf] = []
    opened: list[tuple[str, int]] = []  # What closes each open bracket, and the depth inside it.
    after, in_leaf, matrices = 0, False, 0
    for match in _BRACKET.finditer(text):
        between, bracket = text[after : match.start()], match[0][-1]
        depth = opened[-1][1] if opened else 0
        if in_leaf and bracket not in _CLOSING:
            leaves.append(_Leaf(line, depth, between))
        else:
            _check_between(between, line)
        line += between.count("\n")
        after, in_leaf = match.end(), bracket in _CLOSING and not match[1]
        if bracket in _CLOSING:
            opened.append((_CLOSING[bracket], depth + in_leaf))
            matrices += in_leaf and depth == 0
            if depth + in_leaf > 2 or len(opened) > 8:
                raise InputError("the brackets nest deeper than a matrix's do", line=line)
            if matrices > 1 and max(depth + in_leaf, *(leaf.depth for leaf in leaves[-1:]), 0) > 1:
                raise InputError("a second array starts here; call it 'b =' if it is b", line=line)
        elif not opened or opened.pop()[0] != bracket:
            raise InputError(f"{bracket!r} closes no bracket", line=line)
    if opened:
        line += text[after:].rstrip().count("\n")
        raise InputError(f"the matrix is truncated: a {opened[-1][0]!r} is missing", line=line)
    _check_between(text[after:], line)
    return leaves


def _check_between(text: str, line: int) -> None:
    if stray := re.search(r"[^\s,;].*", text):
        line += text.count("\n", 0, stray.start())
        raise InputError(f"{shown(stray[0])} stands outside the rows' brackets", line=line)


def _rows(leaves: list[_Leaf], vector: bool) -> list[tuple[int, str]]:
    for leaf in leaves:
        if re.search(r"^\s*,|,\s*,", leaf.text) or (leaf.depth > 1 and not leaf.text.strip()):
            raise InputError("an entry is missing", line=leaf.line)
    line, depth, text = leaves[0]
    if len(leaves) > 1 or depth > 1:
        for leaf in leaves:
            if ";" in leaf.text:
                raise InputError("rows are set off by both brackets and ';'", line=leaf.line)
        return [(leaf.line, leaf.text) for leaf in leaves]
    if re.fullmatch(r"""(?:\s*+(['"])[01]{2,}\1\s*+,?)++\s*""", text):
        return [(line, bits) for bits in re.findall("[01]+", text)]
    if ";" not in text and (vector or re.search(r",[ \t]*\n", text)):
        return [(line, text)]  # One list, wrapped.
    parts = enumerate(text.split("\n"), line)
    return [(number, row) for number, part in parts for row in part.split(";")]
