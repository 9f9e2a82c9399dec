"""A search keeps its time or says why not, stays sharp on long codes, and keeps its caveats."""

import pickle
from itertools import count

import numpy as np
import pytest
import stim
from reference import times

import mod2vqls as mv

EXCLUSIVE = stim.Circuit("""
    PAULI_CHANNEL_1(0.1, 0.2, 0) 0 1
    M 0 1
    DETECTOR rec[-1] rec[-2]
    OBSERVABLE_INCLUDE(0) rec[-1]
""")


def crc32_checks(bits):
    columns = [1]
    while len(columns) < bits:
        columns.append(columns[-1] << 1 ^ 0x104C11DB7 * (columns[-1] >> 31))
    return (np.array(columns) >> np.arange(32)[:, None] & 1).astype(np.uint8)


@pytest.mark.parametrize(("bits", "least"), [(17_000, 4), (120_000, 3)])
def test_few_checks_on_many_columns(bits, least):
    """By Koopman's tables, CRC-32 has the distance 4 from 3,007 bits, and 3 from 91,640."""
    found = mv.distance(crc32_checks(bits), at_least=least + 1, seconds=None, seed=0)
    assert found.weight == least


def test_a_lightest_solution_among_many_columns():
    H = crc32_checks(70_000)
    assert mv.lightest(H, H[:, 50_000] ^ H[:, 60_000], seed=0).weight == 2


def test_a_search_without_its_finders_says_so(monkeypatch):
    monkeypatch.setattr("mod2vqls.search.engine.costs._LARGEST_FORM", 1000)
    monkeypatch.setattr("mod2vqls.search.engine.budget._SHORT_EFFORT", 1e6)
    monkeypatch.setattr("mod2vqls.search.engine.budget._PROOF_EFFORT", 1e6)
    H = np.random.default_rng(0).integers(2, size=(80, 160))
    for found in mv.distance(H, seconds=None, seed=0), mv.lightest(H, np.ones(80), seed=0):
        assert not found.optimal and "too large for information sets" in found.notes[0]


def test_a_rank_settles_whether_any_word_has_a_tag():
    ones = np.ones((1, 200_000), np.uint8)
    found = mv.distance(ones, observables=ones)
    assert (found.weight, found.optimal) == (np.inf, True)
    late = ones ^ (np.arange(200_000) == 199_999)
    found = mv.distance(ones, observables=late, at_least=3)
    assert found.weight == 2 and times(late, found.x) == 1 and times(ones, found.x) == 0


@pytest.mark.parametrize(
    ("search", "work"),
    [
        (lambda A, b: mv.distance(A, seconds=1), "eliminating it"),
        (lambda A, b: mv.lightest(A, b, seconds=1), "eliminating it"),
        (lambda A, b: mv.nearest(A.T, np.arange(90) % 2, seconds=1), "eliminating it"),
        (lambda A, b: mv.nearest(A[:, :9], b, method="dqi", seconds=1), "choosing the circuit"),
    ],
)
def test_set_up_counts_against_the_time(monkeypatch, search, work):
    """On a clock on which the first look after the start comes five seconds late."""
    ticks = count()
    monkeypatch.setattr(
        "mod2vqls.support.limit.working_clock", lambda: (k := next(ticks)) and 5 + k / 50
    )
    A = np.random.default_rng(0).integers(2, size=(45, 90))
    note = search(A, A[:, :20].sum(axis=1) % 2).notes[-1]
    assert "past its limit of 1 s" in note and work in note and "cannot be cut short" in note


def test_a_result_carries_its_system_s_notes_once(cli, tmp_path):
    system = mv.System(EXCLUSIVE)
    (caveat,) = system.notes
    assert "taken as independent" in caveat
    for found in (
        mv.distance(EXCLUSIVE),
        mv.lightest(EXCLUSIVE, "1"),
        mv.nearest(system, "1"),
        mv.solve(system, "1"),
    ):
        assert found.notes.count(caveat) == found.to_dict()["notes"].count(caveat) == 1
    assert pickle.loads(pickle.dumps(mv.Decoder(EXCLUSIVE))).decode("1").notes == (caveat,)
    (path := tmp_path / "circuit.stim").write_text(str(EXCLUSIVE))
    for command in "distance", "kernel", "solve --rhs 1", "lightest --rhs 1", "nearest --rhs 1":
        _, out, errors = cli(*command.split(), path, "--json")
        assert out.count(caveat) == errors.count(caveat) == 1, command
