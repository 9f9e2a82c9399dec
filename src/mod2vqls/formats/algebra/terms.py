"""Gather equations term by term: their unknowns, and their constants."""

import re
from array import array

import numpy as np

from mod2vqls.errors import InputError
from mod2vqls.formats.algebra import names as naming
from mod2vqls.formats.parsed import Options, Parsed
from mod2vqls.formats.text.entries import assemble
from mod2vqls.formats.text.lines import check_field, shown, whole_number
from mod2vqls.formats.text.words import PREFIXED, word_value

NAME = r"[^\W\d](?:\w*_\{\w+\}|\w*+(?:\[[0-9]+\])*+)"
_TERM = re.compile(rf"((?:[~!¬]\s*)*+)(?:([0-9]++(?:\.[0-9]*)?)\s*+(?:[*·×]\s*+(?=\w))?)?({NAME})?")
_OPERATOR = re.compile(r"(?i)([-+^⊕⊻]|\bxor\b|\\oplus\b)")
EQUALS = re.compile("==?|≡")
_MODULUS = re.compile(r"(?i)\(?\b(?:mod|modulo)\s*([0-9]+)\)?\s*$")
_XOR = re.compile(r"(?i)[\^⊕⊻]|\bxor\b")
_WORDS = "solve --words takes the unknowns and constants as integers"


class Equations:
    def __init__(self, text: str, options: Options) -> None:
        self._text, self._options = text, options
        self._constants: list[int] = []
        self._declared = False
        self._columns: dict[str, int] = {}
        self._uses = naming.Uses()
        self._rows, self._cols = array("i"), array("i")
        self._warnings: dict[str, str] = {}
        """The first of each kind."""
        self._found: dict[str, bool] = {}
        self._line, self._equation, self._modulo_two = 0, "", False

    def declare(self, text: str, line: int) -> None:
        if self._constants:
            raise InputError("the variables must be declared before the equations", line=line)
        self._declared = True
        for name in re.findall(r"[^\s,;]+", text):
            if not re.fullmatch(NAME, name) or name in self._columns:
                raise InputError(f"{shown(name)} is repeated, or is not a name", line=line)
            self._columns[name] = len(self._columns)

    def add(self, equation: str, line: int) -> None:
        self._line, self._modulo_two = line, False
        if "mod" in equation.lower() and (modulus := _MODULUS.search(equation)):
            check_field(modulus[1], line)
            equation, self._modulo_two = equation[: modulus.start()], True
        self._equation = equation
        sides = EQUALS.split(equation)
        if len(sides) != 2:
            raise self._error(f"expected an equation with one '=': {shown(equation)}")
        self._constants.append(self._side(sides[0], False) ^ self._side(sides[1], True))

    def parsed(self) -> Parsed:
        if not self._constants and not self._declared:
            raise InputError("the file holds no equation", line=1)
        names, cols = list(self._columns), np.asarray(self._cols)
        warnings = list(self._warnings.values())
        if not self._declared:
            self._uses.counts = np.bincount(cols, minlength=len(names)).tolist()
            warnings += naming.review(self._columns, self._uses)
            names.sort(key=naming.natural_order)
            cols = np.argsort([self._columns[name] for name in names])[cols]
        A, _ = assemble((len(self._constants), len(names)), np.asarray(self._rows), cols)
        b = np.array([constant & 1 for constant in self._constants], np.uint8)
        words = self._constants if self._options.words else None
        return Parsed(A, b, names or None, warnings=warnings, words=words)

    def _side(self, side: str, is_right: bool) -> int:
        """Record the side's unknowns, and return its constant."""
        parts = _OPERATOR.split(side.strip())
        operators, terms = ["+", *parts[1::2]], parts[::2]
        arithmetic = "+" in operators[1:] or "-" in operators
        if arithmetic and self._options.words:
            if "-" in operators:
                raise self._error("words are joined by ^ and have no sign, but this has a '-'")
            self._warn("plus", "+ was taken as XOR of words, with no carry; write ^ to say so")
        alone, constant = is_right and len(terms) == 1, 0
        for index, (operator, term) in enumerate(
            zip(operators, map(str.strip, terms), strict=True)
        ):
            if (column := self._columns.get(term)) is None:
                following = operators[index + 1 : index + 2]
                if not term and (following == ["-"] or (following == ["+"] and index == 0)):
                    continue  # A sign.
                if operator == "^" and term.isdigit():
                    self._refuse_power(side, term, arithmetic)
                column, value = self._term(term, alone)
                constant ^= value
            if column is not None:
                self._rows.append(len(self._constants))
                self._cols.append(column)
                if alone:
                    self._uses.alone[column] += 1
        return constant

    def _refuse_power(self, side: str, exponent: str, arithmetic: bool) -> None:
        if arithmetic:
            raise self._error(f"{shown(side)} seems to hold a power: not linear")
        if exponent not in ("0", "1") and not self._options.words:
            raise self._error(
                f"{shown(side)} holds a power, which is not linear, or a word: {_WORDS}"
            )

    def _term(self, term: str, alone: bool) -> tuple[int | None, int]:
        """The column that a term adds, if any, and the constant."""
        if term in ("0", "1"):
            return None, int(term)
        if term[:1] == "0" and self._is_prefixed_number(term, alone):
            return None, self._constant(term, word_value(term, self._line))
        match = _TERM.fullmatch(term)
        if not term or match is None or not (match[2] or match[3]):
            cause = f"{shown(term)} is not a linear term" if term else "a term is missing"
            if re.search(r"[^\W\d]\S*\s*[*·×&∧]\s*[^\W\d]", term[:200]):
                cause += ": a product of unknowns is non-linear"
            elif re.search(r"<<|>>|[&|]\s*\d", term[:200]):
                cause += ": for shifts and masks, use mv.unknowns in Python"
            raise self._error(cause)
        negations, factor, name = match.groups("")
        if negations and self._options.words:
            raise self._error(f"{shown(term)} needs a width: write a mask, such as ^ 0xff")
        constant = len("".join(negations.split())) & 1
        if not name:
            value = (
                word_value(factor, self._line)
                if self._options.words
                else whole_number(factor, self._line)
            )
            return None, constant ^ self._constant(factor, value)
        odd = self._factor(term, factor, name, alone) if factor else 1
        if name.lower() in ("true", "false"):
            return None, constant ^ (odd & (name.lower() == "true"))
        if re.search("[²³¹⁰⁴-⁹]", name):
            raise self._error(f"{shown(term)} is not a linear term")
        if name not in self._columns:
            if self._declared:
                raise self._error(f"{shown(name)} is not among the declared variables")
            self._columns[name] = len(self._columns)
            self._uses.lines.append(self._line)
        return self._columns[name] if odd else None, constant

    def _is_prefixed_number(self, term: str, alone: bool) -> bool:
        """0x1 is a number, except in sums that are written like 1x0 + 0x1."""
        name, letter = term[1:], term[1:2]
        if not re.fullmatch(r"0[xXbo][0-9A-Za-z]\w*", term):
            return False
        in_sum = not (alone or self._options.words or _XOR.search(self._equation))
        if in_sum and (
            name in self._columns
            if self._declared
            else self._has(rf"(?<![\w.])[1-9][0-9]*{letter}\w")
        ):
            return False
        if not re.fullmatch(PREFIXED, term):
            if letter in "xX" and not (in_sum and name in self._columns):
                raise self._error(f"{shown(term)} is not hexadecimal; for a product, add a *")
            return False
        among_kin = name[1:].isdigit() and self._has(rf"(?<!\w){letter}[0-9]+\b")
        if (
            in_sum
            and among_kin
            and not self._declared
            and "+" in self._equation
            and not re.search(rf"\b{name}\b", self._equation)
        ):
            self._warn(
                "prefix",
                f"{shown(term)} was taken as 0 times {name}; "
                f"write 0*{name}, or the number in decimal",
            )
            return False
        return True

    def _factor(self, term: str, factor: str, name: str, alone: bool) -> int:
        if re.fullmatch(r"(?i)[0-9.]+e[0-9]+|0b[01]+", term):
            raise self._error(f"{shown(term)} may be a number or a product; add a *")
        value = whole_number(factor, self._line)
        may_be_hex = re.fullmatch(r"(?i)[0-9]+(?:[a-f][0-9a-f]*h?|h)", term) is not None
        if self._options.words and (value > 1 or (may_be_hex and not self._declared)):
            raise self._error(
                naming.hexadecimal(term)
                if may_be_hex
                else f"{shown(term)} multiplies a word, which is not linear in each bit"
            )
        if may_be_hex:
            xored = _XOR.search(self._equation) is not None
            self._uses.scaled.append(naming.Scaled(term, name, self._line, alone, xored))
        return value & 1

    def _constant(self, term: str, value: int) -> int:
        """A constant past 1 counts by its parity in a sum, but beside XOR it is surely a word."""
        if self._options.words:
            return value
        if value > 1 and not self._modulo_two:
            summed = "+" in self._equation or "-" in self._equation
            if (
                term[1:2].isalpha()
                or _XOR.search(self._equation)
                or (not summed and self._has(_XOR.pattern))
            ):
                raise self._error(
                    f"{shown(term)} is not a bit: {_WORDS}; to take its parity, add (mod 2)"
                )
            if self._options.format is None and not self._has(r"(?i)\bmod(?:ulo)? ?2\b|GF\(2\)"):
                self._warn(
                    "parity",
                    f"the constant {shown(term)} counts by its parity; {_WORDS}, "
                    "and --format equations says that parity is meant",
                )
        return value & 1

    def _has(self, pattern: str) -> bool:
        """Whether the file has it anywhere."""
        if pattern not in self._found:
            self._found[pattern] = re.search(pattern, self._text) is not None
        return self._found[pattern]

    def _warn(self, kind: str, message: str) -> None:
        self._warnings.setdefault(kind, f"line {self._line}: {message}")

    def _error(self, message: str) -> InputError:
        return InputError(message, line=self._line)
