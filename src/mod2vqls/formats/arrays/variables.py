"""Find the system among a file's named arrays."""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

import numpy as np

from mod2vqls.errors import InputError
from mod2vqls.formats.arrays import css
from mod2vqls.formats.codes.circulants import lifted
from mod2vqls.formats.limits import check_shape
from mod2vqls.formats.parsed import Options, Parsed, Stray
from mod2vqls.formats.text.generators import names_a_generator
from mod2vqls.formats.text.lines import LARGE, check_field, shown
from mod2vqls.formats.text.words import word_value
from mod2vqls.inputs.coerce import as_matrix, as_vector
from mod2vqls.inputs.qec.paulis import holds_paulis
from mod2vqls.inputs.weights import as_probabilities

_BESIDE_A = ("b", "rhs", "names", "probabilities", "observables")


class Variable(NamedTuple):
    shape: tuple[int, ...] | None
    """None if it does not hold numbers."""
    load: Callable[[], Any]
    line: int | None = None


def system_among(variables: Mapping[str, Variable], options: Options) -> Parsed:
    _check_fields(variables)
    numeric = [name for name, variable in variables.items() if variable.shape is not None]
    if pair := css.pair_among(numeric + [name for name in "AH" if name in variables], options):
        return css_code(variables, pair, options)
    b = next((name for name in ("b", "rhs") if name in variables), None)
    name = b if options.vector and b else _matrix_name(variables, options.variable)
    with _at(variables[name]):
        array = variables[name].load()
        parsed = alone(array, options, name)
    if parsed.words is None:
        parsed.stray = _stray(array, variables[name].line, options)
    if options.vector:
        return parsed
    used, (rows, cols) = {name}, parsed.A.shape
    if b is None and "B" in variables and variables["B"].shape in ((rows, 1), (rows,)):
        b = "B"
    if b and b != name and (options.variable is None or _size(variables[b]) == rows):
        with _at(variables[b]):
            take_b(parsed, variables[b].load(), options, variables[b].line)
        used.add(b)
    if "names" in variables and name != "names":
        with suppress(InputError):
            names = variables["names"].load()
            listed = isinstance(names, list) and all(isinstance(each, str) for each in names)
            if listed and len(set(names) - {""}) == len(names) == cols:
                parsed.names = names or None
                used.add("names")
    used |= take_model(parsed, lambda key: variables[key].load(), set(variables) - used)
    if len(variables) > len(used):
        others = ", ".join(key for key in variables if key not in used)
        parsed.notes.append(f"read {shown(name)}, and left out {shown(others)}")
    return parsed


def css_code(variables: Mapping[str, Variable], pair: tuple[str, str], options: Options) -> Parsed:
    halves, stray = [], None
    for name in pair:
        with _at(variable := variables[name]):
            halves.append(matrix(array := variable.load(), options, name))
        stray = stray or _stray(array, variable.line, options)
    with _at(variables[pair[0]]):
        parsed = css.code_in(halves[0], halves[1], pair, variables, options)
    parsed.stray = stray
    return parsed


def alone(array: Any, options: Options, name: str = "A") -> Parsed:
    """A matrix, or a right-hand side, with nothing beside it."""
    words = words_of(array) if options.vector and options.words else None
    A = matrix(array, options) if words is None else np.zeros((0, 0))
    kind = "paulis" if holds_paulis(array) else "generator" if names_a_generator(name) else None
    return Parsed(A, words=words, kind=kind)


def matrix(array: Any, options: Options, name: str = "A") -> Any:
    """The bits of an array, or with a lift the matrix whose shifts it holds."""
    shape = getattr(array, "shape", ())
    if options.vector and len(shape) == 1:
        return as_matrix(array[None], "b", quiet=True)
    if len(shape) == 2:
        check_shape(*shape)
    A = as_matrix(array, name, quiet=True)
    if options.lift is None:
        return A
    shifts = np.asarray(array)
    if (
        shifts.ndim != 2
        or shifts.dtype.kind not in "iuf"
        or not ((shifts >= -1) & (shifts < LARGE)).all()
    ):
        raise InputError("--lift needs a full table of shifts, each -1 or more")
    return lifted(shifts.astype(np.int64), options.lift)


def take_b(parsed: Parsed, b: Any, options: Options, line: int | None = None) -> None:
    if options.words:
        parsed.words = words_of(b)
        b = [word & 1 for word in parsed.words]
    elif stray := _stray(b, line, options):
        parsed.stray = parsed.stray or stray._replace(rows=[])
    parsed.b = as_vector(b, parsed.A.shape[0], quiet=True)


def take_model(parsed: Parsed, load: Callable[[str], Any], names: set[str]) -> set[str]:
    """Take `probabilities` and `observables` if they fit A's columns, and return which did."""
    cols, taken = parsed.A.shape[1], set()
    if "probabilities" in names:
        with suppress(InputError):
            listed = np.ravel(np.array(load("probabilities"), object))
            parsed.probabilities = as_probabilities(listed, cols)
            taken.add("probabilities")
    if "observables" in names:
        with suppress(InputError):
            array = load("observables")
            L = (
                matrix(array, Options())
                if np.shape(array)[:1] != (0,)
                else np.zeros((0, cols), np.uint8)
            )
            if L.shape[1] == cols:
                parsed.observables = L
                taken.add("observables")
    return taken


def words_of(array: Any) -> list[int]:
    """A vector's entries in full. Text may spell them, as in '0x2a'."""
    if not isinstance(array, np.ndarray):
        array = array.toarray() if hasattr(array, "toarray") else np.array(array, object)
    if array.dtype.kind not in "OU":
        as_vector(array, array.size, quiet=True)  # Refuses fractions, and rounded floats.
    if array.size not in (array.shape or (0,)):
        raise InputError(f"b must be one row or one column, but its shape is {array.shape}")
    entries = [
        int(x) if isinstance(x, float) and x.is_integer() and x < 2**53 else x
        for x in array.ravel().tolist()
    ]
    return [int(x) if isinstance(x, int) and x >= 0 else word_value(str(x)) for x in entries]


def _matrix_name(variables: Mapping[str, Variable], wanted: str | None) -> str:
    numeric = [name for name, variable in variables.items() if variable.shape is not None]
    listing = shown(", ".join(variables))
    line = next((variable.line for variable in variables.values()), None)
    if wanted is not None:
        if wanted not in variables:
            raise InputError(f"the file has no variable {shown(wanted)}, only {listing}", line=line)
        return wanted
    others = [name for name in numeric if name not in _BESIDE_A]
    for found in (
        [name for name in variables if name in ("A", "H")],
        [name for name in others if name in ("a", "h") and _size(variables[name]) != 1],
        [name for name in others if _size(variables[name]) != 1],
        others,
        numeric,
    ):
        if len(found) == 1:
            return found[0]
        if found:
            raise InputError(
                f"the file has {listing}; choose the matrix with --variable", line=line
            )
    if not variables:
        raise InputError("the file holds no variable", line=1)
    raise InputError(f"none of {listing} is a matrix; save it as a variable named A", line=line)


def _size(variable: Variable) -> int:
    return -1 if variable.shape is None else math.prod(variable.shape)


def _check_fields(variables: Mapping[str, Variable]) -> None:
    for name, variable in variables.items():
        if name.lower() in ("field", "modulus", "characteristic", "field_size", "field_order"):
            with _at(variable):
                if variable.shape is None or _size(variable) == 1:
                    spelled = str(np.ravel(np.array(variable.load(), object))[:1].tolist())
                    order = "".join(c for c in spelled.replace(".0", "") if c in "0123456789^")
                    check_field(order or "2", variable.line)


def _stray(array: Any, line: int | None, options: Options) -> Stray | None:
    values = array.data if hasattr(array, "toarray") else array
    if options.lift or not isinstance(values, np.ndarray) or values.dtype.kind not in "iuf":
        return None
    if not (wrong := (values != 0) & (values != 1)).any():
        return None
    entry = values.flat[wrong.argmax()]
    with np.errstate(invalid="ignore"):
        rows = np.atleast_2d(values)[:30, :200].astype(np.int64).tolist()
    return Stray(str(entry).removesuffix(".0"), line, rows if values is array else [[0, 0]])


@contextmanager
def _at(variable: Variable) -> Iterator[None]:
    """Give errors the variable's line."""
    try:
        yield
    except InputError as error:
        if error.line is not None:
            raise
        raise InputError(str(error), line=variable.line) from None
