"""Pauli operators as rows of bits: the X part, then the Z part. Signs are dropped.

Column q is qubit q. That is the q-th letter of a text, but the q-th from the right in the label
that Qiskit prints.
"""

import re
import reprlib
from collections.abc import Collection, Mapping, Sequence, Set
from typing import Any

import numpy as np

from mod2vqls.errors import InputError
from mod2vqls.inputs.foreign import is_instance
from mod2vqls.support.types import Bits

_STRING = r"\s*+[-+]?\s*+i?((?:[IXYZ_][ \t⊗]*+)++)\s*+"
_QISKIT = "qiskit.quantum_info"
_SINGLE = "Pauli", "QubitSparsePauli", "PhasedQubitSparsePauli"
_LISTS = "PauliList", "QubitSparsePauliList", "PhasedQubitSparsePauliList"
_SUMS = "SparsePauliOp", "SparseObservable"


def symplectic(strings: Sequence[str]) -> Bits:
    """The matrix of strings that have one length, and only the letters I or _, X, Y and Z."""
    letters = np.frombuffer("".join(strings).encode(), np.uint8).reshape(len(strings), -1)
    y = letters == ord("Y")
    return np.hstack([y | (letters == ord("X")), y | (letters == ord("Z"))]).view(np.uint8)


def is_pauli(value: object) -> bool:
    """Whether it is an object of Stim's or Qiskit's that holds one Pauli operator or several."""
    return is_one_pauli(value) or is_instance(value, _QISKIT, *_LISTS, *_SUMS)


def is_one_pauli(value: object) -> bool:
    return is_instance(value, "stim", "PauliString") or is_instance(value, _QISKIT, *_SINGLE)


def holds_paulis(value: object) -> bool:
    """Whether its rows are Pauli operators, as text or as objects."""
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


def pauli_rows(items: Sequence[object], name: str) -> Bits:
    """The matrix of objects that `is_pauli`. A list or a sum gives a row for each of its terms."""
    blocks = []
    for index, item in enumerate(items):
        place = name if len(items) == 1 else f"{name}[{index}]"
        if not is_pauli(item):
            raise InputError(
                f"{place} is {reprlib.repr(item)}, but others are Pauli objects: "
                "give them all as objects, or all as text"
            )
        blocks.append(np.atleast_2d(np.hstack(_parts(item, place))).astype(np.uint8))
    _check_lengths({block.shape[1] // 2 for block in blocks}, name)
    return np.vstack(blocks)


def _parts(value: Any, name: str) -> tuple[Bits, Bits]:
    if is_instance(value, "stim", "PauliString"):
        x, z = value.to_numpy()
        return x, z
    if is_instance(value, _QISKIT, *_SUMS):
        if any(factor == 0 for factor in value.coeffs):
            raise InputError(f"a term of {name} has the coefficient 0: pass its simplify()")
        if is_instance(value, _QISKIT, "SparseObservable"):
            from qiskit.quantum_info import SparsePauliOp

            if any(term.bit_labels().strip("XYZ") for term in value):
                raise InputError(f"{name} holds projectors, which are no Pauli operators")
            value = SparsePauliOp.from_sparse_observable(value)
        value = value.paulis
    elif not hasattr(value, "x"):
        value = value.to_pauli() if is_one_pauli(value) else value.to_pauli_list()
    return value.x, value.z


def spelled_paulis(rows: Sequence[object], name: str) -> Bits | None:
    """The matrix of strings such as '+XZ_' or '- X Z I'; None if the rows are anything else."""
    strings = []
    for row in rows:
        if not isinstance(row, str) or not (match := re.fullmatch(_STRING, row)):
            return None
        strings.append(re.sub(r"[ \t⊗]", "", match[1]))
    _check_lengths(set(map(len, strings)), name)
    return symplectic(strings) if "".join(strings).strip("_") else None


def _check_lengths(lengths: set[int], name: str) -> None:
    if len(lengths) > 1:
        raise InputError(
            f"the Pauli strings of {name} differ in length, from {min(lengths)} to {max(lengths)}"
        )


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


def without_bar(row: object) -> object:
    """An operator's bits may be written with a bar between the two parts, as '10010|01100'."""
    halves = row.split("|") if isinstance(row, str) else []
    widths = [len(re.findall("[01]", half)) for half in halves]
    return "".join(halves) if len(halves) == 2 and widths[0] == widths[1] else row
