"""A name that no line declares is a guess: report those that may be something else.

What is more likely a mistake than a name is an error, and what is merely possible a warning.
"""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from mod2vqls.errors import InputError
from mod2vqls.formats.text.lines import shown

_SETTLE = "list all unknowns on a first line 'variables: ...'"
_VALUES = re.compile(
    r"(?i)yes|no|on|off|high|low|odd|even|wahr|falsch|vrai|faux|verdadero|falso|vero|waar|onwaar"
    r"|zero|one|two|nan|inf|null|none|nil"
)
_LOOK_ALIKES = str.maketrans("авекмнорстухіοχν", "abekmhopctyxioxv")
_INDEXED = re.compile(r"([^\W\d_]+)_?[{\[]?([0-9]+)[}\]]?")
_LONGEST_PRODUCT = 40


class Scaled(NamedTuple):
    """A term such as 37dc, which is a hexadecimal number or a multiple of an unknown."""

    term: str
    name: str
    line: int
    alone: bool
    xored: bool


@dataclass
class Uses:
    """How the unknowns occur, by column."""

    lines: list[int] = field(default_factory=list)
    """Where each is first named."""
    counts: list[int] = field(default_factory=list)
    alone: Counter[int] = field(default_factory=Counter)
    """How often each is a whole right-hand side."""
    scaled: list[Scaled] = field(default_factory=list)


_Doubt: TypeAlias = tuple[int, str, bool]
"""The line, the cause, and whether it is an error."""


def review(columns: Mapping[str, int], uses: Uses) -> list[str]:
    """Raise the first error, or return the first warning."""
    lines = dict(zip(columns, uses.lines, strict=True))
    results = {name for name, j in columns.items() if 0 < uses.alone[j] == uses.counts[j]}
    plain = {name: _plain(name) for name in columns}
    families = Counter(match[1] for name in plain.values() if (match := _INDEXED.fullmatch(name)))
    doubts = [
        *_spellings(lines, plain),
        *_multiples(columns, uses),
        *_values(lines, results),
        *_numbers(lines, results),
        *_products(lines, plain, families),
    ]
    for line, cause, is_error in sorted(doubts, key=lambda doubt: (not doubt[2], doubt[0])):
        if is_error:
            raise InputError(f"{cause}, or {_SETTLE}", line=line)
        return [f"line {line}: {cause}, or {_SETTLE} (it was read as naming an unknown)"]
    return []


def hexadecimal(term: str) -> str:
    return f"{shown(term)} may be hexadecimal; write 0x before a number, and * in a product"


def natural_order(name: str) -> str:
    """x2 comes before x10."""
    return re.sub("[0-9]+", lambda digits: digits[0].zfill(20), _plain(name).casefold())


def _plain(name: str) -> str:
    return unicodedata.normalize("NFKC", name)


def _spellings(lines: Mapping[str, int], plain: Mapping[str, str]) -> Iterator[_Doubt]:
    """x1, X1, x_1, x_{1}, x[1], x01 and x₁."""
    seen: dict[str, str] = {}
    for name, line in lines.items():
        folded = plain[name].casefold()
        if not folded.isascii():
            folded = folded.translate(_LOOK_ALIKES)
        key = re.sub(r"(?<![0-9])0+(?=[0-9])", "", folded)
        key = re.sub(r"(?<![0-9])[_{\[\]}]+|[_{\[\]}]++(?![0-9])", "", key[1:].rstrip("_"))
        key = folded[0] + re.sub(r"[_{\[\]}]+", "_", key) + "_" * folded.endswith("_")
        if (other := seen.setdefault(key, name)) != name:
            same = name.casefold() == other.casefold()
            how = "differ only in case" if same else "may be two spellings of one name"
            yield line, f"{shown(name)} and {shown(other)} {how}; spell them alike", True


def _multiples(columns: Mapping[str, int], uses: Uses) -> Iterator[_Doubt]:
    """2a in a sum is a multiple, as is usual. Alone, or beside XOR, it is rather a number."""
    scaled = Counter(use.name for use in uses.scaled if use.alone or use.xored)
    for term, name, line, alone, xored in uses.scaled:
        known = uses.counts[columns[name]] > scaled[name]
        if alone or xored:
            if alone or not known or len(name) > 1:
                yield line, hexadecimal(term), not known or (alone and xored)
        elif sum(map(str.isalpha, name)) > 1 and uses.counts[columns[name]] < 2:
            yield line, hexadecimal(term), True


def _values(lines: Mapping[str, int], results: set[str]) -> Iterator[_Doubt]:
    """`results` are the names that are only ever a whole right-hand side, as constants are."""
    capitals = all(len(name) == 1 and name.isupper() for name in lines)
    for name, line in lines.items():
        cause = f"{shown(name)} may be a truth value or a number; write 0 or 1"
        if len(name) > 1:
            if _VALUES.fullmatch(name):
                yield line, cause, name in results
            continue
        pair = next((pair for pair in ("TF", "tf", "YN", "yn") if name in pair), None)
        in_alphabet = any(chr(ord(name) + step) in lines for step in (-1, 1))
        if pair and set(pair) <= results:
            yield line, cause, True
        elif pair == "TF" and not (in_alphabet or (capitals and name not in results)):
            yield line, cause, name in results or set(pair) <= set(lines)
        elif name in results and name in "tfYNOolI" and not in_alphabet:
            yield line, cause, False


def _numbers(lines: Mapping[str, int], results: set[str]) -> Iterator[_Doubt]:
    numbered = any(_INDEXED.fullmatch(name) for name in lines if name not in results)
    for name in sorted(results):
        if re.fullmatch("[0-9a-f]{2,}|[0-9a-f]{2}h|[0-9A-F]{2,}h?", name):
            indexed = _INDEXED.fullmatch(name)
            if not indexed or (len(indexed[1]) > 1 and not numbered):
                yield lines[name], hexadecimal(name), True
            elif not numbered:
                yield lines[name], hexadecimal(name), False


def _products(
    lines: Mapping[str, int], plain: Mapping[str, str], families: Counter[str]
) -> Iterator[_Doubt]:
    known = set(plain.values())
    letters = {name for name in known if len(name) == 1}
    for name, line in lines.items():
        text = plain[name]
        if len(text) > _LONGEST_PRODUCT or (_INDEXED.fullmatch(text) and text[1:2].isdigit()):
            continue
        cause = f"{shown(name)} may be a product, which is non-linear; rename it"
        stems = [stem for stem, _ in _INDEXED.findall(text)]
        if len(stems) > 1 and not _INDEXED.sub("", text):
            if len(set(stems)) < len(stems) or any(stem in families for stem in stems):
                yield line, cause, True
            elif all(len(stem) == 1 for stem in stems) and stems != [
                "r",
                "c",
            ]:  # Not a grid's cell.
                yield line, cause, False
        elif _is_made_of(text, known):
            yield line, cause, True
        elif stems and len(stems[0]) == 2 and stems[0][0] in letters and stems[0][1] in families:
            yield line, cause, False
        elif 1 < len(text) < 4 and text.isalpha() and list(text) == sorted(set(text)):
            near = (any(abs(ord(c) - ord(other)) < 3 for other in letters) for c in text)
            if all(near) or ord(text[-1]) - ord(text[0]) < 3:
                yield line, cause, False


def _is_made_of(name: str, known: set[str]) -> bool:
    """Whether it is two or more of the other names in a row."""
    ends = [0]
    for end in range(1, len(name) + 1):
        if any(name[start:end] in known for start in ends if end - start < len(name)):
            ends.append(end)
    return ends[-1] == len(name)
