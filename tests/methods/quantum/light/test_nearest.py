import math
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference import bits, times
from samplers import FunctionSampler, on_stim

import mod2vqls as mv
from mod2vqls.study.instances import xorsat

WEIGHTS = st.lists(st.sampled_from([1, 1, 0, -1, 0.25, 2.5, -0.75]), min_size=1, max_size=14)


def nearest(A, b, *args, seed=0, **options):
    return mv.nearest(A, b, *args, method="local", seed=seed, **options)


@given(WEIGHTS, st.integers(1, 7), st.integers(0, 999))
def test_against_brute_force(weights, cols, seed):
    rng = np.random.default_rng(seed)
    A = (rng.random((len(weights), cols)) < 0.4).astype(np.uint8)
    b = rng.integers(2, size=len(weights), dtype=np.uint8)
    best = min((times(A, x) ^ b) @ np.array(weights) for x in product((0, 1), repeat=cols))
    found = nearest(A, b, weights, seed=seed)
    assert found.weight == (times(A, found.x) ^ b) @ np.array(weights) == best >= found.lower_bound


def test_it_reaches_a_planted_x_that_sampling_never_would():
    rng = np.random.default_rng(0)
    A, x = xorsat(rng, 240, 50)
    b = times(A, x) ^ (np.arange(240) < 8)
    found = nearest(A, b, max_executions=600)
    assert (found.weight, found.lower_bound, found.optimal) == (8, 0, False)
    assert (found.executions, found.shots) == (600, 600 * 256)
    assert "".join(map(str, found.x)) in found.counts()
    assert any("classical" in note for note in found.notes)


def test_a_solution_is_optimal_and_ends_the_search():
    A, x = xorsat(np.random.default_rng(1), 40, 100)
    found = nearest(A, times(A, x))
    assert (found.weight, found.optimal) == (0, True) and found.executions < 2000


def test_false_outputs_cannot_flatter_the_weight():
    A, b = bits("110/011/101/111"), bits("1110")

    def always_right(circuit, shots):
        return np.hstack([np.zeros((shots, 3)), np.tile(b, (shots, 1))])

    found = nearest(A, b, backend=FunctionSampler(always_right))
    assert (found.x.tolist(), found.weight, found.optimal) == ([0, 0, 0], 3, False)


@pytest.mark.parametrize("backend", ["aer", "fake:guadalupe"])
def test_devices(backend):
    found = nearest("110/011/101", "111", backend=backend)
    assert (found.weight, found.optimal) == (1, True)
    assert found.circuit().count_ops()["cx"] == 6 and not found.sent_circuit().parameters


def test_a_journal_replays(tmp_path):
    rng, sampler = np.random.default_rng(2), FunctionSampler(on_stim(gate_error=0.01))
    A, b = xorsat(rng, 40, 16)[0], rng.integers(2, size=40)
    options = {"backend": sampler, "journal": tmp_path / "run.jsonl"}
    short, longer = (nearest(A, b, max_executions=n, **options) for n in (5, 9))
    assert len(sampler.jobs) == 9 and longer.history[:5] == short.history


def test_weights_must_be_finite_and_one_for_each_equation():
    with pytest.raises(mv.InputError, match=r"weights\[1\] is inf"):
        nearest("110/011", "11", [1, math.inf])
    with pytest.raises(mv.InputError, match="2 equations"):
        nearest("110/011", "11", [1, 1, 1])
