"""The costs as observables."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from mod2vqls.errors import InputError
from mod2vqls.gf2.bits import unpack
from mod2vqls.gf2.matrix import Matrix
from mod2vqls.inputs.arguments import check_choice
from mod2vqls.support.machine import check_memory
from mod2vqls.support.types import Bits, Flags, Floats

if TYPE_CHECKING:
    from qiskit.quantum_info import SparsePauliOp

_MOST_GLOBAL_ROWS = 20
_BYTES_A_LETTER = 6


def cost_observable(matrix: Matrix, b: Bits, kind: str) -> SparsePauliOp:
    """A sum of products of Z, the identity first."""
    check_choice("kind", kind, ("global", "local", "violations"))
    return _violations(matrix, b) if kind == "violations" else _on_outputs(matrix.cols, b, kind)


def _violations(matrix: Matrix, b: Bits) -> SparsePauliOp:
    m, n = matrix.rows, matrix.cols
    _check_fits(m + 1, n)
    z = np.vstack([np.zeros(n, bool), unpack(matrix.packed(), n).astype(bool)])
    return _sum_of(z, np.append(m / 2, b - 0.5))


def _on_outputs(inputs: int, b: Bits, kind: str) -> SparsePauliOp:
    m = len(b)
    if kind == "global" and m > _MOST_GLOBAL_ROWS:
        raise InputError(
            f"the global cost of {m:,} equations is a sum of 2^{m} Pauli terms, and at most "
            f"2^{_MOST_GLOBAL_ROWS} can be built; use kind='local', or count a Sampler's shots"
        )
    terms = 2**m if kind == "global" else m + 1
    _check_fits(terms, inputs + m)
    z = np.zeros((terms, inputs + m), bool)
    if kind == "global":
        for i in range(m):
            z[:, inputs + i] = np.arange(terms) >> i & 1
        sizes = np.full(terms, -(0.5**m))
        sizes[0] += 1
    else:
        np.fill_diagonal(z[1:, inputs:], True)
        sizes = np.full(terms, -0.5 / max(m, 1))
        sizes[0] = 0.5 if m else 0
    odd = z[:, inputs + np.flatnonzero(b)].sum(axis=1) % 2
    return _sum_of(z, np.where(odd, -sizes, sizes))


def _check_fits(terms: int, qubits: int) -> None:
    what = f"an observable of {terms:,} terms on {qubits:,} qubits"
    check_memory(_BYTES_A_LETTER * terms * qubits, what, "use a smaller system")


def _sum_of(z: Flags, sizes: Floats) -> SparsePauliOp:
    from qiskit.quantum_info import PauliList, SparsePauliOp

    return SparsePauliOp(PauliList.from_symplectic(z, np.zeros_like(z)), sizes)
