"""Gates on one or two qubits, as the real matrices by which they move Pauli operators.

Column j holds the image of Pauli j. The order is Stim's: I, X, Y, Z, and on a pair 4 x the first
qubit's + the second's. A Clifford gate's matrix is a permutation with signs.
"""

from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
import stim

from mod2vqls.support.types import Floats

IDLE = np.eye(4)
SWAPPED = np.arange(16).reshape(4, 4).T.ravel()
"""A pair's order with its two qubits exchanged."""

_TOLERANCE = 1e-8
_SINGLES = np.array([[[1, 0], [0, 1]], [[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
_PAULIS = {2: _SINGLES, 4: np.array([np.kron(b, a) for a in _SINGLES for b in _SINGLES])}
_COMMUTES = np.array([[1, 1, 1, 1], [1, 1, -1, -1], [1, -1, 1, -1], [1, -1, -1, 1]]) / 4
_CHANCES = {4: _COMMUTES, 16: np.kron(_COMMUTES, _COMMUTES)}
_GENERATORS = np.array([4, 1, 12, 3])
"""XI, IX, ZI and IZ."""


class Clifford(NamedTuple):
    lines: str
    """Stim's gates, to be formatted with the two qubits."""
    inverse: stim.Tableau


def of_unitary(unitary: np.typing.NDArray[np.complex128]) -> Floats:
    """`unitary` is in Qiskit's order, with the first qubit as the low bit."""
    paulis = _PAULIS[len(unitary)]
    images = unitary @ paulis @ unitary.conj().T
    transfer: Floats = np.einsum("iab,jba->ij", paulis, images).real / len(unitary)
    return transfer


@lru_cache(256)
def of_rotation(axis: int, angle: float) -> Floats:
    return of_unitary(np.cos(angle / 2) * _SINGLES[0] - 1j * np.sin(angle / 2) * _SINGLES[axis])


def side_by_side(first: Floats, second: Floats) -> Floats:
    """The Kronecker product, in a tenth of NumPy's time."""
    return (first[:, None, :, None] * second[:, None, :]).reshape(16, 16)


def fault_chances(fidelities: Floats) -> Floats:
    """The chance of each Pauli error but the identity."""
    chances: Floats = np.maximum(_CHANCES[len(fidelities)][1:] @ fidelities, 0)
    return chances


def origin(transfer: Floats, axis: int) -> tuple[int, int] | None:
    """The Pauli that a gate turns into this one, with its sign; None if no Pauli is."""
    source = int(np.abs(transfer[axis]).argmax())
    entry = transfer[axis, source]
    return (source, round(entry)) if abs(entry) > 1 - _TOLERANCE else None


def flip_origin(transfer: Floats, step: int, z_origin: int) -> int | None:
    """A Pauli that a gate turns into Pauli `step`, a qubit's X, up to a turn about its Z."""
    weights = np.square(transfer[step])
    source = int(weights.argmax())
    return source if weights[source] + weights[source ^ z_origin] > 1 - _TOLERANCE else None


def split(transfer: Floats) -> tuple[Clifford, Floats, Floats] | None:
    """A pair's gate as a Clifford gate and then any gate on each qubit, if it is that.

    Qiskit resynthesises a run of CNOTs on one pair with arbitrary angles between its gates, and
    merges the outer ones with their neighbours. Only this much of the Clifford gate survives.
    """
    if (whole := clifford(transfer)) is not None:
        return whole, IDLE, IDLE
    images = transfer.T.reshape(16, 4, 4)
    first, second = _axes(images), _axes(images.transpose(0, 2, 1))
    inner = clifford(side_by_side(first, second).T @ transfer)
    return None if inner is None else (inner, first, second)


def _axes(images: Floats) -> Floats:
    """If each image is a product, its first factor lies along one of three axes: these."""
    vectors = images[:, 1:].transpose(0, 2, 1).reshape(-1, 3)
    axes = np.eye(4)
    for k in 1, 2:
        longest = vectors[np.square(vectors).sum(axis=1).argmax()]
        axes[1:, k] = axis = longest / np.linalg.norm(longest)
        vectors = vectors - np.outer(vectors @ axis, axis)
    axes[1:, 3] = np.cross(axes[1:, 1], axes[1:, 2])
    return axes


def clifford(transfer: Floats) -> Clifford | None:
    images = np.abs(transfer[:, _GENERATORS]).argmax(axis=0)
    signs = transfer[images, _GENERATORS]
    if np.abs(signs).min() < 1 - _TOLERANCE:
        return None
    return _from_images(*np.copysign(images, signs).astype(int).tolist())


@cache
def _from_images(*images: int) -> Clifford:
    paulis = [stim.PauliString(divmod(abs(image), 4)) * (-1) ** (image < 0) for image in images]
    tableau = stim.Tableau.from_conjugated_generators(xs=paulis[:2], zs=paulis[2:])
    lines = str(tableau.to_circuit()).replace("0", "{0}").replace("1", "{1}")
    return Clifford(lines, tableau.inverse())
