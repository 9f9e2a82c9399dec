"""Pauli strings as rows of bits: the X part, then the Z part. Signs are dropped."""

import re
import sys
from collections.abc import Sequence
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
