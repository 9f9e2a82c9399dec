"""A CSS code in one file: arrays named Hx and Hz, or the QEC Challenge's lists of qubits."""

import re
from collections.abc import Collection
from itertools import chain

import numpy as np

from mod2vqls.errors import InputError
from mod2vqls.formats.limits import check_shape
from mod2vqls.formats.parsed import Options, Parsed
from mod2vqls.formats.text.lines import shown
from mod2vqls.inputs.qec.qubits import BitArray


def pair_among(names: Collection[str], options: Options) -> tuple[str, str] | None:
    """The names of the X and the Z checks, unless another array is the matrix."""
    if options.variable is not None or options.vector or not {"A", "H"}.isdisjoint(names):
        return None
    for letter in "hg":
        x, z = ([name for name in names if re.fullmatch(f"(?i){letter}_?{p}", name)] for p in "xz")
        if len(x) == len(z) == 1:
            return x[0], z[0]
    return None


def code_in(
    x: BitArray, z: BitArray, pair: tuple[str, str], names: Collection[str], options: Options
) -> Parsed:
    """The code, laid out as by `stabilizer_code`. `names` are all the file's."""
    from mod2vqls.methods.classical.stabilizers import css_code_from

    try:
        code = css_code_from(x, z, pair, gauges=options.gauges)
    except InputError as error:
        raise InputError(
            f"{shown(', '.join(pair))} are not a CSS code's stabilisers: {error}; "
            "--variable reads one of them alone"
        ) from None
    others = ", ".join(name for name in names if name not in pair)
    note = f"read {pair[0]} and {pair[1]} as the X and the Z checks"
    notes = [note + f", and left out {shown(others)}" * bool(others)]
    return Parsed.of_code(code, notes)


def listed_checks(content: dict[str, object], line: int) -> dict[str, BitArray]:
    """Hx and Hz of {"n": 7, "checks": {"X": [[3, 4, 5, 6], ...], "Z": ...}}; else nothing."""
    checks = content.get("checks")
    if not isinstance(checks, dict) or not {"X", "Z"} & set(checks):
        return {}
    if set(checks) != {"X", "Z"}:
        found = shown(", ".join(checks))
        raise InputError(f"checks must have the keys X and Z, but has {found}", line=line)
    if (count := _whole(content.get("n"))) < 1:
        raise InputError("the checks list qubits, so n must give their number", line=line)
    check_shape(0, 3 * count, line=line)
    return {f"H{key.lower()}": _supports(checks[key], key, count, line) for key in "XZ"}


def _supports(rows: object, key: str, count: int, line: int) -> BitArray:
    import scipy.sparse as sp

    if not isinstance(rows, list) or not all(isinstance(row, list) for row in rows):
        raise InputError(f"checks.{key} must hold a list of qubits for each check", line=line)
    for index, row in enumerate(rows):
        for qubit in row:
            if not 0 <= _whole(qubit) < count:
                cause = f"holds {shown(repr(qubit))}, but the qubits are 0 to {count - 1}"
                raise InputError(f"checks.{key}[{index}] {cause}", line=line)
        if len(set(row)) < len(row):
            cause = "names a qubit twice; a check lists its qubits, and is no row of bits"
            raise InputError(f"checks.{key}[{index}] {cause}", line=line)
    indices = np.fromiter(chain.from_iterable(rows), np.int64)
    parts = np.ones(len(indices), np.uint8), indices, np.cumsum([0, *map(len, rows)])
    return sp.csr_array(parts, shape=(len(rows), count))


def _whole(value: object) -> int:
    """The integer that JSON wrote as 7 or 7.0; -1 for anything else."""
    whole = type(value) is int or (isinstance(value, float) and value.is_integer())
    return int(value) if whole and isinstance(value, int | float) else -1
