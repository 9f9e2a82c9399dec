"""JSON: a list of rows, an object with `A`, `b` and `names`, or a CSS code's checks."""

import json
import re
from collections.abc import Iterator
from decimal import Decimal
from functools import partial
from typing import Any

import numpy as np

from mod2vqls.errors import InputError
from mod2vqls.formats.arrays.css import listed_checks
from mod2vqls.formats.arrays.variables import Variable, system_among
from mod2vqls.formats.parsed import Options, Parsed
from mod2vqls.formats.sample import Sample
from mod2vqls.formats.text.entries import as_dense
from mod2vqls.formats.text.lines import shown
from mod2vqls.inputs.qec.paulis import holds_paulis
from mod2vqls.support.machine import check_memory
from mod2vqls.system import System

_OBJECT = re.compile(rb"""(?:\s++|(?:#|//).*+)*+\{\s*+(["'])[^\n]{0,200}?\1\s*:""")
_TEXT = rb"""(?:"(?:[^"\\\n]|\\.)*+"|'(?:[^'\\\n]|\\.)*+')"""
_FIELD_KEY = rb"""["'](?:(?:base|finite)[_ ]?)?(?:field|ring|modulus|characteristic|over)\w*["']"""
_KEPT_OR_FREE = re.compile(
    rb"(?i)(?=[\"'#/])((?:#|//).*|%s\s*:\s*%s|%s(?=\s*:))|%s" % (_FIELD_KEY, _TEXT, _TEXT, _TEXT)
)


def without_free_text(data: bytes) -> bytes:
    """A name or a remark, such as 'lifted product over Z_3', declares nothing. A key may."""
    return _KEPT_OR_FREE.sub(rb"\1", data)


def recognise(sample: Sample) -> bool:
    """An object. A list of rows is dense text as well, and is read as that."""
    return _OBJECT.match(sample.data) is not None


def parse(data: bytes, options: Options) -> Parsed:
    check_memory(16 * len(data), "reading the JSON", "use Matrix Market or .npz")
    text = re.sub(r"(?m)^[ \t]*(?:#|//).*", "", data.decode(errors="replace"))
    if '"' not in text:  # As Python prints a dictionary.
        text = text.replace("'", '"').replace("True", "true").replace("False", "false")
    try:
        content = _load(text)
    except json.JSONDecodeError as error:
        cause = f"the JSON is malformed or truncated at column {error.colno}: {error.msg}"
        raise InputError(cause, line=error.lineno) from None
    except RecursionError:
        raise InputError("the brackets nest deeper than a matrix's do", line=1) from None
    if not isinstance(content, dict):
        content = {"A": content}
    shape = content.get("shape")
    if content.get("A") == [] and shape in ([0, _count(shape)], None):
        content["A"] = np.zeros((0, _count(content.pop("shape", None))), np.uint8)
    variables = {}
    for index, (key, value) in enumerate(content.items()):
        line = text.count("\n", 0, max(text.find(json.dumps(key)), 0)) + 1 if index < 20 else 1
        load = partial(_array, value, key)
        variables[key] = Variable(None if key == "names" else _shape(value), load, line)
    if "checks" in variables and not {"A", "H", "Hx", "Hz"} & set(variables):
        line = variables["checks"].line or 1
        for key, half in listed_checks(content, line).items():
            variables.pop("checks", None)
            variables[key] = Variable(half.shape, half.copy, line)
    parsed = system_among(variables, options)
    if parsed.kind == "code" and content.get("k", k := parsed.observables.shape[0] // 2) != k:
        listed = shown(str(content["k"]))
        parsed.warnings.append(f"the file gives k as {listed}, but its checks give {k}")
    if parsed.names is None and content.get("names") and not options.vector:
        cause = f"names must be {parsed.A.shape[1]} distinct strings"
        raise InputError(cause, line=variables["names"].line)
    return parsed


def dump(system: System, options: Options) -> Iterator[bytes]:
    yield b'{\n  "A": '
    yield from _rows(system.A)
    listed = {
        "shape": None if system.A.shape[0] else system.A.shape,
        "b": None if system.b is None else system.b.tolist(),
        "names": system.names,
        "probabilities": None if system.probabilities is None else system.probabilities.tolist(),
    }
    for key, value in listed.items():
        if value is not None:
            yield f',\n  "{key}": {json.dumps(value)}'.encode()
    if system.observables is not None:
        yield b',\n  "observables": '
        yield from _rows(system.observables)
    yield b"\n}\n"


def _rows(A: Any) -> Iterator[bytes]:
    yield b"["
    for index, row in enumerate(as_dense(A)):
        yield f"{',' * bool(index)}\n    [{','.join(map(str, row.tolist()))}]".encode()
    yield b"\n  ]"


def _load(text: str) -> Any:
    long = re.search("(?<![0-9])[0-9]{4000}", text)  # `int` alone refuses thousands of digits.
    return json.loads(text, object_pairs_hook=_object, parse_int=_long_integer if long else None)


def _long_integer(digits: str) -> int:
    if len(digits) > 100_000:
        raise InputError("a number is past the limit of 100,000 digits", line=1)
    return int(Decimal(digits))


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """A null is as good as no entry."""
    seen = set()
    for key, _ in pairs:
        if key in seen:
            raise InputError(f"the key {shown(key)} occurs twice", line=1)
        seen.add(key)
    return {key: value for key, value in pairs if value is not None}


def _count(shape: Any) -> int:
    last = shape[-1] if isinstance(shape, list) and shape else 0
    return last if type(last) is int and 0 <= last < 2**62 else 0


def _shape(value: Any) -> tuple[int, ...] | None:
    if isinstance(value, np.ndarray | int | float):
        return np.shape(value)
    if not isinstance(value, list) or not value:
        return None
    first = value[0]
    if holds_paulis(value):
        return len(value), 2 * len(first)
    if isinstance(first, list) or (isinstance(first, str) and not first.strip("01 ")):
        return len(value), len(first)
    return (len(value),) if isinstance(first, int | float) else None


def _array(value: Any, key: str) -> Any:
    """Integers as an array. Anything else stays as it is, for the checks that name its fault."""
    if not isinstance(value, list) or key == "names":
        return value
    try:
        array = np.array(value)
        return array if array.dtype.kind in "bi" else np.array(value, object)
    except ValueError:
        if any(isinstance(x, list) for row in value if isinstance(row, list) for x in row):
            raise InputError("the brackets nest deeper than a matrix's do") from None
        return value
