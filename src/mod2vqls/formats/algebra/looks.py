"""Tell equations from a table by their first lines."""

import re

_SAMPLE_BYTES = 2000
_NUMERIC_ROW = re.compile(rb"(?:[-+0-9\s.,;|\[\](){}\"]|(?<=[0-9])[eE])*+")
_ARRAY = re.compile(rb"[\[({]\s*(?:[\[({]|'?[-0-9.]+'?[\s,;]+'?[-0-9]|(?i:true|false))")
_ADJACENT_NUMBERS = re.compile(rb"(?<![\w\]])[0-9]+[\s,;\"]+-?[0-9]+(?![\w*])[\s,;\"|=]")
_NAME = rb"(?<![\w.\x80-\xff])[0-9]*+(?!true|false|e[-+][0-9])[a-z_\x80-\xff][\w\[\]{}\x80-\xff]*+"
_SUM = re.compile(rb"(?i)%s\s*+(?:[+^]|xor\s)\s*%s" % (_NAME, _NAME))
_ALGEBRA = re.compile(rb"(?i)%s\s*+(?:[-+^*&=]|xor\b)|[-+^=]\s*%s" % (_NAME, _NAME))


def are_equations(head: list[bytes]) -> bool:
    """Whether equations outnumber rows of numbers: 'n = 7' may be a matrix's title."""
    head = [line[:_SAMPLE_BYTES] for line in head]
    if any(re.match(rb"(?i)(variables|unknowns)\s*:", line) for line in head[:1]):
        return True
    equations = rows = 0
    for line in head:
        line = line.replace("⊕".encode(), b"^").replace("≡".encode(), b"=")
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
