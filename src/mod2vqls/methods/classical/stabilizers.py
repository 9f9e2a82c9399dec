"""A quantum code as a `System`, from its stabilisers or its gauge operators."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from mod2vqls.errors import InputError
from mod2vqls.gf2 import algebra
from mod2vqls.gf2.bits import block_of, pack, parities, unpack
from mod2vqls.gf2.factorize import factorize
from mod2vqls.gf2.logicals import check_room, logicals, odd_pair
from mod2vqls.gf2.matrix import Matrix
from mod2vqls.inputs.matrices import matrix_of
from mod2vqls.inputs.qec import qubits
from mod2vqls.inputs.qec.qubits import BitArray
from mod2vqls.support.machine import check_memory
from mod2vqls.support.text import counted
from mod2vqls.support.types import Bits
from mod2vqls.system import System

_ADVICE = "these operators are too dense for their number"
_SHOWN_QUBITS = 40
_GAUGES = "if they are the gauge operators of a subsystem code, use --gauges (subsystem_code)"


def code_from(operators: BitArray, name: str, *, gauges: bool) -> System:
    """From a row an operator. `name` is what messages call them."""
    if not operators.shape[1] or operators.shape[1] % 2:
        raise InputError(
            f"{name} has {counted(operators.shape[1], 'column')}, but Pauli operators need an X "
            "part and a Z part, each with a column a qubit"
        )

    def pair(i: int, j: int) -> str:
        strings = (_short(row) for row in _dense(operators[[i, j]]))
        return (
            f"rows {i} and {j} of {name}, counted from 0, do not commute: {' and '.join(strings)}"
        )

    return _code(operators, pair, gauges)


def css_code_from(x: BitArray, z: BitArray, names: tuple[str, str], *, gauges: bool) -> System:
    if x.shape[1] != z.shape[1] or not x.shape[1]:
        raise InputError(
            f"{names[0]} has {counted(x.shape[1], 'column')} and {names[1]} has {z.shape[1]:,}, "
            "but both need one for each qubit"
        )

    def pair(i: int, j: int) -> str:
        rows = f"row {i} of {names[0]} and row {j - x.shape[0]} of {names[1]}"
        return f"{rows}, counted from 0, do not commute: they share an odd number of ones"

    return _code(qubits.css_operators(x, z), pair, gauges)


def anticommuting(one: BitArray, other: BitArray) -> tuple[int, int] | None:
    """The first row of `one` that anticommutes with a row of `other`, and that row."""
    return odd_pair(matrix_of(one), matrix_of(_swapped(other)))


def logical_qubits(code: System) -> int | None:
    """k, if the observables are the X and the Z of whole logical qubits, in any basis."""
    if not qubits.are_checks(code.observables):
        return None
    stabilizers, bare = (qubits.operators_of(each, "code") for each in (code.A, code.observables))
    whole = factorize(_commutators(bare), _ADVICE).rank == bare.shape[0]
    return bare.shape[0] // 2 if whole and not anticommuting(stabilizers, bare) else None


def _code(given: BitArray, pair: Callable[[int, int], str], gauges: bool) -> System:
    count = given.shape[1] // 2
    check_memory(500 * count, f"a code on {count:,} qubits", "use a machine with more")
    clash = anticommuting(given, given)
    if clash and not gauges:
        raise InputError(f"{pair(*clash)}; {_GAUGES}")
    stabilizers, gauge_qubits = _centre(given) if clash else (given, 0)
    bare = None if clash else _css_logicals(given)
    if bare is None:
        bare = _paired(_bare_logicals(stabilizers, given))
        if anticommuting(bare, given) or not _are_pairs(bare):
            raise RuntimeError("the computed logical operators failed their check")
    what = "subsystem" if clash else "stabiliser"
    notes = [
        f"taken as a {what} code of {counted(count, 'qubit')}, {len(bare) // 2:,} of them logical, "
        "whose columns are the errors X0, Y0, Z0, X1, ..."
    ]
    if clash:
        notes.append(
            f"left out {counted(gauge_qubits, 'gauge qubit')}: the rows are "
            f"{counted(stabilizers.shape[0], 'stabiliser')}, products of the gauge operators"
        )
    if not isinstance(given, np.ndarray):
        stabilizers, bare = (matrix_of(each).sparse().as_scipy() for each in (stabilizers, bare))
    return System(
        qubits.checks_of(stabilizers),
        names=qubits.error_names(count),
        notes=notes,
        observables=qubits.checks_of(bare),
    )


def _centre(gauges: BitArray) -> tuple[BitArray, int]:
    """The products that commute with every gauge operator, and the number of gauge qubits."""
    factors = factorize(_commutators(gauges), _ADVICE)
    count = factors.cols - factors.rank
    check_memory(2 * count * factors.cols, "finding the stabilisers", "give fewer gauge operators")
    recipes = factors.kernel(count)[np.argsort(factors.free_columns())]
    products = algebra.product(matrix_of(recipes), matrix_of(gauges))
    return products[products.any(axis=1)], factors.rank // 2


def _css_logicals(stabilizers: BitArray) -> Bits | None:
    """Those of `logicals`, which need no pairing; None unless each row is all X or all Z."""
    x, z = map(matrix_of, qubits.parts_of(stabilizers))
    if (np.minimum(x.row_weights, z.row_weights) > 0).any():
        return None
    x, z = (half.take(np.flatnonzero(half.row_weights)) for half in (x, z))
    return qubits.css_operators(*logicals(x, z))


def _bare_logicals(stabilizers: BitArray, gauges: BitArray) -> Bits:
    """A basis of what commutes with the gauges, up to stabilisers, which clear their pivots."""
    others = np.ones(gauges.shape[1], np.bool_)
    others[factorize(matrix_of(stabilizers), _ADVICE).pivot_columns()] = False
    factors = factorize(matrix_of(_swapped(gauges)).columns(others), _ADVICE)
    count = factors.cols - factors.rank
    check_room(count // 2, 2 * len(others))
    found = np.zeros((count, len(others)), np.uint8)
    found[:, others] = factors.kernel(count)[np.argsort(factors.free_columns())]
    return found


def _paired(operators: Bits) -> Bits:
    """Symplectic Gram-Schmidt: k operators, then the one partner that each anticommutes with."""
    x, z = map(pack, qubits.parts_of(operators))
    rows, width = np.hstack([x, z]), x.shape[1]
    left, firsts, partners = np.arange(len(rows)), [], []

    def against(row: int) -> Bits:
        return parities(np.bitwise_xor.reduce(rows[left] & np.roll(rows[row], width), axis=1))

    while len(left):
        with_first = against(first := int(left[0]))
        with_partner = against(partner := int(left[with_first.argmax()]))
        rest = (left != first) & (left != partner)
        rows[left[rest & (with_first == 1)]] ^= rows[partner]
        rows[left[rest & (with_partner == 1)]] ^= rows[first]
        firsts.append(first)
        partners.append(partner)
        left = left[rest]
    rows, count = rows[firsts + partners], operators.shape[1] // 2
    return np.hstack([unpack(rows[:, :width].copy(), count), unpack(rows[:, width:].copy(), count)])


def _are_pairs(bare: Bits) -> bool:
    found = unpack(matrix_of(bare).times(block_of(_swapped(bare))), len(bare))
    return np.array_equal(found, np.roll(np.eye(len(bare), dtype=np.uint8), len(bare) // 2, 1))


def _commutators(operators: BitArray) -> Matrix:
    """A one for each two rows that anticommute."""
    swapped = matrix_of(_swapped(operators))
    return matrix_of(algebra.product(matrix_of(operators), swapped.transposed()))


def _swapped(operators: BitArray) -> BitArray:
    x, z = qubits.parts_of(operators)
    return qubits.joined([z, x])


def _dense(matrix: BitArray) -> Bits:
    return matrix if isinstance(matrix, np.ndarray) else matrix.toarray()


def _short(operator: Bits) -> str:
    string = qubits.pauli_string(operator)
    return string if len(string) <= _SHOWN_QUBITS else f"{string[:_SHOWN_QUBITS]}..."
