"""Matrix Market, with QDistRnd's fields and two-column complex entries.

SciPy's reader is of no use here: it rounds or refuses long integers, whose parity matters.
"""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from mod2vqls.errors import InputError
from mod2vqls.formats.limits import check_shape
from mod2vqls.formats.parsed import Options, Parsed
from mod2vqls.formats.sample import Sample
from mod2vqls.formats.text import remarks
from mod2vqls.formats.text.entries import (
    as_sparse,
    assemble,
    positions,
    triples,
    with_decimal_points,
)
from mod2vqls.formats.text.lines import Line, check_field, last_line, lines, respaced, shown, sizes
from mod2vqls.formats.text.scan import Numbers, scan
from mod2vqls.support.text import counted
from mod2vqls.system import System

_BANNER = re.compile(rb"(?i)%+[ \t]*Matrix[ ]?Market[ \t,;\"]+(matrix|vector)\b")

_VALUES = {"pattern": 0, "integer": 1, "unsigned-integer": 1, "real": 1, "double": 1, "complex": 2}
_SYMMETRIES = ("general", "symmetric", "skew-symmetric", "hermitian")
_FIELD = re.compile(rb"(?i)\b(?:field|ring)[ \t,;:=]+(?:GF|F|Z)[ _]?[(\[]?([0-9][0-9^* ]*)")


def recognise(sample: Sample) -> bool:
    return any(_BANNER.match(line.text) for line in sample.first())


def refuse_lookalike(sample: Sample) -> None:
    """Matrix Market without its banner would pass for a table of three columns."""
    text, head = sample.data, sample.head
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
            "use --format dense, --format triples, or --format mtx if this line gives rows, "
            "columns and entries",
            line=head[0].number,
        )


def parse(text: bytes, options: Options) -> Parsed:
    banner = next((line for line in lines(text) if _BANNER.match(line.text)), None)
    below = banner.number if banner else 0
    header = next((line for line in lines(text, b"%#") if line.number > below), None)
    if header is None:
        raise InputError("the file ends before the line with its size", line=last_line(text))
    head = text[: header.end]
    for field in _FIELD.finditer(head):
        check_field(field[1].decode(), head.count(b"\n", 0, field.start()) + 1)
    sparse, values, symmetry = _kind(banner)
    rows, cols, count = _size(header, sparse, symmetry)
    width = 2 * cols if values == 2 else cols
    check_shape(rows, width, count, line=header.number)

    text = with_decimal_points(respaced(text, header), header)
    numbers = scan(text, header.end, comments=b"%#").complete()
    parts = ["row", "column"] * sparse + [[], ["value"], ["real part", "imaginary part"]][values]
    table = numbers.table(len(parts), f"{counted(len(parts), 'number')} ({', '.join(parts)})")
    _check_count(numbers, table, count)
    if sparse:
        i, j = positions(numbers, table, (rows, cols))
    else:
        i, j = _array_positions(rows, cols, symmetry)
    entries = table[:, len(parts) - values :]
    if symmetry != "general":
        off = i != j
        i, j = np.concatenate([i, j[off]]), np.concatenate([j, i[off]])
        entries = np.concatenate([entries, entries[off]])
    if values == 2:
        i, j = np.repeat(i, 2), np.column_stack([2 * j, 2 * j + 1]).ravel()
    A, repeats = assemble((rows, width), i, j, entries.reshape(-1) if values else None)

    parsed = Parsed(A, remarks.parse_b(head, rows), remarks.parse_names(head, width))
    if values == 2:
        parsed.kind = "interleaved"
        parsed.notes.append("each complex column is two columns, a1 b1 a2 b2 ..., as in QDistRnd")
    if repeats:
        parsed.warnings.append(
            f"duplicate entries were added modulo 2 ({counted(repeats, 'repeat')}); "
            "other readers may keep only one"
        )
    return parsed


def dump(system: System, options: Options) -> Iterator[bytes]:
    A = as_sparse(system.A)
    yield b"%%MatrixMarket matrix coordinate integer general\n% Field: GF(2)\n"
    yield from remarks.dump_b(system.b, "%")
    yield from remarks.dump_names(system.names, "%")
    yield b"%d %d %d\n" % (*A.shape, A.nnz)
    yield from triples(A)


def _kind(banner: Line | None) -> tuple[bool, int, str]:
    """Whether entries have coordinates, how many values each has, and the symmetry."""
    if banner is None:
        return True, 1, "general"
    words = [word.lower() for word in banner.words()]
    words = words[next(i for i, word in enumerate(words) if word.endswith("market")) + 1 :]
    kind, layout, field, symmetry = [*words, *["matrix", "", "", "general"][len(words) :]][:4]
    for word, known in (
        (kind, ("matrix",)),
        (layout, ("coordinate", "array")),
        (field, [name for name in _VALUES if _VALUES[name] or layout != "array"]),
        (symmetry, _SYMMETRIES),
    ):
        if word not in known:
            raise InputError(
                f"the banner has {shown(word)} in place of {' or '.join(known)}", line=banner.number
            )
    return layout == "coordinate", _VALUES[field], symmetry


def _size(header: Line, sparse: bool, symmetry: str) -> tuple[int, int, int]:
    words = header._replace(text=header.text.partition(b"%")[0]).words()
    if len(words) != 2 + sparse:
        expected = "rows, columns and entries" if sparse else "rows and columns"
        raise InputError(
            f"expected the numbers of {expected}: {shown(header.text)}", line=header.number
        )
    rows, cols, *count = sizes(words, header.number)
    if symmetry == "general":
        return rows, cols, count[0] if sparse else rows * cols
    if rows != cols:
        raise InputError(f"a {symmetry} matrix cannot be {rows} x {cols}", line=header.number)
    triangle = rows * (rows + (-1 if symmetry == "skew-symmetric" else 1)) // 2
    return rows, cols, count[0] if sparse else triangle


def _check_count(numbers: Numbers, table: Any, count: int) -> None:
    if len(table) < count:
        raise InputError(
            f"the file is truncated: it ends after {len(table)} of its {count} entries",
            line=last_line(numbers.text),
        )
    if len(table) > count:
        raise numbers.error(count * table.shape[1], f"more entries than the {count} declared")


def _array_positions(rows: int, cols: int, symmetry: str) -> tuple[Any, Any]:
    """Where an array's values go: column by column, in the lower triangle if it is symmetric."""
    if symmetry == "general":
        j, i = np.divmod(np.arange(rows * cols, dtype=np.int32), max(rows, 1))
    else:
        j, i = np.triu_indices(rows, int(symmetry == "skew-symmetric"))
    return i, j
