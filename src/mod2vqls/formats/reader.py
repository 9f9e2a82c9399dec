"""From a path to a system."""

import os
import warnings
from dataclasses import replace
from typing import Any

import numpy as np

from mod2vqls.errors import InputError, InputWarning
from mod2vqls.formats import rhs as given
from mod2vqls.formats.catalogue import FORMATS, format_name
from mod2vqls.formats.codes.pauli import LAYOUT
from mod2vqls.formats.content import parse
from mod2vqls.formats.parsed import Options, Parsed
from mod2vqls.formats.stream import unpack
from mod2vqls.formats.text.generators import is_generator_file
from mod2vqls.inputs.arguments import check_integer
from mod2vqls.inputs.coerce import as_vector
from mod2vqls.inputs.qec.qubits import PAULI_KINDS, operators_of
from mod2vqls.support.text import counted
from mod2vqls.system import System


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
    lift: int | None = None,
    base: int | None = None,
    columns: int | None = None,
    variable: str | None = None,
    stabilizers: bool = False,
    gauges: bool = False,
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
        lift: The size of the blocks, for a bare table of quasi-cyclic shifts.
        base: 0 or 1, the first index of `indices` and `triples`, if the file has no 0.
        columns: The width of `hex` and `integers` rows, or of `indices` and `triples`.
        variable: The matrix's name, in a file of several arrays.
        stabilizers: Return the `stabilizer_code` of the rows. A file of Hx and Hz needs no flag.
        gauges: Return the `subsystem_code` of the rows.

    Raises:
        InputError: The file is unreadable, malformed, ambiguous or past a limit.
    """
    options = Options(
        format, augmented, xor_only, header, labels, sheet, encoding, lift, base, columns, variable
    )
    options = replace(options, stabilizers=stabilizers, gauges=gauges)
    return _read(path, rhs, transpose, options)[0]


def read_words(
    path: str, rhs: str | None, *, transpose: bool, **flags: Any
) -> tuple[System, list[int] | None]:
    """Like `read`, but each entry of b is an integer, and is returned beside the system."""
    return _read(path, rhs, transpose, Options(**flags, words=True))


def _read(
    path: object, rhs: object, transpose: bool, options: Options
) -> tuple[System, list[int] | None]:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must be a file's name, not a {type(path).__name__}")
    if path == "-" and isinstance(rhs, str) and rhs == "-":
        raise InputError("the matrix and --rhs cannot both come from standard input")
    options = _checked(options)
    if options.words and transpose and options.augmented:
        raise InputError("with --words and --transpose, give b with --rhs")
    format, parsed = parse(unpack.load(path), options)

    if parsed.kind is None and is_generator_file(os.path.basename(path)):
        parsed.kind = "generator"
    marked, built = parsed.b is not None, parsed.kind == "code"
    if built and (transpose or options.augmented):
        flag = "--transpose" if transpose else "--augmented"
        raise InputError(f"{flag} is for one matrix, but the file holds a CSS code; see --variable")
    if transpose:
        if marked:
            parsed.notes.append("left out the file's b, which does not fit the transposed matrix")
        if parsed.probabilities is not None or parsed.observables is not None:
            parsed.notes.append("left out the probabilities and observables of the file's columns")
        kind = parsed.kind if parsed.kind == "generator" else None
        parsed = Parsed(parsed.A.T, notes=parsed.notes, warnings=parsed.warnings, kind=kind)
    if options.augmented and not marked:
        if options.words:
            raise InputError(f"{FORMATS[format].title} is read as bits; give the words with --rhs")
        parsed = _split_last_column(parsed)
    if (options.stabilizers or options.gauges) and not built:
        parsed = _as_code(parsed, options.gauges)
    if rhs is not None:
        if parsed.b is not None:
            parsed.notes.append("--rhs replaces the b in the file")
        rows = parsed.A.shape[0]
        if options.words:
            parsed.words = given.integers_of(str(rhs), options)
            if len(parsed.words) != rows:
                cause = f"{counted(len(parsed.words), 'integer')}, but A has {counted(rows, 'row')}"
                raise InputError(f"--rhs has {cause}")
            parsed.b = None
        else:
            parsed.b = as_vector(given.bits_of(rhs, parsed, options), rows)
    if options.words and parsed.words is None and parsed.b is not None:
        parsed.words = parsed.b.tolist()
    for message in parsed.warnings:
        warnings.warn(message, InputWarning, stacklevel=3)
    system = System(
        parsed.A,
        parsed.b,
        parsed.names,
        format=format,
        notes=parsed.notes,
        probabilities=parsed.probabilities,
        observables=parsed.observables,
        kind=parsed.kind,
    )
    return system, parsed.words


def _checked(options: Options) -> Options:
    """With the format's name from the catalogue, and plain integers."""
    changes: dict[str, Any] = {}
    if options.format is not None:
        changes["format"] = format_name(options.format)
    for name, least, most in (("lift", 1, None), ("base", 0, 1), ("columns", 0, None)):
        if (value := getattr(options, name)) is not None:
            changes[name] = check_integer(name, value, least=least, most=most)
    if options.stabilizers and options.gauges:
        raise InputError("give --stabilizers or --gauges, not both")
    if not isinstance(options.variable, str | None):
        raise InputError(f"variable must be a name, not {options.variable!r}")
    return replace(options, **changes)


def _as_code(parsed: Parsed, gauges: bool) -> Parsed:
    from mod2vqls.methods.classical.stabilizers import code_from

    rows = System(parsed.A, names=parsed.names, kind=parsed.kind)
    if rows.kind == "code" and parsed.observables is not None:
        return parsed
    if parsed.probabilities is not None or parsed.observables is not None:
        raise InputError("the file's columns are errors already, and its rows no Pauli operators")
    code = code_from(operators_of(rows.A, rows.kind), "the file", gauges=gauges)
    if parsed.b is not None and len(parsed.b) != code.A.shape[0]:
        raise InputError("the file's b has a bit for each gauge operator, not for each stabiliser")
    notes = [note for note in parsed.notes if note != LAYOUT]
    if rows.kind not in PAULI_KINDS:
        notes.append("took the file's columns as the X part, then the Z part")
    found = Parsed.of_code(code, notes)
    return replace(found, b=parsed.b, words=parsed.words, warnings=parsed.warnings)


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
