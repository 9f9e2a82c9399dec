"""Equalities become a System on which everything else works."""

import random

import numpy as np
import pytest
import scipy.sparse as sp
from reference import dense, proves_inconsistent

import mod2vqls as mv


def scramble(x, y):
    return x ^ (x << 3 & 0x1F) ^ y


@pytest.fixture
def words():
    return mv.unknowns(5, 3)


@pytest.mark.parametrize("method", ["auto", "adaptive", "rotations", "gauss", "sparse"])
def test_the_methods_solve_it(words, method):
    result = mv.solve(mv.equations(scramble(*words) == 0b10110), method=method, seed=1)
    assert scramble(*(word.value(result.x) for word in words)) == 0b10110


def test_kernel_and_lightest(words):
    system = mv.equations(scramble(*words) == 0b10110)
    basis = [[word.value(v) for word in words] for v in mv.kernel(system)]
    assert [scramble(*pair) for pair in basis] == [0] * 3
    pairs = [(x, y) for x in range(32) for y in range(8) if scramble(x, y) == 0b10110]
    assert mv.lightest(system).weight == min(x.bit_count() + y.bit_count() for x, y in pairs)


@pytest.mark.parametrize("format", ["equations", "json", "npz", "csv"])
def test_a_file_keeps_the_columns_and_their_names(format, tmp_path):
    words = mv.unknowns(*[12] * 12)
    system = mv.equations(words[1] >> 1 ^ words[11] == 0x9A5, True, words[0][0] == 2)
    mv.write(tmp_path / "system", system, format=format)
    read = mv.read(tmp_path / "system", format=format)
    assert read.names == system.names and system.names[11:13] == ("w0_11", "w1_0")
    assert np.array_equal(dense(read.A), system.A) and np.array_equal(read.b, system.b)


@pytest.mark.parametrize(
    ("line", "rows", "solutions"),
    [
        ("x == 5", 3, [5]),
        ("np.uint8(6) == x", 3, [6]),
        ("x == 13", 4, []),
        ("x == -3", 4, []),
        ("~x == -6", 3, [5]),
        ("~x == 2", 4, []),
        ("-x[1] == -1", 1, [2, 3, 6, 7]),
        ("-x[1] == 0", 1, [0, 1, 4, 5]),
        ("(x ^ 4) - 4 == -3", 3, [5]),
        ("x & 0xF6 == 2", 8, [2, 3]),
        ("x ^ 1 == x >> 1 ^ 7", 3, [4]),
        ("x ^ x == 0", 1, list(range(8))),
        ("x[0] == True", 1, [1, 3, 5, 7]),
        ("True, x == 1, np.True_", 5, [1]),
        ("x == 1, 2 == 3", 4, []),
        ("[[x[0] == 1], (x[i] == 0 for i in (1, 2))], np.ones((2, 1), bool)", 5, [1]),
    ],
)
def test_the_rows_have_exactly_the_solutions_of_the_ints(line, rows, solutions):
    (x,) = mv.unknowns(3)
    system = eval(f"mv.equations({line})", {"mv": mv, "np": np, "x": x})
    assert type(system) is mv.System and system.A.shape == (rows, 3)
    result = mv.solve(system, method="classical", solutions=8)
    assert sorted(map(x.value, result.solutions)) == solutions
    assert solutions or proves_inconsistent(result.certificate, system.A, system.b)


def test_constants_alone_make_a_system_without_unknowns():
    assert mv.solve(mv.equations(True), method="classical").status == "solved"
    assert mv.solve(mv.equations(True, False), method="classical").certificate.tolist() == [0, 1]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("x", "not a word alone"),
        ("[x == 1, 1]", "or iterables of them, not 1"),
        ("'x == 1'", "not 'x == 1'"),
        ("{1: True}", "not {1: True}"),
        ("None", "not None"),
        ("", "no equality"),
        ("iter([])", "no equality"),
        ("x == 1, z == 1", "two calls of mv.unknowns"),
    ],
)
def test_what_is_no_equality_is_refused(line, message):
    with pytest.raises(mv.InputError, match=message):
        eval(f"mv.equations({line})", {"mv": mv, "x": mv.unknowns(3)[0], "z": mv.unknowns(3)[0]})


@pytest.mark.parametrize(("width", "ones"), [(1023, 3), (1024, 3), (1025, 900)])
def test_a_large_system_is_sparse_if_it_is_mostly_zero(width, ones):
    """Over several bands, and with the last column at either side of a 64-bit boundary."""
    chance, (x,) = random.Random(width), mv.unknowns(width)
    A = np.zeros((30, width), np.uint8)
    for row in A:
        row[[*chance.sample(range(width), ones), -1]] = 1
    sums = [(x & sum(1 << int(j) for j in np.flatnonzero(row))).parity() for row in A]
    order = [(chance.randrange(30), chance.getrandbits(1)) for _ in range(4500)]
    system = mv.equations(False, (sums[i] ^ flip == 1 for i, flip in order))
    assert sp.issparse(system.A) == (ones == 3) and system.A.dtype == np.uint8
    assert ones > 3 or system.A.has_canonical_format
    assert np.array_equal(dense(system.A), [np.zeros(width), *(A[i] for i, _ in order)])
    assert system.b.tolist() == [1, *(1 ^ flip for _, flip in order)]


def test_rows_that_would_not_fit_are_refused(monkeypatch):
    (x,) = mv.unknowns(1000)
    full = x.parity() * (2**1000 - 1)
    monkeypatch.setattr("mod2vqls.support.machine.memory_bytes", lambda: 4 << 20)
    for equalities in iter(lambda: [x == 0], None), x << 50_000 == 0, [full == 0] * 5:
        with pytest.raises(mv.InputError, match=r"of memory.*fewer equations"):
            mv.equations(equalities)
