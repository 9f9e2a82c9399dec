"""What the arguments of `distance` mean."""

import math
from itertools import product

import numpy as np
import pytest
import scipy.sparse as sp
import stim
from codes import STEANE

import mod2vqls as mv

CHAIN = "error(0.1) D0 L0\nerror(0.1) D0 D1\nerror(0.1) D1"


@pytest.mark.parametrize("seed", range(6))
def test_a_generator_against_its_span(seed):
    G = np.random.default_rng(seed).integers(0, 2, (2 + seed, 6 + seed % 3))
    words = np.array([*product((0, 1), repeat=len(G))]) @ G % 2
    found = mv.distance(sp.csr_array(G) if seed % 2 else G, generator=True)
    assert found.optimal and found.weight == words[words.any(axis=1)].sum(axis=1).min()
    assert found.x.tolist() in words.tolist()


def test_generators_of_nothing_and_with_observables():
    assert mv.distance(["000"], generator=True).weight == math.inf
    assert mv.distance("1000/0111", observables="0001", generator=True).x.tolist() == [0, 1, 1, 1]


@pytest.mark.parametrize("chance", [0, 1])
def test_an_error_that_is_impossible_or_certain_is_no_fault(chance):
    found = mv.distance(stim.DetectorErrorModel(f"error({chance}) L0\n{CHAIN}"))
    assert (found.weight, found.optimal, found.x.tolist()) == (3, True, [0, 1, 1, 1])
    assert f"1 column of probability {chance}" in found.notes[0]
    found = mv.distance(stim.DetectorErrorModel(f"error({chance}) L0"))
    assert (found.weight, found.optimal, found.x) == (math.inf, True, None)


def test_barred_columns_of_any_system():
    barred = mv.System(STEANE, probabilities=[0, 0.1, 0, 0.1, 0, 0.1, 0.1])
    assert mv.distance(barred).x.tolist() == [0, 1, 0, 1, 0, 1, 0]
    assert mv.distance(barred, dual=STEANE).x.tolist() == [0, 1, 0, 1, 0, 1, 0]
    code = mv.stabilizer_code(["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"])
    dephasing = mv.System(code.A, names=code.names, probabilities=[0, 0, 0.1] * 5)
    assert mv.distance(dephasing).x.tolist() == [0, 0, 1] * 5


def test_a_circuit_is_its_model():
    circuit = stim.Circuit.generated(
        "repetition_code:memory", distance=4, rounds=2, before_round_data_depolarization=0.01
    )
    assert mv.distance(circuit).weight == len(circuit.shortest_graphlike_error()) == 4
    assert repr(mv.Decoder.from_dem(circuit)) == repr(mv.Decoder(circuit.detector_error_model()))


def test_at_least_is_settled():
    assert mv.distance(STEANE, at_least=3).lower_bound == 3
    assert mv.distance(STEANE, at_least=np.int64(4)).weight == 3


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"at_least": 0}, "at_least must be a whole number"),
        ({"at_least": 2.5}, "at_least must be a whole number"),
        ({"checkpoint": 3}, "checkpoint must be a file's path"),
        ({"checkpoint": "no/such/folder/proof"}, "folder does not exist"),
        ({"generator": "yes"}, "True or False"),
        ({"generator": True, "dual": STEANE}, "not both"),
        ({"observables": ["XXXXXXX"]}, "stabilizer_code"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(mv.InputError, match=message):
        mv.distance(STEANE, **options)
