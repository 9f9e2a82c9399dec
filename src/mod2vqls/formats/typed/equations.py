"""Equations in named unknowns, such as 'x0 + x2 = 1' or 'a ^ b ^ 1 = c'."""

import re
import unicodedata
from array import array
from collections.abc import Iterator

import numpy as np

from mod2vqls.errors import InputError
from mod2vqls.formats.algebra.looks import are_equations
from mod2vqls.formats.limits import check_line_count
from mod2vqls.formats.parsed import Options, Parsed, Sample
from mod2vqls.formats.text.entries import assemble, row_lists
from mod2vqls.formats.text.lines import check_field, shown, whole_number
from mod2vqls.system import System

_NAME = r"[^\W\d](?:\w*_\{\w+\}|\w*+(?:\[[0-9]+\])*+)"
_TERM = re.compile(
    rf"((?:[~!¬]\s*)*+)(?:([0-9]++(?:\.[0-9]*)?)\s*+(?:[*·×]\s*+(?=\w))?)?({_NAME})?"
)
_OPERATOR = re.compile(r"(?i)([-+^⊕⊻]|\bxor\b|\\oplus\b)")
_EQUALS = re.compile("==?|≡")
_DECLARATION = re.compile(r"(?i)(?:variables|unknowns)\s*:(.*)")
_LABEL = re.compile(r"(?:\([0-9]+\)|[0-9]+\)|[0-9]+\.(?=\s+[^\s=+^-])|[\w .]+:)\s*")
_MODULUS = re.compile(r"(?i)\(?\b(?:mod|modulo)\s*([0-9]+)\)?\s*$")
_COMMENT = re.compile(r"#|//|^\s*%")
_DECIMAL_COMMA = re.compile(r"(?<=[0-9]),(?=0{1,2}\s*(?:$|;))")
_NOT_A_TITLE = re.compile(r"(?i)[+^⊕⊻]|\bxor\b|^[0-9\s]+$|^[^\W\d]+[0-9]+\s+[01]$")


def recognise(sample: Sample) -> bool:
    return are_equations([line.text for line in sample.head])


def parse(data: bytes, options: Options) -> Parsed:
    check_line_count(data)
    system = _Equations()
    notes: list[str] = []
    for number, line in enumerate(data.decode(errors="replace").split("\n"), 1):
        line = _COMMENT.split(line, 1)[0].replace('"', "").strip().strip(",; \t")
        if declaration := _DECLARATION.match(line):
            system.declare(declaration[1], number)
        elif line and not (system.b or _EQUALS.search(line) or _NOT_A_TITLE.search(line)):
            notes = notes or [f"skipped the text above the equations: line {number}, {shown(line)}"]
        elif line:
            if label := _LABEL.match(line):
                line = line[label.end() :]
            line = _DECIMAL_COMMA.sub(".", line)
            for equation in filter(str.strip, re.split("[;,]", line)):
                system.add(equation, number)
    parsed = system.parsed()
    parsed.notes += notes
    return parsed


def dump(system: System, options: Options) -> Iterator[bytes]:
    if system.b is None:
        raise InputError("equations need b; give it with --rhs, or write Matrix Market")
    names = system.names or [f"x{j}" for j in range(system.A.shape[1])]
    yield f"variables: {' '.join(names)}\n".encode()
    for columns, bit in zip(row_lists(system.A, 0), system.b.tolist(), strict=True):
        yield f"{' + '.join(names[j] for j in columns) or 0} = {bit}\n".encode()


class _Equations:
    def __init__(self) -> None:
        self.b = bytearray()
        self._declared = False
        self._columns: dict[str, int] = {}
        self._spellings: dict[str, str] = {}
        self._rows, self._cols = array("i"), array("i")

    def declare(self, text: str, line: int) -> None:
        if self.b:
            raise InputError("the variables must be declared before the equations", line=line)
        self._declared = True
        for name in re.findall(r"[^\s,;]+", text):
            if not re.fullmatch(_NAME, name) or name in self._columns:
                raise InputError(f"{shown(name)} is repeated, or is not a name", line=line)
            self._columns[name] = len(self._columns)

    def add(self, equation: str, line: int) -> None:
        if "mod" in equation.lower() and (modulus := _MODULUS.search(equation)):
            check_field(modulus[1], line)
            equation = equation[: modulus.start()]
        sides = _EQUALS.split(equation)
        if len(sides) != 2:
            raise InputError(f"expected an equation with one '=': {shown(equation)}", line=line)
        self.b.append(sum(self._side(side, line) for side in sides) & 1)

    def parsed(self) -> Parsed:
        if not self.b and not self._declared:
            raise InputError("the file holds no equation", line=1)
        names, cols = list(self._columns), np.asarray(self._cols)
        if not self._declared:
            names.sort(key=_natural_order)
            cols = np.argsort([self._columns[name] for name in names])[cols]
        A, _ = assemble((len(self.b), len(names)), np.asarray(self._rows), cols)
        return Parsed(A, np.array(self.b, np.uint8), names or None)

    def _side(self, side: str, line: int) -> int:
        """Record the side's unknowns, and return its constant."""
        parts = _OPERATOR.split(side.strip())
        operators, terms = ["+", *parts[1::2]], parts[::2]
        arithmetic = "+" in operators[1:] or "-" in operators
        constant = 0
        for index, (operator, term) in enumerate(
            zip(operators, map(str.strip, terms), strict=True)
        ):
            if (column := self._columns.get(term)) is None:
                following = operators[index + 1 : index + 2]
                if not term and (following == ["-"] or (following == ["+"] and index == 0)):
                    continue  # A sign.
                if operator == "^" and term.isdigit() and (arithmetic or term not in ("0", "1")):
                    raise InputError(f"{shown(side)} seems to hold a power: not linear", line=line)
                column, bit = self._term(term, line)
                constant += bit
            if column is not None:
                self._rows.append(len(self.b))
                self._cols.append(column)
        return constant

    def _term(self, term: str, line: int) -> tuple[int | None, int]:
        """The column that a term adds, if any, and the constant."""
        match = _TERM.fullmatch(term)
        if not term or match is None or not (match[2] or match[3]):
            cause = f"{shown(term)} is not a linear term" if term else "a term is missing"
            raise InputError(cause, line=line)
        negations, factor, name = match.groups("")
        constant = len("".join(negations.split()))
        if re.fullmatch(r"(?i)[0-9.]+e[0-9]+|0b[01]+", term):
            raise InputError(f"{shown(term)} may be a number or a product; add a *", line=line)
        odd = whole_number(factor, line) & 1 if factor else 1
        if not name or name.lower() in ("true", "false"):
            return None, constant + odd * (name.lower() != "false")
        if re.search("[²³¹⁰⁴-⁹]", name):
            raise InputError(f"{shown(term)} is not a linear term", line=line)
        column = self._column(name, line)
        return column if odd else None, constant

    def _column(self, name: str, line: int) -> int:
        if name not in self._columns:
            if self._declared:
                raise InputError(f"{shown(name)} is not among the declared variables", line=line)
            if (other := self._spellings.setdefault(name.casefold(), name)) != name:
                raise InputError(
                    f"{shown(name)} and {shown(other)} differ only in case; spell them alike, "
                    "or list all unknowns on a first line 'variables: ...'",
                    line=line,
                )
            self._columns[name] = len(self._columns)
        return self._columns[name]


def _natural_order(name: str) -> str:
    """x2 comes before x10."""
    plain = unicodedata.normalize("NFKC", name).casefold()
    return re.sub("[0-9]+", lambda digits: digits[0].zfill(20), plain)
