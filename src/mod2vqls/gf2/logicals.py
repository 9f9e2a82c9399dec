"""The logical operators of a CSS code, from two eliminations."""

import numpy as np

from mod2vqls.errors import InputError
from mod2vqls.gf2.bits import block_of, identity, pack, units, unpack, vectors_of
from mod2vqls.gf2.factorize import factorize
from mod2vqls.gf2.factors import Factors
from mod2vqls.gf2.matrix import Dense, Matrix
from mod2vqls.support.machine import check_memory
from mod2vqls.support.types import Bits, Indices, Words

_ADVICE = "these checks are too dense for their number"


def logicals(
    x_checks: Matrix, z_checks: Matrix, x_name: str = "Hx", z_name: str = "Hz"
) -> tuple[Bits, Bits]:
    """Adding X checks clears any X operator on their pivot columns, so Lx is the kernel of the Z
    checks on the other columns. Lz is the X checks' kernel vectors for the same free columns, the
    only ones on which the two overlap: so Lx Lz^T is the identity.
    """
    qubits = x_checks.cols
    check_room(qubits - x_checks.rows - z_checks.rows, qubits)
    _check_orthogonal(x_checks, z_checks, x_name, z_name)
    x_factors = factorize(x_checks, _ADVICE)
    others = np.ones(qubits, np.bool_)
    others[x_factors.pivot_columns()] = False
    z_factors = factorize(z_checks.columns(others), _ADVICE)
    count = z_factors.cols - z_factors.rank
    check_room(count, qubits)
    x_logicals = np.zeros((count, qubits), np.uint8)
    x_logicals[:, others] = z_factors.kernel(count)
    z_block = _kernel_vectors(x_checks, x_factors, np.flatnonzero(others)[z_factors.free_columns()])
    if (
        z_checks.times(block_of(x_logicals)).any()
        or x_checks.times(z_block).any()
        or not np.array_equal(Dense(pack(x_logicals), qubits).times(z_block), identity(count))
    ):
        raise RuntimeError("the computed logical operators failed their check")
    return x_logicals, vectors_of(z_block, count)


def odd_pair(one: Matrix, other: Matrix) -> tuple[int, int] | None:
    """A row of each that overlap oddly. Random sums of rows miss a pair by a chance of 2^-128."""
    sums = other.transposed().times(np.random.PCG64(0).random_raw((other.rows, 2)))
    for i in np.flatnonzero(one.times(sums).any(axis=1))[:1].tolist():
        return i, int(other.image(unpack(one.packed_row(i), one.cols)).argmax())
    return None


def _check_orthogonal(one: Matrix, other: Matrix, one_name: str, other_name: str) -> None:
    if one.cols != other.cols:
        raise InputError(
            f"{one_name} has {one.cols:,} columns, but {other_name} has {other.cols:,}"
        )
    if pair := odd_pair(one, other):
        raise InputError(
            f"row {pair[0]} of {one_name} and row {pair[1]} of {other_name}, counted from 0, do "
            "not commute: they share an odd number of ones, but must be orthogonal (unless they "
            "are the gauge operators of a subsystem_code, --gauges)"
        )


def _kernel_vectors(matrix: Matrix, factors: Factors, free: Indices) -> Words:
    block = units(matrix.cols, free)
    return block ^ factors.solve(matrix.times(block)) if len(free) else block


def check_room(count: int, qubits: int) -> None:
    what = f"holding {count:,} pairs of logical operators on {qubits:,} qubits"
    check_memory(
        3.5 * count * qubits, what, "kernel(H, count=...) gives as many vectors as you ask"
    )
