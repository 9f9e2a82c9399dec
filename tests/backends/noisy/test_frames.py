"""Pauli frames against Aer's density matrix and Qiskit's state vector."""

import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import ParameterVector
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.transpiler import CouplingMap, QubitProperties
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel, pauli_error
from reference import planted, times

import mod2vqls as mv
from mod2vqls.backends.noisy.channels import Calibrated, Stated
from mod2vqls.backends.noisy.frames import Frames
from mod2vqls.backends.noisy.skeleton import NotClifford, skeleton_of

A, b, SHOTS = [[1, 1, 1], [1, 0, 1]], [1, 0], 40_000


def distance_from_aer(circuit, point, errors, model):
    """The total variation distance between the two distributions of outcomes."""
    shots = Frames(skeleton_of(circuit, errors)).sample(point, SHOTS, 1, lambda _: None)
    size = 2**circuit.num_clbits
    ours = np.bincount(shots @ 2 ** np.arange(circuit.num_clbits), minlength=size)
    aer = AerSimulator(method="density_matrix", noise_model=model, seed_simulator=1)
    counts = aer.run(circuit.assign_parameters(point), shots=SHOTS).result().data()["counts"]
    theirs = np.bincount([int(key, 16) for key in counts], list(counts.values()), size)
    return np.abs(ours - theirs).sum() / 2 / SHOTS


def complex_ansatz():
    circuit, angles = QuantumCircuit(3), ParameterVector("t", 4)
    circuit.rx(angles[0], [0, 1])
    circuit.cx(0, 2)
    circuit.rz(2 * angles[1] - angles[0], 2)
    circuit.cx(0, 2)
    circuit.x(1)
    circuit.ry(angles[2], [0, 2])
    circuit.cz(1, 2)
    circuit.rx(-angles[3], 2)
    return circuit


def clifford(first):
    circuit = QuantumCircuit(3)
    getattr(circuit, first)(0)
    circuit.x(2)
    circuit.cx(0, 1)
    return circuit


ANSATZE = {
    "rotations": lambda: "rotations",
    "brickwork": lambda: "brickwork",
    "cx bricks": lambda: mv.circuits.brickwork(3, brick="cx"),
    "complex": complex_ansatz,
    "entangled": lambda: clifford("h"),
    "definite": lambda: clifford("x"),
}


@pytest.mark.parametrize("ansatz", ANSATZE)
def test_stated_errors_are_exact(ansatz):
    pairs = [(first + second, 0.06 / 15) for first in "IXYZ" for second in "IXYZ"][1:]
    model = NoiseModel()
    model.add_all_qubit_quantum_error(pauli_error([("II", 0.94), *pairs]), ["cx", "cz"])
    single = pauli_error([("I", 0.97), *((axis, 0.01) for axis in "XYZ")])
    model.add_all_qubit_quantum_error(single, ["h", "x", "rx", "ry", "rz"])
    model.add_all_qubit_readout_error([[0.96, 0.04], [0.04, 0.96]])
    circuit = mv.circuits.variational(A, b, ansatz=ANSATZE[ansatz]())
    point = np.random.default_rng(0).uniform(0, 6, circuit.num_parameters)
    assert distance_from_aer(circuit, point, Stated(mv.Noisy(0.06, 0.03, 0.04)), model) < 0.022


def line_of_five(gate):
    """A chip whose qubits relax by some per cent in each two-qubit gate."""
    links = CouplingMap.from_line(5, bidirectional=gate != "ecr")
    chip = GenericBackendV2(5, [gate, "rz", "sx", "x"], coupling_map=links, seed=0)
    chip.target.qubit_properties = [
        QubitProperties(t1=(20 + 5 * q) * 1e-6, t2=3e-5) for q in range(5)
    ]
    return chip


@pytest.mark.parametrize(
    ("gate", "ansatz"), [("cz", "brickwork"), ("ecr", "complex"), ("cx", "definite")]
)
def test_a_routed_circuit_under_a_calibration(gate, ansatz):
    chip, circuit = line_of_five(gate), mv.circuits.variational(A, b, ansatz=ANSATZE[ansatz]())
    sent = transpile(circuit, chip, initial_layout=[4, 0, 2, 1, 3], seed_transpiler=0)
    point = np.random.default_rng(1).uniform(0, 6, sent.num_parameters)
    errors, model = Calibrated(chip.target), NoiseModel.from_backend(chip)
    assert distance_from_aer(sent, point, errors, model) < 0.04


@pytest.mark.parametrize("x", [[0, 0, 0], [1, 1, 0]])
def test_only_a_one_relaxes(x):
    chip, circuit = line_of_five("cx"), mv.circuits.variational(A, b)
    sent = transpile(circuit, chip, optimization_level=1, seed_transpiler=0)
    errors, model = Calibrated(chip.target), NoiseModel.from_backend(chip)
    assert distance_from_aer(sent, np.pi * np.array(x), errors, model) < 0.015


def test_clifford_gates_that_were_resynthesised_at_odd_angles():
    circuit = QuantumCircuit(2, 2)
    circuit.ry(ParameterVector("t", 1)[0], 0)
    circuit.rx(0.3, 1)
    circuit.cx(0, 1)
    circuit.rx(-0.3, 1)
    circuit.rz(0.7, 1)
    circuit.measure([0, 1], [1, 0])
    assert distance_from_aer(circuit, np.ones(1), Stated(mv.Noisy(0)), None) < 0.015


@pytest.mark.parametrize("spoil", ["t", "square", "reset", "after measuring"])
def test_what_does_not_split_is_not_taken_for_clifford(spoil):
    circuit, angle = QuantumCircuit(2, 2), ParameterVector("t", 1)[0]
    circuit.ry(angle * angle if spoil == "square" else angle, 0)
    circuit.cx(0, 1)
    if spoil == "t":
        circuit.h(1)
        circuit.t(1)
        circuit.h(1)
    if spoil == "reset":
        circuit.reset(0)
    circuit.measure([0, 1], [0, 1])
    if spoil == "after measuring":
        circuit.ry(angle, 0)
    with pytest.raises(NotClifford):
        Frames(skeleton_of(circuit, Stated(mv.Noisy())))


def test_far_more_qubits_than_a_state_vector_holds():
    rng = np.random.default_rng(0)
    A, x = np.eye(150, dtype=int) + np.eye(150, k=1, dtype=int), rng.integers(2, size=150)
    method = mv.Variational(initial=np.pi * x, shots=4000)
    run = mv.solve(
        A, times(A, x), method=method, backend=mv.Noisy(0, 0, 0.004), max_executions=1, seed=0
    )
    assert run.x.tolist() == x.tolist()
    assert run.history[0].cost == pytest.approx(1 - 0.996**150, abs=0.03)


def test_no_method_of_ours_needs_aer(monkeypatch):
    monkeypatch.delattr("mod2vqls.backends.devices.simulated.Fallback")
    (A, b), on = planted(np.random.default_rng(1), 3, 5), {"backend": "fake:guadalupe", "seed": 0}
    for method in "rotations", "brickwork", "local", "adaptive":
        assert mv.solve(A, b, method=method, max_executions=12, **on).solved
    for search, method in (mv.lightest, "variational"), (mv.nearest, "local"):
        assert search(A, b, method=method, max_executions=12, **on).x is not None
