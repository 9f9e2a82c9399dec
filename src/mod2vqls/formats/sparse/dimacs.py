"""DIMACS CNF, with CryptoMiniSat's XOR lines and with XORs spelled out as clauses."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from mod2vqls.errors import InputError
from mod2vqls.formats import limits
from mod2vqls.formats.parsed import Options, Parsed
from mod2vqls.formats.sample import Sample
from mod2vqls.formats.text import remarks
from mod2vqls.formats.text.clauses import find_xors
from mod2vqls.formats.text.entries import assemble, row_lists
from mod2vqls.formats.text.lines import Line, last_line, lines, respaced, shown, sizes
from mod2vqls.formats.text.scan import MARK, Numbers, scan
from mod2vqls.support.text import counted
from mod2vqls.system import System

_PROBLEM = re.compile(rb"(?i)p[ \t,;\"]+[a-z]*(nf|xor)\+?[ \t,;\"]+[-+0-9]")
_XOR_LINE = re.compile(rb"(?i)x[ \t]*-?[1-9][0-9]*(?:[ \t]+-?[1-9][0-9]*)*+(?:[ \t]+0)?")
_CLAUSE = re.compile(rb"(?:-?[1-9][0-9]*[ \t]+)++0")


def recognise(sample: Sample) -> bool:
    head = [line.text for line in sample.first(b"cC#%")]
    if any(_PROBLEM.match(line) for line in head):
        return True
    # Without a 'p' line, 'x1 1 0' may as well be a labelled row; but no XOR has a 0 inside.
    xors = [line for line in head if re.match(rb"[xX][ \t]*-?[0-9]+(\s|$)", line)]
    return (
        any(line.endswith((b" 0", b"\t0")) for line in xors)
        and all(_XOR_LINE.fullmatch(line.partition(b" c ")[0].rstrip()) for line in xors)
        and not re.match(rb"[xX][ \t]*-?[0-9]+[ \t]+[a-zA-Z+^=]", head[0])
    )


def refuse_lookalike(sample: Sample) -> None:
    """Clauses of one length without their 'p cnf' line would pass for a table."""
    head = [line for line in sample.head if not line.text.startswith(b"c")]
    texts = [line.text for line in head]
    if all(map(_CLAUSE.fullmatch, texts)) and any(re.search(rb"-[2-9]", text) for text in texts):
        raise InputError(
            "these may be clauses without a 'p cnf' line, or a matrix; "
            "use --format dimacs or --format dense",
            line=head[0].number,
        )


def parse(text: bytes, options: Options) -> Parsed:
    problem = _problem_line(text)
    cols, declared = _declared(problem) if problem else (None, None)
    head = text[: problem.end] if problem else b""
    if problem:
        text = respaced(text, problem)
    if (end := text.rfind(b"\n%")) >= len(head) and not text[end + 2 :].strip(b"0 \t\n"):
        text = text[: end + 1]  # SATLIB closes its files with '%' and '0'.
    numbers = scan(text, len(head), comments=b"#", opening_comments=b"cC", marks=b"xX").complete()
    starts, ends, warnings = _clauses(numbers, declared)

    values = numbers.values[: ends[-1] + 1 if len(ends) else 0]
    clause = np.repeat(np.arange(len(ends), dtype=np.int32), ends - starts + 1)
    is_literal = (values != 0) & (values != MARK)
    literals, clause = values[is_literal], clause[is_literal]
    variables = np.abs(literals)
    most = limits.MAX_DIMENSION if cols is None else cols
    if (outside := variables > most).any():
        rule = "the limit of" if cols is None else "the declared"
        index = np.flatnonzero(is_literal)[outside.argmax()]
        raise numbers.error(index, f"a variable is past {rule} {most:,}")
    if cols is None:
        cols = int(variables.max(initial=0))

    is_xor = values[starts] == MARK
    is_row, others, notes = is_xor, np.zeros_like(is_xor), []
    if not is_xor.all():
        is_row, others, kept = find_xors(literals, clause, is_xor)
        literals, clause = literals[kept], clause[kept]
    if recovered := int((is_row & ~is_xor).sum()):
        notes.append(f"recovered {counted(recovered, 'XOR')} from plain clauses")
    if left_out := int(others.sum()):
        count = counted(left_out, "ordinary clause")
        if not options.xor_only:
            raise InputError(
                f"the file is not linear: it has {count}, from this line on; "
                "--xor-only solves the XORs alone",
                line=int(numbers.lines(starts[others.argmax()])),
            )
        notes.append(f"left out {count}, which a solution of the XORs may not satisfy")

    rows = int(is_row.sum())
    row = (np.cumsum(is_row, dtype=np.int32) - 1)[clause]
    A, _ = assemble((rows, cols), row, np.abs(literals) - 1)
    b = (~np.bincount(row[literals < 0], minlength=rows) & 1).astype(np.uint8)
    return Parsed(A, b, remarks.parse_names(head, cols), notes, warnings)


def dump(system: System, options: Options) -> Iterator[bytes]:
    rows, cols = system.A.shape
    if system.b is None:
        raise InputError("DIMACS needs b; give it with --rhs, or write Matrix Market")
    if rows and not cols:
        raise InputError("DIMACS cannot hold equations without unknowns; write Matrix Market")
    yield from remarks.dump_names(system.names, "c")
    yield b"p cnf %d %d\n" % (cols, rows)
    for literals, bit in zip(row_lists(system.A, 1), system.b.tolist(), strict=True):
        # A variable that cancels itself spells an empty row.
        yield f"x{'' if bit else '-'}{' '.join(map(str, literals or (1, 1)))} 0\n".encode()


def _problem_line(text: bytes) -> Line | None:
    """The 'p cnf' line, if it comes before the clauses. Prose above it is a title."""
    for line in lines(text, b"cC#%"):
        if _PROBLEM.match(line.text) or line.text[:2].lower() == b"p ":
            return line
        if re.match(rb"[a-zA-Z]?[ \t]*-?[0-9]", line.text):
            break
    return None


def _declared(problem: Line) -> tuple[int, int]:
    words = problem.words()
    if len(words) != 4 or words[1].lower() not in ("cnf", "xcnf", "xnf"):
        raise InputError(
            f"expected 'p cnf VARIABLES CLAUSES': {shown(problem.text)}", line=problem.number
        )
    cols, clauses = sizes(words[2:], problem.number)
    limits.check_shape(clauses, cols, line=problem.number)
    return cols, clauses


def _clauses(numbers: Numbers, declared: int | None) -> tuple[Any, Any, list[str]]:
    """The index of each clause's first value and of its closing 0, and any warning."""
    values = numbers.values
    if len(values) and values[-1] != 0:
        raise numbers.error(len(values) - 1, "the last clause has no closing 0; is it truncated?")
    marks = np.flatnonzero(values[1:] == MARK)
    if (inside := values[marks] != 0).any():
        raise numbers.error(marks[inside.argmax()], "the clause has no closing 0")
    ends = np.flatnonzero(values == 0)
    starts = np.append(0, ends + 1)[:-1]
    empty = starts == ends
    if len(ends) > (declared or 0):  # Then zeros at the end are strays, not empty clauses.
        count = max(declared or 0, int(np.flatnonzero(~empty).max(initial=-1)) + 1)
        starts, ends, empty = starts[:count], ends[:count], empty[:count]
    if declared is not None and len(ends) < declared:
        raise InputError(
            f"the file ends after {len(ends)} of its {declared} clauses: "
            "it is truncated, or its 'p cnf' line is wrong",
            line=last_line(numbers.text),
        )
    if len(ends) == declared:
        return starts, ends, []
    if empty.any():
        raise numbers.error(ends[empty.argmax()], "a 0 closes no clause")
    if declared is None:
        return starts, ends, []
    return starts, ends, [f"the file declares {counted(declared, 'clause')}, but has {len(ends)}"]
