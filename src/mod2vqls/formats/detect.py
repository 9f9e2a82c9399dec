"""Tell a file's format from its content."""

import re
from itertools import islice

from mod2vqls.errors import InputError
from mod2vqls.formats.sparse.dimacs import PROBLEM
from mod2vqls.formats.sparse.matrix_market import BANNER
from mod2vqls.formats.stream import unpack
from mod2vqls.formats.text.lines import Line, lines

_HEAD_LINES = 12
_SAMPLE_BYTES = 2000

_XOR_LINE = re.compile(rb"(?i)x[ \t]*-?[1-9][0-9]*(?:[ \t]+-?[1-9][0-9]*)*+(?:[ \t]+0)?")
_CLAUSE = re.compile(rb"(?:-?[1-9][0-9]*[ \t]+)++0")
_SMS_HEADER = re.compile(rb"(?i)[0-9]+[ \t,;\"]+[0-9]+[ \t,;\"]+[MIRP][ \t,;\"]*")
_RELATION = re.compile(rb"(?i)-?[0-9a-f]+,[0-9a-f]+:[-0-9a-f]")
_NUMERIC_ROW = re.compile(rb"(?:[-+0-9\s.,;|\[\](){}\"]|(?<=[0-9])[eE])*+")
_ARRAY = re.compile(rb"[\[({]\s*(?:[\[({]|'?[-0-9.]+'?[\s,;]+'?[-0-9]|(?i:true|false))")
_ADJACENT_NUMBERS = re.compile(rb"(?<![\w\]])[0-9]+[\s,;\"]+-?[0-9]+(?![\w*])[\s,;\"|=]")
_NAME = rb"(?<![\w.\x80-\xff])[0-9]*+(?!true|false|e[-+][0-9])[a-z_\x80-\xff][\w\[\]{}\x80-\xff]*+"
_SUM = re.compile(rb"(?i)%s\s*+(?:[+^]|xor\s)\s*%s" % (_NAME, _NAME))
_ALGEBRA = re.compile(rb"(?i)%s\s*+(?:[-+^*&=]|xor\b)|[-+^=]\s*%s" % (_NAME, _NAME))


def binary_format(data: bytes) -> str | None:
    if data.startswith(b"\x93NUMPY"):
        return "npy"
    return unpack.zip_format(data) if unpack.is_zip(data) else None


def text_format(text: bytes) -> str:
    if any(BANNER.match(line.text) for line in islice(lines(text), _HEAD_LINES)):
        return "mtx"
    if _is_dimacs(text):
        return "dimacs"
    head = list(islice(lines(text, b"#%"), _HEAD_LINES))
    if head and _RELATION.match(head[0].text):
        return "cado"
    numeric = list(islice((line for line in head if line.text[:1].isdigit()), 9))
    if numeric and _SMS_HEADER.fullmatch(numeric[0].text):
        return "sms"
    if _is_alist(numeric):
        return "alist"
    if _are_equations([line.text[:_SAMPLE_BYTES] for line in head]):
        return "equations"
    _refuse_entry_list(text, head)
    _refuse_bare_clauses([line for line in head if not line.text.startswith(b"c")])
    return "dense"


def _is_dimacs(text: bytes) -> bool:
    head = [line.text for line in islice(lines(text, b"cC#%"), _HEAD_LINES)]
    if any(PROBLEM.match(line) for line in head):
        return True
    # Without a 'p' line, 'x1 1 0' may as well be a labelled row; but no XOR has a 0 inside.
    xors = [line for line in head if re.match(rb"[xX][ \t]*-?[0-9]+(\s|$)", line)]
    return (
        any(line.endswith((b" 0", b"\t0")) for line in xors)
        and all(_XOR_LINE.fullmatch(line.partition(b" c ")[0].rstrip()) for line in xors)
        and not re.match(rb"[xX][ \t]*-?[0-9]+[ \t]+[a-zA-Z+^=]", head[0])
    )


def _is_alist(head: list[Line]) -> bool:
    """Two lines of two counts, then a line of weights, where a table would be ragged."""
    rows = [line._replace(text=line.text.partition(b"#")[0]).words() for line in head]
    if len(rows) < 3 or not len(rows[0]) == len(rows[1]) == 2:
        return False
    if not all(word.isdigit() for row in rows[:3] for word in row):
        return False
    if all(len(row) == 2 for row in rows):
        return rows[0] == ["2", "2"] and len(rows) == 8
    return "0" not in rows[0] and (set(rows[0]) != {"1"} or len(rows[2]) == 1)


def _are_equations(head: list[bytes]) -> bool:
    """Whether equations outnumber rows of numbers: 'n = 7' may be a matrix's title."""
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


def _refuse_entry_list(text: bytes, head: list[Line]) -> None:
    """Matrix Market without its banner would pass for a table of three columns."""
    rows = [line.words() for line in head]
    if len(rows) < 2 or not all(
        len(row) == 3 and all(re.fullmatch("[1-9][0-9]{0,17}", word) for word in row[:2])
        for row in rows
    ):
        return
    indices = [(int(row[0]), int(row[1])) for row in rows]
    inside = all(i <= indices[0][0] and j <= indices[0][1] for i, j in indices)
    sized = inside and rows[0][2] == str(sum(1 for _ in lines(text, b"#%")) - 1)
    ones = len(rows) > 3 and all(row[2] == "1" for row in rows[1:])
    if (sized or ones) and max(map(max, indices)) > 1:
        raise InputError(
            "this may be a list of entries (row, column, value) or a matrix of three columns; "
            "use --format dense, or --format mtx if this line gives rows, columns and entries",
            line=head[0].number,
        )


def _refuse_bare_clauses(head: list[Line]) -> None:
    """Clauses of one length without their 'p cnf' line would pass for a table."""
    texts = [line.text for line in head]
    if all(map(_CLAUSE.fullmatch, texts)) and any(re.search(rb"-[2-9]", text) for text in texts):
        raise InputError(
            "these may be clauses without a 'p cnf' line, or a matrix; "
            "use --format dimacs or --format dense",
            line=head[0].number,
        )
