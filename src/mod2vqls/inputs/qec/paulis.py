"""Pauli strings as rows of bits: the X part, then the Z part. Signs are dropped."""

import re
import reprlib
import sys
from collections.abc import Collection, Mapping, Sequence, Set
from typing import Any

import numpy as np

from mod2vqls.errors import InputError
from mod2vqls.support.types import Bits

_STRING = r"\s*[-+]?i?([IXYZ_]+)\s*"


def symplectic(strings: Sequence[str]) -> Bits:
    """The matrix of strings that have one length, and only the letters I or _, X, Y and Z."""
    letters = np.frombuffer("".join(strings).encode(), np.uint8).reshape(len(strings), -1)
    y = letters == ord("Y")
    return np.hstack([y | (letters == ord("X")), y | (letters == ord("Z"))]).view(np.uint8)


def is_pauli(value: object) -> bool:
    """Whether it is a `stim.PauliString`, whose entries are the codes 0 to 3 and not bits."""
    return isinstance(value, getattr(sys.modules.get("stim"), "PauliString", ()))


def holds_paulis(value: object) -> bool:
    """Whether its rows are Pauli strings, as text or Stim's."""
    if is_pauli(value):
        return True
    if (
        getattr(value, "ndim", 1) != 1
        or getattr(getattr(value, "dtype", 0), "kind", "O") not in "OUT"
    ):
        return False
    if isinstance(value, str | bytes | Mapping | Set) or not isinstance(value, Collection):
        return False
    lettered = False
    for row in value:
        if not isinstance(row, str) or not re.fullmatch(_STRING, row):
            return is_pauli(row)
        lettered = lettered or re.search("[IXYZ]", row) is not None
    return lettered


def pauli_row(value: Any) -> Bits:
    return np.concatenate(value.to_numpy()).astype(np.uint8)


def spelled_paulis(rows: Sequence[object], name: str) -> Bits | None:
    """The matrix of strings such as '+XZ_'; None if the rows are anything else."""
    strings = []
    for row in rows:
        if not isinstance(row, str) or not (match := re.fullmatch(_STRING, row)):
            return None
        strings.append(match[1])
    if len(lengths := set(map(len, strings))) > 1:
        raise InputError(
            f"the Pauli strings of {name} differ in length, from {min(lengths)} to {max(lengths)}"
        )
    return symplectic(strings) if "".join(strings).strip("_") else None


def check_spelling(rows: Sequence[object], name: str) -> None:
    """For rows that should be operators: refuse none at all, and text that only looks like one."""
    if not rows:
        raise InputError(f"{name} is empty, so the number of qubits is unknown")
    for index, row in enumerate(rows):
        if isinstance(row, str) and re.search("[A-Za-z]", row) and not re.fullmatch(_STRING, row):
            raise InputError(
                f"{name}[{index}] is {reprlib.repr(row)}, but a Pauli string has one of "
                "I, X, Y and Z for each qubit"
            )
