import json
import pickle

import galois
import numpy as np
import pytest
import scipy.sparse as sp
import structured
from hypothesis import given
from hypothesis import strategies as st
from reference import bits, dense, rank, times

import mod2vqls as mv

sizes = st.sampled_from([0, 1, 3, 63, 64, 65, 130, 513, 600])
forms = st.sampled_from([np.asarray, sp.csr_array])
seeds = st.integers(0, 999).map(np.random.default_rng)
STEANE = bits("0001111/0110011/1010101")


def product(left, right):
    return (left.astype(np.float32) @ right.astype(np.float32) % 2).astype(np.uint8)


def deficient(rng, rows, cols):
    inner = rng.integers(min(rows, cols) + 2)
    A = product(rng.integers(2, size=(rows, inner)), rng.integers(2, size=(inner, cols)))
    return A * (rng.random(cols) < 0.9)


@given(sizes, sizes, st.sampled_from([0, 1, 2, 70, 600]), forms, seeds)
def test_decompose(rows, cols, count, form, rng):
    A = deficient(rng, rows, cols)
    f = pickle.loads(pickle.dumps(mv.decompose(form(A))))
    assert f.rank == rank(A) == rank(A[np.ix_(f.independent_rows, f.independent_columns)])
    for chosen in f.independent_rows, f.independent_columns:
        assert len(chosen) == f.rank and (np.diff(chosen) > 0).all()
    B = product(rng.integers(2, size=(count, cols)), A.T)
    B[1:6:2] = rng.integers(2, size=B[1:6:2].shape)
    X, solvable = f.solve(form(B))
    assert X.shape == (count, cols) and not X[~solvable].any() and solvable[6:].all()
    assert np.array_equal(product(X, A.T)[solvable], B[solvable])
    assert solvable[:6].tolist() == [rank(np.column_stack([A, b])) == f.rank for b in B[:6]]


def test_decompose_a_large_sparse_matrix():
    rng = np.random.default_rng(0)
    A = structured.lights_out(rng, 239)
    f, B = mv.decompose(A), times(A, rng.integers(2, size=(239**2, 70))).T.copy()
    B[3] = rng.integers(2, size=239**2)
    X, solvable = f.solve(B)
    assert np.flatnonzero(~solvable).tolist() == [3]
    assert np.array_equal(times(A, X.T).T[solvable], B[solvable])


@pytest.mark.parametrize("b", ["110", [1, 1, 0], np.array([True, True, False])])
def test_one_right_hand_side(b):
    x, solvable = mv.decompose("100/110/011").solve(b)
    assert (x.tolist(), solvable) == ([1, 0, 0], True)


def test_a_batch_the_wrong_way_round():
    with pytest.raises(mv.InputError, match=r"2 entries, but A has 3 rows.*transpose"):
        mv.decompose(STEANE).solve(np.zeros((3, 2), int))


@given(sizes, sizes, forms, seeds)
def test_rref(rows, cols, form, rng):
    A = deficient(rng, rows, cols)
    R, pivots = mv.rref(form(A))
    assert R.dtype == np.uint8 and R.shape == (rank(A), cols)
    assert np.array_equal(R[:, pivots], np.eye(len(R)))
    assert [row.argmax() for row in R] == sorted(pivots)
    assert np.array_equal(product(A[:, pivots], R), A)


def test_rref_against_galois():
    A = galois.GF2(deficient(np.random.default_rng(5), 40, 70))
    R = mv.rref(A)[0]
    assert np.array_equal(R, A.row_reduce()[: len(R)])


@given(sizes, sizes, sizes, forms, forms, seeds)
def test_matmul(rows, inner, cols, left, right, rng):
    A, B = rng.integers(2, size=(rows, inner)), rng.integers(2, size=(inner, cols))
    found = mv.matmul(left(A), right(B))
    assert sp.issparse(found) == (left is right is sp.csr_array) and found.dtype == np.uint8
    assert np.array_equal(dense(found), product(A, B))


def test_matmul_of_vectors_and_misfits():
    assert mv.matmul(mv.System(STEANE), "0000100").tolist() == [1, 0, 1]
    assert mv.matmul([1, 1, 0], sp.csr_array(STEANE)).tolist() == [0, 1, 1, 1, 1, 0, 0]
    assert mv.matmul([1, 1], [1, 3]) == 0
    with pytest.raises(mv.InputError, match="A has 7 columns, but B has 3 rows"):
        mv.matmul(STEANE, STEANE)
    with pytest.raises(mv.InputError, match="1,000,000 x 1,000,000 product needs"):
        mv.matmul(np.ones((10**6, 1), bool), np.ones((1, 10**6), bool))


def check_logicals(Hx, Hz, count):
    Lx, Lz = mv.logicals(Hx, Hz)
    assert Lx.shape == Lz.shape == (count, Hx.shape[1])
    assert not times(Hz, Lx.T).any() and not times(Hx, Lz.T).any()
    assert np.array_equal(times(Lx, Lz.T), np.eye(count))


@given(st.integers(0, 40), st.integers(0, 40), st.integers(0, 90), seeds)
def test_logicals(x_rows, z_rows, qubits, rng):
    Hx = deficient(rng, x_rows, qubits)
    allowed = mv.kernel(Hx)
    Hz = product(rng.integers(2, size=(z_rows, len(allowed))), allowed)
    check_logicals(Hx, Hz, qubits - rank(Hx) - rank(Hz))


def test_logicals_of_the_toric_code():
    check_logicals(*structured.toric_code(300), 2)


def test_checks_that_do_not_commute():
    with pytest.raises(mv.InputError, match=r"row 1 of Hx and row 2 of Hz.*do not commute"):
        mv.logicals("1100/0011", "1100/1111/0010")
    with pytest.raises(mv.InputError, match="Hx has 4 columns, but Hz has 7"):
        mv.logicals("1100/0011", STEANE)


def test_an_echelon_form_that_cannot_fit():
    with pytest.raises(mv.InputError, match="independent_rows"):
        mv.rref(sp.eye_array(10**6))


def test_the_command(cli, tmp_path):
    (source := tmp_path / "system.txt").write_text("1 1 0 | 1\n0 1 1 | 1\n1 0 1 | 0\n")
    code, out, errors = cli("rref", source)
    assert (code, out) == (0, "1 0 1 | 0\n0 1 1 | 1\n") and "rank 2" in errors
    assert json.loads(cli("rref", source, "--json")[1])["pivots"] == [0, 1]
    assert cli("rref", source, "-o", tmp_path / "form.mtx")[0] == 0
    assert dense(mv.read(tmp_path / "form.mtx").A).tolist() == [[1, 0, 1], [0, 1, 1]]
    assert cli("rref", source, "-o", source)[0] == 2
    source.write_text("1 1 | 1\n1 1 | 0\n")
    assert "inconsistent" in cli("rref", source)[2]
