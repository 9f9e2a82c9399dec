"""Quantum codes as systems: `stabilizer_code` and `subsystem_code`."""

from __future__ import annotations

import numpy as np

from mod2vqls.api.problems import system_or_same
from mod2vqls.errors import InputError
from mod2vqls.gf2.bits import block_of, unpack
from mod2vqls.inputs.coerce import as_matrix
from mod2vqls.inputs.matrices import matrix_of
from mod2vqls.inputs.qec.paulis import check_spelling, without_bar
from mod2vqls.inputs.qec.qubits import PAULI_KINDS, BitArray, joined, operators_of
from mod2vqls.methods.classical.stabilizers import (
    anticommuting,
    code_from,
    css_code_from,
)
from mod2vqls.support.types import Bits
from mod2vqls.system import System


def stabilizer_code(stabilizers: object = None, *, x: object = None, z: object = None) -> System:
    """A stabiliser code, CSS or not, for `distance`, `lightest` and `Decoder`.

    The columns are the errors X0, Y0, Z0, X1, ..., so that a weight counts qubits. A row is one of
    the stabilisers, in their order; they need not be independent. Signs change no syndrome, and are
    dropped. The observables are k logical X operators and then their partners, the logical Z.

    >>> code = stabilizer_code(["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"])
    >>> code.A.shape, code.names[:4], len(code.observables)
    ((4, 15), ('X0', 'Y0', 'Z0', 'X1'), 2)

    Args:
        stabilizers: Pauli strings, as text, Stim's or Qiskit's, or a file of them that `read` has
            read; or a matrix whose columns are the X part, then the Z part.
        x: In their place, a CSS code's X stabilisers, Hx, with a column a qubit. They come first.
        z: Its Z stabilisers, Hz. One of the two may be left out.

    Raises:
        InputError: Two of the operators do not commute, or they differ in length.
    """
    return _built(stabilizers, x, z, "stabilizers")


def subsystem_code(gauges: object = None, *, x: object = None, z: object = None) -> System:
    """A subsystem code from its gauge operators, given as to `stabilizer_code`.

    The rows are the stabilisers: the products of gauge operators that commute with them all. A
    given operator that does so is a row as it stands. The observables are the bare logical
    operators, so the code's `distance` is the dressed one.

    >>> subsystem_code(["XXII", "IIXX", "ZIZI", "IZIZ"]).A.shape
    (2, 12)
    """
    return _built(gauges, x, z, "gauges")


def holds_operators(value: object) -> bool:
    """Whether it is a `System` whose rows are known to be Pauli operators."""
    return isinstance(value, System) and value.kind in PAULI_KINDS


def code_of(H: object, dual: object, *, gauges: bool = False) -> System:
    """The code of Pauli operators, with those of `dual`; or the CSS code of two plain matrices."""
    if dual is None:
        if isinstance(H, System) and H.kind == "code" and H.observables is not None and not gauges:
            return H
        return code_from(_operators(H, "H"), "H", gauges=gauges)
    if holds_operators(H) != holds_operators(dual):
        strings, other = ("H", "dual") if holds_operators(H) else ("dual", "H")
        raise InputError(
            f"{strings} holds Pauli operators, but {other} is a plain matrix: "
            "give both as Pauli strings, or both as a CSS code's matrices"
        )
    one, two = _operators(H, "H"), _operators(dual, "dual")
    if not holds_operators(H):
        return css_code_from(one, two, ("H", "dual"), gauges=gauges)
    _check_qubits(two, "dual", one)
    if one.shape == two.shape and not (one != two).sum():
        return code_from(one, "H", gauges=gauges)
    return code_from(joined([one, two], axis=0), "H with dual below it", gauges=gauges)


def css_sides(code: object) -> tuple[Bits, Bits]:
    """Hx and Hz of a `System` of Pauli operators."""
    operators = matrix_of(_operators(code, "A"))
    x, z = np.hsplit(unpack(operators.packed(), operators.cols), 2)
    for row in np.flatnonzero(x.any(axis=1) & z.any(axis=1))[:1]:
        raise InputError(f"stabiliser {row + 1} has both X and Z parts, but a CSS code is needed")
    if matrix_of(x).times(block_of(z)).any():
        raise InputError("the X and Z operators do not commute, so no state has them all")
    return x, z


def logical_operators(observables: object, code: System) -> BitArray:
    """The operators, once it is checked that they are logical ones of the code."""
    stabilizers, found = _operators(code, "H"), _operators(observables, "observables")
    _check_qubits(found, "observables", stabilizers)
    if clash := anticommuting(found, stabilizers):
        raise InputError(
            f"row {clash[0]} of observables and stabiliser {clash[1]}, counted from 0, do not "
            "commute, so that row is no logical operator"
        )
    return found


def _built(operators: object, x: object, z: object, name: str) -> System:
    if (operators is None) == (x is None and z is None):
        raise InputError(f"give either {name}, or a CSS code's matrices as x= and z=")
    if operators is not None:
        return code_from(_operators(operators, name), name, gauges=name == "gauges")
    x_rows, z_rows = _half(x, "x"), _half(z, "z")
    if x_rows is None:
        if z_rows is None:
            raise InputError("x and z are both empty, so the number of qubits is unknown")
        x_rows = z_rows[:0]
    z_rows = x_rows[:0] if z_rows is None else z_rows
    return css_code_from(x_rows, z_rows, ("x", "z"), gauges=name == "gauges")


def _operators(value: object, name: str) -> BitArray:
    if isinstance(value, list | tuple):
        check_spelling(value, name)
        value = list(map(without_bar, value))
    if not isinstance(value := system_or_same(value, name), System):
        return as_matrix(value, name)
    if value.probabilities is not None and not holds_operators(value):
        raise InputError(f"{name} is an error model, whose rows are no Pauli operators")
    return operators_of(value.A, value.kind)


def _half(value: object, name: str) -> BitArray | None:
    if value is None or (isinstance(value, list | tuple) and not value):
        return None
    if holds_operators(value := system_or_same(value, name)):
        raise InputError(
            f"{name} takes a matrix with a column a qubit; "
            "give Pauli strings, of both kinds together, as the first argument"
        )
    return _operators(value, name)


def _check_qubits(operators: BitArray, name: str, others: BitArray) -> None:
    if operators.shape[1] != others.shape[1]:
        counts = operators.shape[1] // 2, others.shape[1] // 2
        raise InputError(f"{name} acts on {counts[0]:,} qubits, but H on {counts[1]:,}")
