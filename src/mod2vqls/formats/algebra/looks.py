"""Tell equations from a table by their first lines."""

import re

_SAMPLE_BYTES = 2000
_NUMERIC_ROW = re.compile(rb"(?:[-+0-9\s.,;|\[\](){}\"]|(?<=[0-9])[eE])*+")
_ARRAY = re.compile(rb"[\[({]\s*(?:[\[({]|'?[-0-9.]+'?[\s,;]+'?[-0-9]|(?i:true|false))")
_ADJACENT_NUMBERS = re.compile(rb"(?<![\w\]])[0-9]+[\s,;\"]+-?[0-9]+(?![\w*])[\s,;\"|=]")
_NAME = rb"(?<![\w.\x80-\xff])[0-9]*+(?!true|false|e[-+][0-9])[a-z_\x80-\xff][\w\[\]{}\x80-\xff]*+"
_SUM = re.compile(rb"(?i)%s\s*+(?:[+^]|xor\s)\s*%s" % (_NAME, _NAME))
_ALGEBRA = re.compile(rb"(?i)%s\s*+(?:[-+^*&=]|xor\b)|[-+^=]\s*%s" % (_NAME, _NAME))
_NEUTRAL = re.compile(
    rb"=\s*(?:\\left.{1,2}\s*)?\\begin|=\s*\\left.\s*$|=\s*(?:GF|FiniteField)\(|^(?:>|gap>|julia>) "
)
_POLYNOMIAL = (
    rb"(?i)\[?(?:[-+^*,;~ \t\"]*+(?:xor\b|[\w\x80-\xff][\w\[\]{}\x80-\xff]*+"
    rb"(?![ \t]+(?!xor)\w)))++[\W]*"
)


def are_equations(head: list[bytes]) -> bool:
    """Whether equations outnumber rows of numbers: 'n = 7' may be a matrix's title."""
    head = [line[:_SAMPLE_BYTES] for line in head]
    if any(re.match(rb"(?i)(variables|unknowns)\s*:", line) for line in head[:1]):
        return True
    if any(re.search(rb"0\*Z\([0-9]|Z\([0-9]+\)\^0", line) for line in head):
        return False  # GAP's elements of a field.
    head = [_plain(line) for line in head if not _NEUTRAL.search(line)]
    if not any(b"=" in line for line in head) and _are_polynomials(head):
        return True
    equations = rows = 0
    for line in head:
        numbers = _ARRAY.search(line) or _ADJACENT_NUMBERS.search(
            re.sub(rb",0+$", b"", line) + b" "
        )
        if _SUM.search(line) and (b"=" in line or len(line) >= _SAMPLE_BYTES):
            equations += 1
        elif numbers or _NUMERIC_ROW.fullmatch(line):
            rows += 1
        elif b"=" in line and _ALGEBRA.search(line):
            equations += 1
    return equations > rows


def _are_polynomials(head: list[bytes]) -> bool:
    """Whether the lines are sums with no '=', as in ANF, and none is a row of numbers."""
    head = [line.partition(b"#")[0].strip() for line in head if not re.match(rb"c +\w", line)]
    sums = [line for line in head if re.search(rb"(?i)[\w\]}] *(?:[+^*]| xor ) *[\w~]", line)]
    named = [line for line in sums if re.search(rb"(?i)" + _NAME, line)]
    return (
        any(re.fullmatch(_POLYNOMIAL, line) for line in named)
        and not any(
            _ADJACENT_NUMBERS.search(line + b" ") or re.search(rb"(?i)^\W*[01]{2}|true|false", line)
            for line in head
        )
        and sum(line in (b"0", b"1") for line in head) <= len(named)
    )


def _plain(line: bytes) -> bytes:
    for spelling, plain in (
        ("⊕", b"^"),
        ("⊻", b"^"),
        ("\\oplus", b"^"),
        ("≡", b"="),
        ("\\equiv", b"="),
    ):
        line = line.replace(spelling.encode(), plain)
    if b"(" in line:
        line = re.sub(rb"\b([A-Za-z])\(([0-9]+)\)", rb"\1\2", line)
    return re.sub(rb"(?<=[0-9]) *& *(?=-?[0-9])", b" ", line) if b"&" in line else line
