"""DQI's circuit against its definition, and the built-in simulator against Qiskit."""

from itertools import combinations
from math import comb

import numpy as np
import pytest
from qiskit import transpile
from qiskit.quantum_info import Statevector
from reference import bits
from scipy.stats import chisquare

import mod2vqls as mv
from mod2vqls.backends.builtin import interference
from mod2vqls.backends.builtin.hadamard import measure_terms
from mod2vqls.backends.builtin.simulator import Simulator
from mod2vqls.circuits.interferometry.record import interference_of
from mod2vqls.gf2.bits import pack, unpack
from mod2vqls.inputs.matrices import system_of

CASES = {
    "plain": ("1100/0110/1011/0001/1110/0101", "101100", 3),
    "repeated, empty and of low rank": ("1101/0110/1101/0000/1011/0110", "110101", 2),
    "of degree m": ("110/011/101/100", "0111", 4),
    "of degree 0": ("10/11/01", "110", 0),
    "of rank 0": ("00/00/", "10", 1),
}
every_case = pytest.mark.parametrize("case", CASES)
every_decoder = pytest.mark.parametrize("decoder", ["flags", "table"])


def record_of(case, decoder):
    A, b, degree = CASES[case]
    return interference_of(*system_of(bits(A), b), degree, decoder)


def by_definition(case, decoder):
    """The chance of each outcome, as [what is left of y, x]."""
    A, b, degree = bits(CASES[case][0]).astype(int), bits(CASES[case][1]), CASES[case][2]
    m, n = A.shape
    steps = np.sqrt([k * (m - k + 1) for k in range(1, degree + 1)])
    w = abs(np.linalg.eigh(np.diag(steps, 1) + np.diag(steps, -1))[1][:, -1])
    xs, state, first = np.arange(2**n)[:, None] >> np.arange(n) & 1, np.zeros((2**m, 2**n)), {}
    for k in range(degree + 1):
        for chosen in combinations(range(m), k):
            y = np.isin(np.arange(m), chosen).astype(int)
            s = y @ A % 2
            flagged = A.any(axis=1) & (s >= A).all(axis=1)
            left = y ^ (flagged if decoder == "flags" else first.setdefault(tuple(s), y))
            signs = (-1.0) ** (y @ b + xs @ s)
            state[left @ 2 ** np.arange(m)] += signs * w[k] / np.sqrt(comb(m, k) * 2**n)
    return state**2


@every_case
@every_decoder
def test_the_circuit_has_the_whole_distribution(case, decoder):
    A, b, degree = CASES[case]
    circuit = mv.circuits.dqi(bits(A), b, degree, decoder)
    assert [register.name for register in circuit.cregs] == ["xs", "ys"]
    chances = Statevector(circuit.remove_final_measurements(inplace=False)).probabilities()
    assert np.allclose(chances, by_definition(case, decoder).ravel(), rtol=0, atol=1e-12)


@every_case
@every_decoder
def test_the_simulator_s_shots_follow_it_dropped_or_not(case, decoder):
    record, shots = record_of(case, decoder), 20_000
    block = Simulator().run([record], shots, 1)[0].block
    expected = shots * by_definition(case, decoder).ravel()
    seen = np.bincount(2 ** np.arange(record.bits) @ unpack(block, shots), minlength=len(expected))
    assert not seen[expected < 1e-9].any()
    common = expected >= 5
    pooled = [np.append(counts[common], counts[~common].sum() + 1) for counts in (seen, expected)]
    assert chisquare(*pooled).pvalue > 1e-4


@every_decoder
def test_each_residue_s_state_is_exact(decoder):
    """Evenly spaced draws give each outcome its chance, to within their spacing."""
    record, expected = record_of("plain", decoder), by_definition("plain", decoder)
    left = np.flatnonzero(expected.sum(axis=1) > 1e-12)
    states = interference.terms_of(record, pack((left[:, None] >> np.arange(6) & 1).astype("u1")))
    draws, outcomes = (np.arange(10_000) + 0.5) / 10_000, np.zeros(10_000, np.int64)
    for terms, chances in zip(states, expected[left], strict=True):
        measure_terms(terms, interference.log_amplitudes(record), 4, draws, outcomes)
        assert abs(np.bincount(outcomes, minlength=16) / 1e4 - chances / chances.sum()).max() < 2e-4


@every_decoder
def test_the_gate_count_is_qiskit_s(decoder):
    record = record_of("plain", decoder)
    plain = transpile(record.build(), basis_gates=["cx", "u"], optimization_level=0)
    assert record.two_qubit_gates == pytest.approx(plain.count_ops()["cx"], rel=0.25)


def test_a_circuit_too_large_is_refused_with_its_size():
    rng = np.random.default_rng(0)
    record = interference_of(*system_of(rng.integers(2, size=(60, 20)), np.zeros(60)), 4, "table")
    with pytest.raises(mv.InputError, match=f"{record.two_qubit_gates:,} two-qubit gates"):
        record.build()
