from itertools import product

import numpy as np
import pytest
from qiskit.primitives import StatevectorEstimator
from qiskit.quantum_info import Statevector
from reference import bits, times

import mod2vqls as mv

SYSTEMS = [("1101/0110/0011", "100"), ("10/11/01/00", "1100"), ("11/11", "10"), ("1", "0")]


def expectation(circuit, observable, angles):
    return StatevectorEstimator().run([(circuit, observable, angles)]).result()[0].data.evs


@pytest.mark.parametrize(("A", "b"), SYSTEMS)
def test_an_estimator_gives_the_closed_form(A, b):
    circuit = mv.circuits.variational(A, b, measure=False)
    angles = np.random.default_rng(0).uniform(0, 3, circuit.num_parameters)
    assert not circuit.num_clbits
    cost = expectation(circuit, mv.circuits.cost(A, b), angles)
    assert cost == pytest.approx(mv.theory.cost(A, b, angles))


@pytest.mark.parametrize(("A", "b"), SYSTEMS)
def test_the_local_cost_is_the_share_of_violated_equations(A, b):
    n, circuit = (
        bits(A + "/" + A).shape[1],
        mv.circuits.variational(A, b, ansatz="brickwork", measure=False),
    )
    angles = np.random.default_rng(0).uniform(0, 3, circuit.num_parameters)
    chances = Statevector(mv.circuits.brickwork(n).assign_parameters(angles)).probabilities()
    rows, rhs = np.atleast_2d(bits(A)), bits(b)
    shares = [np.mean(times(rows, x[::-1]) != rhs) for x in product((0, 1), repeat=n)]
    cost = expectation(circuit, mv.circuits.cost(A, b, kind="local"), angles)
    assert cost == pytest.approx(chances @ shares)


def test_the_swap_test_can_be_left_unmeasured_too():
    whole = mv.circuits.variational("101/110", "10", swap_test=True)
    bare = mv.circuits.variational("101/110", "10", swap_test=True, measure=False)
    assert bare.assign_parameters([1, 2, 3]) == whole.assign_parameters(
        [1, 2, 3]
    ).remove_final_measurements(inplace=False)


def test_unusable_costs_are_refused():
    A, b = np.eye(21, dtype=int), np.ones(21, int)
    with pytest.raises(mv.InputError, match=r"2\^21 Pauli terms.*local"):
        mv.circuits.cost(A, b)
    with pytest.raises(
        mv.InputError, match="kind must be one of global, local, violations, not 'swap'"
    ):
        mv.circuits.cost(A, b, "swap")
    assert len(mv.circuits.cost(A, b, "local")) == 22
