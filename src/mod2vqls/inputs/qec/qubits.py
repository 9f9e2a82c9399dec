"""Between the ways in which a matrix holds Pauli operators.

*Operators* have a row each: the X part, then the Z part. *Checks* have three columns a qubit, for
the errors X, Y and Z on it, with a one where the error anticommutes with the row. Any two of the
three add up to the third, so a lightest word uses one at most, and its weight counts qubits.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from mod2vqls.support.types import Bits

if TYPE_CHECKING:
    from scipy.sparse import csr_array

BitArray: TypeAlias = "Bits | csr_array"
"""A matrix as a `System` keeps it."""

PAULI_KINDS = ("paulis", "interleaved", "code")
"""The values of `System.kind` under which the rows are Pauli operators."""


def error_names(qubits: int) -> tuple[str, ...]:
    return tuple(f"{letter}{qubit}" for qubit in range(qubits) for letter in "XYZ")


def checks_of(operators: BitArray) -> BitArray:
    x, z = parts_of(operators)
    qubits = x.shape[1]
    return joined([z, _sum(x, z), x])[:, np.arange(3 * qubits).reshape(3, -1).T.ravel()]


def operators_of(matrix: BitArray, kind: str | None) -> BitArray:
    """The rows of a `System` of that kind. Any other is taken to hold operators already."""
    if kind == "code":
        return joined([matrix[:, 2::3], matrix[:, 0::3]])
    return joined([matrix[:, 0::2], matrix[:, 1::2]]) if kind == "interleaved" else matrix


def are_checks(matrix: BitArray) -> bool:
    return (
        matrix.shape[1] % 3 == 0
        and not _sum(_sum(matrix[:, 0::3], matrix[:, 1::3]), matrix[:, 2::3]).sum()
    )


def parts_of(operators: BitArray) -> tuple[BitArray, BitArray]:
    qubits = operators.shape[1] // 2
    return operators[:, :qubits], operators[:, qubits:]


def css_operators(x: BitArray, z: BitArray) -> BitArray:
    """The rows of x as X operators, then those of z as Z operators."""
    import scipy.sparse as sp

    both = sp.csr_array(sp.block_diag([sp.csr_array(x), sp.csr_array(z)], dtype=np.uint8))
    return both.toarray() if isinstance(x, np.ndarray) and isinstance(z, np.ndarray) else both


def joined(parts: list[BitArray], axis: int = 1) -> BitArray:
    """Side by side, or on axis 0 one below the other. Sparse if any part is."""
    if all(isinstance(part, np.ndarray) for part in parts):
        return np.concatenate(parts, axis)
    import scipy.sparse as sp

    stack = sp.hstack if axis else sp.vstack
    return sp.csr_array(stack([sp.csr_array(part) for part in parts], format="csr"))


def spelled_error(x: Bits) -> str:
    """The Pauli string that the chosen columns of checks multiply to."""
    return pauli_string(_error(x))


def one_column_a_qubit(x: Bits) -> Bits:
    """The same error, with Y where x chose both X and Z, and so on."""
    flip, phase = _error(x).reshape(2, -1)
    return np.column_stack([flip > phase, flip & phase, phase > flip]).ravel()


def pauli_string(operator: Bits) -> str:
    flip, phase = operator.reshape(2, -1)
    return bytes(np.frombuffer(b"IXZY", np.uint8)[flip + 2 * phase]).decode()


def _error(x: Bits) -> Bits:
    return np.concatenate([x[0::3] ^ x[1::3], x[2::3] ^ x[1::3]])


def _sum(one: BitArray, other: BitArray) -> BitArray:
    return (one != other).astype(np.uint8)
