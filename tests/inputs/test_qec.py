"""Stim's objects in memory, and what a System keeps of an error model."""

import pickle

import numpy as np
import pytest
import stim
from reference import bits

import mod2vqls as mv

PAULIS = [stim.PauliString("XZ"), stim.PauliString("-YI")]


def boxed(items):
    array = np.empty(len(items), object)
    for index, item in enumerate(items):
        array[index] = item
    return array


@pytest.mark.parametrize("hold", [list, tuple, iter, boxed, lambda rows: list(map(str, rows))])
def test_pauli_strings_are_their_x_then_z_parts(hold):
    assert np.array_equal(mv.System(hold(PAULIS)).A, bits("1001/1010"))


def test_stim_objects_go_wherever_a_matrix_does():
    assert mv.rank([stim.PauliString("X_"), stim.PauliString("Z_")]) == 2
    assert mv.System(PAULIS[0]).A.tolist() == [[1, 0, 0, 1]]
    model = stim.DetectorErrorModel("error(0.1) D0 D1\nerror(0.2) D1 L0")
    assert mv.solve(model, "10", method="gauss").x.tolist() == [1, 1]


def test_strings_of_different_lengths_are_refused():
    for rows in ([stim.PauliString("X"), stim.PauliString("XZ")], ["X", "XZ"]):
        with pytest.raises(mv.InputError, match="differ in length"):
            mv.System(rows)


def test_probabilities_and_observables_are_checked_and_kept():
    system = pickle.loads(
        pickle.dumps(mv.System("10/11", probabilities=0.25, observables=[[3, 2]]))
    )
    assert (system.probabilities.tolist(), system.observables.tolist()) == ([0.25] * 2, [[1, 0]])
    assert mv.System("10", observables=[]).observables.shape == (0, 2)
    assert mv.System("10").probabilities is mv.System("10").observables is None
    for wrong in ({"probabilities": [0.1]}, {"probabilities": 2}, {"observables": [[1]]}):
        with pytest.raises(mv.InputError, match=next(iter(wrong))):
            mv.System("10/11", **wrong)
