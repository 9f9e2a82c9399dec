"""Small arrays and stacks take a path of their own, which nobody may be able to tell."""

import pickle
import warnings

import numpy as np
import pytest
import reference
import scipy.sparse as sp
from hypothesis import given, settings
from hypothesis import strategies as st

import mod2vqls as mv
from mod2vqls.gf2.small import calls, jobs
from mod2vqls.inputs import arrays

sides = st.sampled_from([0, 1, 2, 7, 8, 9, 31, 63, 64, 65, 100, 127, 128, 129])
LAYOUTS = [
    lambda A: A,
    np.asfortranarray,
    lambda A: np.repeat(A, 2, axis=-1)[..., ::2],
    lambda A: np.frombuffer(A.tobytes(), A.dtype).reshape(A.shape),  # Read-only.
]


def product(A, B):
    return ((A.astype(np.int64) & 1) @ (B.astype(np.int64) & 1) & 1).astype(np.uint8)


def regular(rng, n):
    lower, upper = (np.tri(n, k=-1, dtype=int) * rng.integers(2, size=(n, n)) for _ in "lu")
    return rng.permutation(product(lower + np.eye(n), upper.T + np.eye(n)))


@st.composite
def matrices(draw, rows, cols):
    rng = np.random.default_rng(draw(st.integers(0, 999)))
    kind = draw(st.sampled_from(["full", "regular", "low", "sparse", "wide entries", "signs"]))
    A = rng.integers(2, size=(rows, cols))
    if kind == "regular":
        A = regular(rng, max(rows, cols))[:rows, :cols]
    elif kind == "low":
        A = product(A[:, : cols // 3], rng.integers(2, size=(cols // 3, cols)))
    elif kind == "sparse":
        A = rng.random((rows, cols)) < 0.02
    elif kind == "wide entries":
        A = rng.integers(-300, 300, (rows, cols))
    elif kind == "signs":
        A = 1 - 2 * A
    dtype = draw(st.sampled_from(["bool", "uint8", "int8", "int64", ">i4", "uint64"]))
    return draw(st.sampled_from(LAYOUTS))(A.astype(dtype))


def plain(value):
    if isinstance(value, mv.Result):
        copy = pickle.loads(pickle.dumps(value))
        fields = copy.to_dict() | {"seconds": 0}
        return fields, plain((copy.solutions, copy.certificate)), copy.nullity, copy.notes
    if isinstance(value, tuple):
        return [*map(plain, value)]
    if isinstance(value, np.ndarray):
        return value.dtype, value.shape, value.tolist(), value.flags.writeable
    return type(value), value


def outcome(call):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            value = plain(call())
        except mv.InputError as error:
            value = str(error)
    return value, [(w.category, str(w.message), w.filename) for w in caught]


@settings(max_examples=120)
@given(st.data(), sides, sides, sides, st.booleans())
def test_both_paths_give_the_same_answers_errors_and_warnings(data, m, n, k, square):
    n = m if square else n
    A, B = data.draw(matrices(m, n)), data.draw(matrices(n, k))
    b, kept = data.draw(matrices(1, m))[0], A.copy()
    reached = product(A, B[:, :1]).ravel()
    work = [
        *(lambda f=f: f(A) for f in (mv.rank, mv.rref, mv.kernel, mv.inverse)),
        lambda: mv.kernel(A, left=True, method="gauss"),
        lambda: mv.matmul(A, B),
        lambda: mv.matmul(B, A),
        lambda: mv.matmul(A, B.tolist()),
        *(lambda b=b: mv.solve(A, b, method="classical", seed=3) for b in (b, reached, b[1:])),
        lambda: mv.solve(A, b, method="gauss", seed=-1),
    ]
    small = [*map(outcome, work)]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(arrays, "SIDE", 0)
        assert small == [*map(outcome, work)]
    assert small[0][0] == (int, reference.rank(A.astype(np.uint8)))
    assert np.array_equal(A, kept)


def test_a_small_job_needs_no_general_elimination(monkeypatch):
    monkeypatch.delattr("mod2vqls.gf2.dense.echelon.Steps")
    A = regular(np.random.default_rng(0), 128)
    assert mv.rank(A) == len(mv.rref(A)[0]) == 128 - len(mv.kernel(A))
    assert np.array_equal(mv.solve(A, A[:, 5], method="classical").x, mv.inverse(A) @ A[:, 5] & 1)
    with pytest.raises(NameError):
        mv.rank(np.eye(129, dtype=bool))


@pytest.mark.parametrize(
    ("job", "call"),
    [
        ("rref", mv.rref),
        ("kernel", mv.kernel),
        ("inverses", mv.inverse),
        ("products", lambda A: mv.matmul(A, A)),
        ("solve", lambda A: mv.solve(A, A[:, 0], method="classical")),
    ],
)
def test_a_failed_check_is_never_an_answer(job, call, monkeypatch):
    def fail(*arguments):
        if job == "inverses":
            arguments[-1][:] = jobs.FAULT
        return jobs.FAULT

    monkeypatch.setattr(jobs, job, fail)
    with pytest.raises(RuntimeError, match="failed its check"):
        call(np.eye(3, dtype=bool))


@pytest.mark.parametrize(
    ("lead", "n"), [((40,), 5), ((2, 3), 70), ((3,), 130), ((0,), 4), ((2,), 0)]
)
def test_a_stack_gives_each_members_answer(lead, n, monkeypatch):
    monkeypatch.setattr(calls, "_ENTRIES_A_CALL", 2000)  # So that the threads share it.
    rng, count = np.random.default_rng(n), int(np.prod(lead))
    A = np.array([regular(rng, n) for _ in range(count)], np.uint8).reshape(*lead, n, n)
    B = rng.integers(-3, 4, (*lead, n, n // 2))
    B[..., -1:] = B[..., :1]
    reports = []
    ranks = mv.rank(B, progress=reports.append)
    assert ranks.shape == lead
    assert ranks.ravel().tolist() == [reference.rank(B[k]) for k in np.ndindex(lead)]
    assert reports[-1].done == reports[-1].total == count
    assert np.array_equal(product(mv.inverse(A), A), np.broadcast_to(np.eye(n), A.shape))
    v, M = rng.integers(2, size=n), rng.integers(2, size=(n, n))
    for left, right in (A, B), (A[None], B[:, None]), (M, B), (A, M), (v, B), (A, v):
        assert np.array_equal(mv.matmul(left, right), product(left, right))


@pytest.mark.parametrize("kind", [sp.csr_matrix, sp.csr_array, sp.dia_matrix, sp.coo_array])
def test_sparse_matrices_in_a_list_are_a_stack(kind):
    A = np.array([[[1, 1], [0, 3]], [[1, 1], [1, 1]]])
    listed = [*map(kind, A)]
    assert mv.rank(listed).tolist() == [2, 1]
    assert np.array_equal(mv.matmul(listed, A), product(A, A))
    with pytest.raises(mv.InputError, match="two dimensions"):
        mv.solve(listed, "10")


@pytest.mark.parametrize("n", [3, 130])
def test_a_singular_member_is_named(n):
    A = np.tile(np.eye(n, dtype=bool), (2, 3, 1, 1))
    A[1, 1, 0] = A[1, 2] = False
    with pytest.raises(mv.InputError, match=rf"A\[1, 1\] is singular.*rank is {n - 1}, not {n}"):
        mv.inverse(A)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: mv.inverse(np.ones((2, 3, 4))), "only a square matrix.* 3 x 4"),
        (lambda: mv.matmul(np.ones((2, 3, 4)), np.ones((2, 3, 4))), "4 columns, but B has 3 rows"),
        (lambda: mv.matmul(np.ones((2, 3, 3)), np.ones((4, 3, 3))), "do not broadcast"),
        (lambda: mv.rank([[[1, 0], [0, 0.5]]]), r"A\[0, 1, 1\] is 0.5"),
        (lambda: mv.rank([np.eye(2), np.eye(3)]), "differ in length"),
        (lambda: mv.rref(np.ones((2, 3, 3))), "two dimensions"),
    ],
)
def test_bad_stacks(call, message):
    with pytest.raises(mv.InputError, match=message):
        call()
