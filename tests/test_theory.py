from itertools import product

import numpy as np
import pytest
from qiskit.quantum_info import Statevector
from reference import bits, brute_force, planted, rank

import mod2vqls as mv
from mod2vqls import theory


@pytest.mark.parametrize("shape", [(1, 1), (2, 3), (5, 3), (4, 4), (2, 11), (3, 10)])
def test_cost_and_gradient_match_the_circuit(shape):
    rng, (m, n) = np.random.default_rng(7), shape
    A, b = planted(rng, m, n)
    theta = rng.uniform(-6, 6, n)
    circuit = mv.circuits.variational(A, b).remove_final_measurements(inplace=False)

    def measured(angles):
        outputs = Statevector(circuit.assign_parameters(angles)).probabilities(range(n, n + m))
        return 1 - outputs[b @ 2 ** np.arange(m)]

    assert theory.cost(A, b, theta) == pytest.approx(measured(theta))
    slopes = [(measured(theta + step) - measured(theta - step)) / 2e-5 for step in 1e-5 * np.eye(n)]
    assert theory.gradient(A, b, theta) == pytest.approx(slopes, abs=1e-8)


def test_the_optimal_parameters():
    A, b = bits("1100/0111"), bits("10")
    for x in product((0, 1), repeat=4):
        solves = "".join(map(str, x)) in brute_force(A, b)
        assert theory.cost(A, b, theory.optimal_parameters(x)) == (0 if solves else 1)


@pytest.mark.parametrize("k", [1, 3, -1, 5, 11])
def test_odd_multiples_of_half_pi(k):
    A, b = planted(np.random.default_rng(abs(k)), 6, 7)
    expected = pytest.approx(1 - 2.0 ** -rank(A))
    assert theory.cost(A, b, [k * np.pi / 2] * 7) == expected
    assert theory.uniform_cost(A, b) == expected
    inconsistent = bits("110/011/101"), bits("111")
    assert (
        theory.cost(*inconsistent, [k * np.pi / 2] * 3) == theory.uniform_cost(*inconsistent) == 1
    )


def test_success_does_not_round_away():
    assert theory.success_probability(np.eye(200), [1] * 200, [np.pi / 2] * 200) == 2.0**-200


def test_amplitudes_are_q_integers():
    p = np.array([1, 10, 7])
    state = Statevector(mv.circuits.rotations(3).assign_parameters(np.pi * p / 6)).data
    for k, amplitude in enumerate(state):
        x = [k >> j & 1 for j in range(3)]
        assert theory.amplitude(x, np.pi * p / 6) == pytest.approx(amplitude)
        assert theory.q_amplitude(x, p) == pytest.approx(amplitude)
    assert theory.q_integer(3, 2) == 2**2 + 1 + 2**-2
    assert theory.q_integer(5, 1) == 5


def test_bad_input():
    with pytest.raises(mv.InputError, match="there are 3 parameters"):
        theory.cost(bits("101/110"), "10", [1, 2])
    with pytest.raises(mv.InputError, match="finite"):
        theory.gradient(bits("101/110"), "10", [1, 2, np.nan])
    with pytest.raises(mv.InputError, match="too many to sum"):
        theory.cost(*planted(np.random.default_rng(0), 60, 120), np.ones(120))
