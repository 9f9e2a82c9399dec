"""What `System`, and so every public function, accepts as A and b."""

from decimal import Decimal
from fractions import Fraction

import galois
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
import sympy
from reference import bits, dense

import mod2vqls as mv

A = bits("101/011")
BIG = 2**70
LAYOUTS = ("csr", "csc", "coo", "bsr", "dia", "dok", "lil")

MATRICES = [
    *(A.astype(code, order=order) for code in "?bBhHiIlLefdgFDO" for order in "CF"),
    *(getattr(sp, f"{layout}_{kind}")(A) for layout in LAYOUTS for kind in ("array", "matrix")),
    A.astype(">i4"),
    A.astype(str),
    A[::-1, ::-1].copy()[::-1, ::-1],
    np.ma.array(A),
    list(A),
    [[3, -2, -1], [BIG, BIG + 1, True]],
    [[1.0, 2**60, 2**60 + 1], [0, 1, 1]],
    [[-1, 0, 2**63 + 1], [0, 1, 1]],
    [[Fraction(6, 2), Decimal(0), Decimal("-1.0")], ["0", "1", 1]],
    ["101", "011"],
    "101/011",
    "1 0 1\n0 1 1",
    galois.GF2(A),
    sympy.Matrix(A),
    pd.DataFrame(A, columns=list("pqr")),
    pd.DataFrame(A).astype("Int64"),
    pd.DataFrame({"p": [2**60 + 1, 0], "q": [0.0, 1.0], "r": [True, True]}),
]


@pytest.mark.parametrize("value", MATRICES, ids=lambda value: type(value).__name__)
def test_matrices(value):
    before = repr(value)
    system = mv.System(value)
    assert system.A.dtype == np.uint8
    assert sp.issparse(system.A) == sp.issparse(value)
    assert np.array_equal(dense(system.A), A)
    assert repr(value) == before


@pytest.mark.parametrize("dtype", [bool, np.int8, float])
def test_sparse_duplicates_add_and_zeros_go(dtype):
    values, columns = np.array([1, 1, 0, 1, 1, 1, 1], dtype), [2, 2, 1, 0, 3, 3, 3]
    for value in (
        sp.csr_array((values, columns, [0, 7]), shape=(1, 4)),
        sp.coo_array((values, ([0] * 7, columns)), shape=(1, 4)),
    ):
        matrix = mv.System(value).A
        assert (matrix.indices.tolist(), matrix.data.tolist()) == ([0, 3], [1, 1])
        assert np.array_equal(value.data, values)
        assert value.nnz == 7


def test_shares_no_memory_with_the_caller():
    b, sparse = bits("10"), sp.csr_array(A)
    assert not np.shares_memory(mv.System(A).A, A)
    assert not np.shares_memory(mv.System(A, b).b, b)
    assert not np.shares_memory(mv.System(sparse).A.indices, sparse.indices)


@pytest.mark.parametrize(
    "b",
    [
        "10",
        "1, 0",
        (BIG + 1, -2),
        [[1], [0]],
        np.array([[1.0, 0.0]]),
        pd.Series([True, False]),
        sp.csr_array([[1], [0]]),
        sp.coo_array([1, 0]),
        galois.GF2([1, 0]),
    ],
)
def test_vectors(b):
    assert mv.System(A, b).b.tolist() == [1, 0]


def test_empty_shapes():
    assert mv.System([[], []], "01").A.shape == (2, 0)
    assert mv.System(np.zeros((0, 2)), []).b.shape == (0,)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([[1, 0], [1]],), "row 1 has 1 entries, but row 0 has 2"),
        ((["10", "1"],), "row 1 has 1"),
        (([[1, 0.5]],), "A[0, 1] is 0.5"),
        (([[1], [np.nan]],), "A[1, 0] is nan"),
        (([[np.inf]],), "inf"),
        (([[1j]],), "1j"),
        (([[1, None]],), "A[0, 1] is None"),
        (([[Fraction(1, 2)]],), "Fraction(1, 2)"),
        (([[1, [0]]],), "mixes"),
        (([[1e20]],), "too large"),
        ((np.array([[2**24]], np.float32),), "too large for a float32"),
        ((sp.csc_array([[0, 0], [0, 0.5]]),), "A[1, 1] is 0.5"),
        ((np.ma.array(A, mask=A),), "A[0, 0] is masked"),
        ((pd.DataFrame([[1, None]], dtype="Int64"),), "A[0, 1]"),
        ((galois.GF(3)(A),), "GF(3)"),
        (([1, 0],), "shape is (2,)"),
        ((None,), "not None"),
        (("matrix.txt",), "'m'"),
        ((A, [1, 0, 1, 1]), "b has 4 entries, but A has 2 rows"),
        ((A, A), "one row or one column"),
        ((A, {0, 1}), "an array or a list"),
        ((A, "12"), "'2'"),
        ((A, None, ["x", "y"]), "names has 2 entries"),
        ((A, None, ["x", "y", "x"]), "'x' occurs 2 times"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(mv.InputError) as caught:
        mv.System(*arguments)
    assert message in str(caught.value)
