"""The outcome probabilities of an entangling ansatz, with qubit 0 as the lowest bit."""

from functools import reduce

import numpy as np

from mod2vqls.circuits.ansatz import Brickwork, Custom
from mod2vqls.support.jit import compiled, inlined
from mod2vqls.support.types import Floats, Indices

# Rows and columns count the lower qubit as the low bit; it is the control of the CX.
_GATES = {"cz": np.diag([1.0, 1, 1, -1]), "cx": np.eye(4)[[0, 3, 2, 1]]}


def bytes_needed(ansatz: Brickwork | Custom) -> float:
    return 2.0 ** min(ansatz.qubits, 1000) * (16 if _is_real(ansatz) else 64)


def probabilities(ansatz: Brickwork | Custom, angles: Floats) -> Floats:
    if isinstance(ansatz, Brickwork) and _is_real(ansatz):
        state = brickwork_state(ansatz, angles)
        return np.square(state, out=state)
    from qiskit.quantum_info import Statevector

    return np.asarray(Statevector(ansatz.build().assign_parameters(angles)).probabilities())


def _is_real(ansatz: Brickwork | Custom) -> bool:
    return isinstance(ansatz, Brickwork) and isinstance(ansatz.brick, str)


def brickwork_state(ansatz: Brickwork, angles: Floats) -> Floats:
    """RY, CZ and CX are real, so the state is real, and each brick is one 4 x 4 pass over it."""
    cos, sin = np.cos(angles / 2), np.sin(angles / 2)
    turns = np.stack([cos, -sin, sin, cos], axis=1).reshape(-1, 2, 2)
    opening, low, high = turns[: ansatz.qubits], *(turns[ansatz.qubits + k :: 2] for k in (0, 1))
    state = reduce(lambda so_far, turn: np.outer(turn[:, 0], so_far).ravel(), opening, np.ones(1))
    bricks = np.einsum("kac,kbd->kabcd", high, low).reshape(-1, 4, 4) @ _GATES[ansatz.brick]
    _apply_bricks(state, np.array(ansatz.lower_qubits(), np.int64), bricks)
    return state


@inlined
def _pass(state: Floats, stride: int, brick: Floats) -> None:
    (m00, m01, m02, m03), (m10, m11, m12, m13) = brick[0], brick[1]
    (m20, m21, m22, m23), (m30, m31, m32, m33) = brick[2], brick[3]
    step = np.uint64(stride)
    for group in range(len(state) // (4 * stride)):
        for offset in range(stride):
            i = np.uint64(4 * stride * group + offset)
            j = i + step
            k = j + step
            last = k + step
            a, b, c, d = state[i], state[j], state[k], state[last]
            state[i] = m00 * a + m01 * b + m02 * c + m03 * d
            state[j] = m10 * a + m11 * b + m12 * c + m13 * d
            state[k] = m20 * a + m21 * b + m22 * c + m23 * d
            state[last] = m30 * a + m31 * b + m32 * c + m33 * d


@compiled
def _apply_bricks(state: Floats, lower_qubits: Indices, bricks: Floats) -> None:
    for k in range(len(bricks)):
        # A constant stride lets the compiler vectorise the two cases with the shortest runs.
        if lower_qubits[k] == 0:
            _pass(state, 1, bricks[k])
        elif lower_qubits[k] == 1:
            _pass(state, 2, bricks[k])
        else:
            _pass(state, 1 << lower_qubits[k], bricks[k])
