"""Every gradient, and second derivative, against finite differences of Qiskit's state vector."""

from functools import partial

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import ParameterVector
from qiskit.circuit.library import efficient_su2, excitation_preserving, qaoa_ansatz
from qiskit.quantum_info import SparsePauliOp, Statevector

import mod2vqls as mv
from mod2vqls.circuits.ansatz import make_ansatz
from mod2vqls.methods.quantum.shifts import Derivative

t, s, u = ParameterVector("t", 3)


def circuit(qubits, *gates):
    built = QuantumCircuit(qubits)
    built.ry(0.7, range(qubits))
    for name, *arguments in gates:
        getattr(built, name)(*arguments)
    built.h(range(qubits))
    return built


ANSATZE = {
    "rotations": ("rotations",),
    "brickwork": ("brickwork",),
    "own brick": ("brickwork", 2, circuit(2, ("cry", t, 0, 1), ("rxx", 3 * s, 0, 1))),
    "efficient_su2": (efficient_su2(3, reps=1),),
    "excitations": (
        circuit(3, ("compose", excitation_preserving(3, "fsim", reps=1), None, None, False, True)),
    ),
    "scaled": (circuit(3, ("ry", 2 * t, 0), ("rx", 1 - s / 3, 1), ("rz", 0 * u + t - t, 2)),),
    "shared": (circuit(3, ("ry", t, range(3)), ("cx", 0, 1), ("rzz", t - 2 * s, 1, 2)),),
    "uneven": (circuit(3, ("ry", t, 0), ("rz", 0.37 * t, 1)),),
    "many": (circuit(3, *(("ry", t * np.sqrt(k), k % 3) for k in range(2, 9))),),
    "qaoa": (qaoa_ansatz(SparsePauliOp(["ZZI", "IZZ", "ZIZ"], [1, -1, 0.5]), reps=2),),
    "curved": (circuit(3, ("ry", t * t, 0), ("ry", t * s, 1), ("rx", u.sin(), 2)),),
}


def differences(function, angles, step):
    moves = step * np.eye(len(angles))
    return np.array([function(angles + d) - function(angles - d) for d in moves]) / (2 * step)


@pytest.mark.parametrize("name", ANSATZE)
def test_slopes(name):
    ansatz, rng = make_ansatz(ANSATZE[name][0], 3, *ANSATZE[name][1:]), np.random.default_rng(0)
    built, weights, angles = ansatz.build(), rng.random(8), rng.uniform(0, 3, ansatz.parameters)

    def cost(point):
        return Statevector(built.assign_parameters(point)).probabilities() @ weights

    derivative = Derivative(ansatz.scales(), 1e-5 if name == "curved" else 0.1)
    gradient = partial(derivative, lambda points: [*map(cost, points)])
    expected = differences(cost, angles, 1e-5)
    assert np.abs(expected).max() > 0.01 and np.allclose(gradient(angles), expected, atol=1e-5)
    assert derivative.estimated == 3 * (name == "curved")
    if len(angles) <= 3:
        second = derivative(lambda points: [*map(gradient, points)], angles)
        assert np.allclose(second, differences(gradient, angles, 1e-4), atol=1e-3)


def test_a_scaled_angle_is_trained():
    ansatz = QuantumCircuit(1)
    ansatz.ry(2 * t, 0)
    method = mv.Variational(ansatz=ansatz, optimizer="bfgs", shots=None, initial=[0.3], target=1e-6)
    result = mv.solve([[1]], [1], method=method, seed=0)
    assert result.converged and result.executions < 30
    assert result.parameters == pytest.approx([np.pi / 2], abs=0.01)


def test_a_curved_angle_is_noted():
    method = mv.Variational(ansatz=ANSATZE["curved"][0], optimizer="bfgs")
    notes = mv.solve(np.eye(3), "101", method=method, max_executions=9, seed=0).notes
    assert sum("finite difference" in note for note in notes) == 1


def test_the_closed_forms_take_a_batch():
    A, b, points = ["101", "110"], "10", np.random.default_rng(0).uniform(0, 3, (4, 3))
    cost = partial(mv.theory.cost, A, b)
    assert cost(points).tolist() == [*map(cost, points)] and type(cost(points[0])) is float
    expected = [differences(cost, point, 1e-5) for point in points]
    assert np.allclose(mv.theory.gradient(A, b, points), expected)
    assert cost(points[:0]).shape == (0,)
