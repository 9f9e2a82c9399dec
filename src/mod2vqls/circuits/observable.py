"""The costs as observables on the variational circuit's qubits."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from mod2vqls.errors import InputError
from mod2vqls.inputs.arguments import check_choice
from mod2vqls.support.machine import check_memory
from mod2vqls.support.types import Bits

if TYPE_CHECKING:
    from qiskit.quantum_info import SparsePauliOp

_MOST_GLOBAL_ROWS = 20
_BYTES_A_LETTER = 6


def cost_observable(inputs: int, b: Bits, kind: str) -> SparsePauliOp:
    """A sum of products of Z on the outputs, the identity first."""
    check_choice("kind", kind, ("global", "local"))
    m = len(b)
    if kind == "global" and m > _MOST_GLOBAL_ROWS:
        raise InputError(
            f"the global cost of {m:,} equations is a sum of 2^{m} Pauli terms, and at most "
            f"2^{_MOST_GLOBAL_ROWS} can be built; use kind='local', or count a Sampler's shots"
        )
    terms = 2**m if kind == "global" else m + 1
    what = f"an observable of {terms:,} terms on {inputs + m:,} qubits"
    check_memory(_BYTES_A_LETTER * terms * (inputs + m), what, "use a smaller system")
    from qiskit.quantum_info import PauliList, SparsePauliOp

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
    paulis = PauliList.from_symplectic(z, np.zeros_like(z))
    return SparsePauliOp(paulis, np.where(odd, -sizes, sizes))
