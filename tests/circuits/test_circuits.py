from itertools import product

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import ParameterVector
from qiskit.quantum_info import Statevector
from qiskit_aer import AerSimulator
from reference import bits, planted, times
from scipy.stats import chisquare

import mod2vqls as mv
from mod2vqls.backends.builtin.exact import ExactCost
from mod2vqls.backends.builtin.simulator import Simulator
from mod2vqls.circuits.ansatz import make_ansatz
from mod2vqls.circuits.trial import Template, Trial
from mod2vqls.gf2.bits import unpack
from mod2vqls.inputs.matrices import system_of


def index(vector):
    return sum(int(bit) << k for k, bit in enumerate(vector))


def own_circuit(qubits):
    angles, circuit = ParameterVector("a", qubits + 1), QuantumCircuit(qubits)
    for qubit in range(qubits):
        circuit.rx(angles[qubit], qubit)
    circuit.cry(angles[qubits], 0, qubits - 1)
    return circuit


@pytest.mark.parametrize("shape", [(2, 3), (4, 2), (3, 3), (1, 4)])
def test_matvec_on_every_basis_state(shape):
    A, _ = planted(np.random.default_rng(1), *shape)
    circuit, (m, n) = mv.circuits.matvec(A), shape
    for state in product((0, 1), repeat=n + m):
        x, y = state[:n], np.array(state[n:])
        out = Statevector.from_int(index(state), 2 ** (n + m)).evolve(circuit)
        assert out.data[index([*x, *(y ^ times(A, x))])] == pytest.approx(1)


@pytest.mark.parametrize("seed", range(20))
def test_matvec_has_one_gate_a_nonzero_and_the_least_depth(seed):
    rng = np.random.default_rng(seed)
    A = (rng.random(rng.integers(1, 30, 2)) < rng.random()).astype(int)
    circuit = mv.circuits.matvec(A)
    assert circuit.num_qubits == sum(A.shape)
    assert len(circuit) == circuit.count_ops().get("cx", 0) == A.sum()
    assert circuit.depth() == max(A.sum(0).max(), A.sum(1).max())


def test_the_ansatze_have_the_stated_gates():
    assert mv.circuits.rotations(12).count_ops() == {"ry": 12}
    assert mv.circuits.brickwork(4, layers=5).count_ops() == {"ry": 4 + 16, "cz": 8}
    assert mv.circuits.brickwork(9).num_parameters == 81


ANSATZE = {
    "rotations": ("rotations", 4),
    "cz": ("brickwork", 4),
    "cx": ("brickwork", 4, 3, "cx"),
    "own brick": ("brickwork", 4, 2, own_circuit(2)),
    "own": (own_circuit(4), 4),
}


@pytest.mark.parametrize("swap_test", [False, True])
@pytest.mark.parametrize("name", ANSATZE)
def test_the_simulator_samples_the_real_circuit_s_distribution(name, swap_test):
    ansatz, shots = make_ansatz(*ANSATZE[name]), 50_001
    template = Template(*system_of(bits("1101/0110"), bits("10")), ansatz, swap_test)
    trial = Trial(template, np.random.default_rng(0).uniform(0.6, 2.4, ansatz.parameters))
    circuit = trial.build().remove_final_measurements(inplace=False)
    exact = Statevector(circuit).probabilities([*range(6), *[8] * swap_test])
    (readout,) = Simulator().run([trial], shots, 1)
    seen = np.bincount(
        2 ** np.arange(trial.bits) @ unpack(readout.block, shots), minlength=len(exact)
    )
    possible = exact > 1e-12
    assert not seen[~possible].any()
    assert chisquare(seen[possible], shots * exact[possible]).pvalue > 1e-3
    assert readout.qubits == circuit.num_qubits
    success = Statevector(ansatz.build().assign_parameters(trial.angles)).probabilities() @ [
        times(bits("1101/0110"), [k >> j & 1 for j in range(4)]).tolist() == [1, 0]
        for k in range(16)
    ]
    cost = ExactCost(template, nonzero=False, any_angles=True)
    assert 2 ** cost.log2_success(trial.angles) == pytest.approx(success)
    if swap_test:
        assert 2 * exact[64:].sum() == pytest.approx(1 - success)


@pytest.mark.parametrize("qubits", [1, 2, 7, 15])
def test_the_brickwork_state(qubits):
    from mod2vqls.backends.builtin.statevector import brickwork_state

    ansatz = make_ansatz("brickwork", qubits, 5, "cx")
    angles = np.random.default_rng(qubits).uniform(-3, 3, ansatz.parameters)
    expected = Statevector(ansatz.build().assign_parameters(angles)).data
    assert np.allclose(brickwork_state(ansatz, angles), expected)


@pytest.mark.parametrize("method", ["rotations", "brickwork", "local", "adaptive"])
def test_the_final_circuit_runs_on_aer_as_it_did_here(method):
    A, b = bits("11010/01100/00111"), bits("101")
    options = {
        "adaptive": mv.Adaptive(shots=20_000),
        "local": mv.Variational(cost="local", shots=20_000),
    }
    chosen = options.get(method) or mv.Variational(ansatz=method, shots=20_000)
    result = mv.solve(A, b, method=chosen, seed=1)
    circuit = result.circuit()
    assert [register.name for register in circuit.cregs] == ["xs", "ys"]
    assert circuit.num_nonlocal_gates() == result.history[-1].two_qubit_gates
    counts = AerSimulator().run(circuit, shots=20_000, seed_simulator=1).result().get_counts()
    ours, distance = result.counts(), 0
    for key, count in counts.items():
        x, y = key[::-1].split()
        assert np.array_equal(times(A, bits(x)), bits(y))
        distance += abs(count - ours.get(x, 0)) / 40_000
    assert distance < 0.04


def test_unusable_ansatze_are_refused():
    measured = own_circuit(3)
    measured.measure_all()
    for ansatz, message in (own_circuit(2), "2 qubits, but A has 3"), (measured, "measure"):
        with pytest.raises(mv.InputError, match=message):
            mv.solve(bits("101/110"), bits("10"), method=mv.Variational(ansatz=ansatz))


def test_an_own_ansatz_solves():
    result = mv.solve(
        bits("100/110/011"), "110", method=mv.Variational(ansatz=own_circuit(3)), seed=0
    )
    assert (result.method, result.converged, result.x.tolist()) == ("custom", True, [1, 0, 0])
