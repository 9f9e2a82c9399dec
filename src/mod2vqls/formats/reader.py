"""From a path to a system."""

import os
import re
import warnings
from dataclasses import replace
from typing import Any

import numpy as np

from mod2vqls.errors import InputError, InputWarning
from mod2vqls.formats import detect, limits
from mod2vqls.formats.catalogue import FORMATS, format_name
from mod2vqls.formats.parsed import Options, Parsed
from mod2vqls.formats.stream import unpack
from mod2vqls.formats.stream.decode import decode
from mod2vqls.formats.text.lines import lines
from mod2vqls.inputs.coerce import as_vector
from mod2vqls.system import System

_BITS = re.compile(r"[01\s]*")
_LISTED = re.compile(r"(?i)(?:[-+0-9\s,;.\[\](){}]|true|false)+|.*[\[({].*[\])}]", re.DOTALL)


def read(
    path: str | os.PathLike[str],
    rhs: object = None,
    *,
    format: str | None = None,
    augmented: bool | None = None,
    transpose: bool = False,
    xor_only: bool = False,
    header: bool | None = None,
    labels: bool | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> System:
    """Read a matrix or a system from a file, which may be compressed.

    Args:
        path: The file; "-" is standard input.
        rhs: b, as bits such as "101", an array, or a file. It replaces the file's own b.
        format: The format's name, if it is not to be detected from the content.
        augmented: Whether the last column is b. By default it is when the file marks it so.
        transpose: Swap rows and columns, before `augmented` and `rhs` apply.
        xor_only: Leave out the DIMACS clauses that are not linear, instead of refusing them.
        header: Whether a table's first row is a header, for when it consists of numbers.
        labels: Whether a table's first column labels the rows, likewise.
        sheet: The sheet of an .xlsx workbook that has several.
        encoding: The code page of text that is not Unicode.

    Raises:
        InputError: The file is unreadable, malformed, ambiguous or past a limit.
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must be a file's name, not a {type(path).__name__}")
    if path == "-" and isinstance(rhs, str) and rhs == "-":
        raise InputError("the matrix and --rhs cannot both come from standard input")
    chosen = None if format is None else format_name(format)
    options = Options(chosen, augmented, xor_only, header, labels, sheet, encoding)
    format, parsed = parse(unpack.load(path), options)

    marked = parsed.b is not None
    if transpose:
        if marked:
            parsed.notes.append("left out the file's b, which does not fit the transposed matrix")
        if parsed.probabilities is not None or parsed.observables is not None:
            parsed.notes.append("left out the probabilities and observables of the file's columns")
        parsed = Parsed(parsed.A.T, notes=parsed.notes, warnings=parsed.warnings)
    if augmented and not marked:
        parsed = _split_last_column(parsed)
    if rhs is not None:
        if parsed.b is not None:
            parsed.notes.append("--rhs replaces the b in the file")
        parsed.b = as_vector(_right_hand_side(rhs, parsed, encoding), parsed.A.shape[0])
    for message in parsed.warnings:
        warnings.warn(message, InputWarning, stacklevel=2)
    return System(
        parsed.A,
        parsed.b,
        parsed.names,
        format=format,
        notes=parsed.notes,
        probabilities=parsed.probabilities,
        observables=parsed.observables,
    )


def parse(data: bytes, options: Options) -> tuple[str, Parsed]:
    """The name of the format of uncompressed content, and what it holds."""
    format, assumed = options.format or detect.binary_format(data), False
    if format is None or not FORMATS[format].binary:
        data, assumed = decode(data, options.encoding)
        if next(lines(data), None) is None:
            raise InputError("the file is empty", line=1)
        format = format or detect.text_format(data)
        if options.vector and format == "equations":  # Such as 'b = 110'.
            format = "dense"
    if options.sheet is not None and format != "xlsx":
        raise InputError(f"--sheet is for workbooks, but the file is {FORMATS[format].title}")
    parsed: Parsed = FORMATS[format].load().parse(data, options)
    limits.check_shape(*parsed.A.shape)
    if assumed and not all(name.isascii() for name in parsed.names or ()):
        parsed.warnings.append(
            "the file is not Unicode, so its names were read as Windows-1252; "
            "--encoding names another code page"
        )
    return format, parsed


def _split_last_column(parsed: Parsed) -> Parsed:
    A = parsed.A
    if A.shape[1] == 0:
        raise InputError("--augmented takes the last column as b, but the matrix has no columns")
    b = A[:, -1] if isinstance(A, np.ndarray) else A[:, -1:].toarray().ravel()
    return replace(
        parsed,
        A=A[:, :-1],
        b=b,
        names=parsed.names and parsed.names[:-1],
        probabilities=None if parsed.probabilities is None else parsed.probabilities[:-1],
        observables=None if parsed.observables is None else parsed.observables[:, :-1],
    )


def _right_hand_side(rhs: object, system: Parsed, encoding: str | None) -> Any:
    """`rhs` as something that `as_vector` takes. Text of 0 and 1 alone is never a file's name."""
    if not isinstance(rhs, str | os.PathLike) or (isinstance(rhs, str) and _BITS.fullmatch(rhs)):
        return rhs
    try:
        if isinstance(rhs, str) and rhs != "-" and not os.path.exists(rhs):
            if rhs.isdigit():
                return rhs
            if not _LISTED.fullmatch(rhs):
                raise InputError(f"{rhs[:300]!r} is neither bits nor a file")
            data = rhs.encode(errors="replace")
        else:
            data = unpack.load(rhs)
        _, parsed = parse(data, Options(augmented=False, encoding=encoding, vector=True))
    except InputError as error:
        wrapped = InputError(f"--rhs: {error}")
        wrapped.line = error.line
        raise wrapped from None
    system.notes += [f"--rhs: {note}" for note in parsed.notes]
    system.warnings += [f"--rhs: {warning}" for warning in parsed.warnings]
    return parsed.A if parsed.b is None else parsed.b
