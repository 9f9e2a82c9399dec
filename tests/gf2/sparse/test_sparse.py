"""Peeling with a core, against plain elimination and published ranks."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import scipy.sparse as sp
import structured
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import proves_inconsistent, rank, times

import mod2vqls as mv
from mod2vqls.gf2.sparse import elimination
from mod2vqls.gf2.sparse.core import Peeled
from mod2vqls.inputs.matrices import matrix_of
from mod2vqls.study.instances import factoring_like
from mod2vqls.support.progress import unreported

sizes = st.sampled_from([0, 1, 2, 5, 30, 64, 65, 200, 700])


@st.composite
def awkward(draw):
    """With empty, repeated and dense rows and columns."""
    rng = np.random.default_rng(draw(st.integers(0, 999)))
    rows, cols, weight = draw(sizes), draw(sizes), draw(st.sampled_from([1, 2, 3, 5, 20]))
    A = (rng.random((rows, cols)) < weight / max(1, min(rows, cols))).astype(np.uint8)
    for side in (A, A.T) if A.size else ():
        for kind in draw(st.lists(st.sampled_from(["empty", "repeated", "dense"]), max_size=3)):
            some = rng.integers(len(side), size=3 if kind == "dense" else 1 + len(side) // 5)
            side[some] = {
                "empty": 0,
                "repeated": side[rng.integers(len(side), size=len(some))],
                "dense": rng.integers(2, size=side[some].shape),
            }[kind]
    return A, rng


@pytest.mark.parametrize("core", ["dense", "probed", "wiedemann"])
@settings(max_examples=80)
@given(awkward())
def test_every_answer(core, case):
    A, rng = case
    (rows, cols), expected, held = A.shape, rank(A), sp.csr_array(A)
    options = {"method": mv.Sparse(core=core.replace("probed", "dense")), "seed": 1}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(elimination, "_WORTH_PROBING", 1 if core == "probed" else 10**9)
        for left, matrix in (False, A), (True, A.T):
            basis = mv.kernel(held, left=left, **options)
            assert len(basis) == rank(basis) == matrix.shape[1] - expected
            assert not times(sp.csr_array(matrix), basis.T).any()
        assert rank(mv.kernel(held, count=3, **options)) == min(3, cols - expected)
        for b in times(A, rng.integers(2, size=cols)), rng.integers(2, size=rows, dtype=np.uint8):
            result = mv.solve(held, b, solutions=5, **options)
            if rank(np.column_stack([A, b])) > expected:
                assert proves_inconsistent(result.certificate, A, b)
            else:
                assert len({x.tobytes() for x in result.solutions}) == min(
                    5, 2 ** (cols - expected)
                )
                assert (times(A, result.solutions.T) == b[:, None]).all()


@settings(max_examples=150)
@given(awkward(), st.booleans())
def test_the_pivots_cut_out_a_regular_square_even_from_a_false_support(case, lose):
    A, _ = case
    peeled = Peeled(matrix_of(sp.csr_array(A)))
    support = elimination.find_support(peeled)
    support = elimination.Support(support.rows[int(lose) :], support.cols[int(not lose) :])
    factors = elimination.SparseFactors(peeled, support, 1, unreported)
    square = A[np.ix_(factors.pivot_rows(), factors.pivot_columns())]
    assert square.shape == (rank(A),) * 2 and rank(square) == factors.rank == rank(A)


@pytest.mark.parametrize(
    ("make", "arguments", "expected"),
    [
        (structured.band, [100_000], 99_999),
        (structured.band, [100_000, (0, 5, 23, 64)], 99_936),
        (lambda rng, n: structured.band(rng, n, ring=True), [100_000], 99_999),
        (structured.toric, [200], 39_999),
        (structured.toric_faces, [16], 8190),
        (structured.lights_out, [30], 880),
        (structured.lights_out, [5], 23),
    ],
)
def test_known_ranks(make, arguments, expected):
    rng = np.random.default_rng(0)
    A = make(rng, *arguments)
    assert mv.rank(A) == mv.rank(A.T) == expected
    b = times(A, rng.integers(2, size=A.shape[1]))
    assert np.array_equal(times(A, mv.solve(A, b, method="sparse").x), b)
    if expected < len(b):
        b[np.flatnonzero(mv.kernel(A, left=True, count=1)[0])[0]] ^= 1
        assert proves_inconsistent(mv.solve(A, b, method="sparse").certificate, A, b)


@pytest.mark.parametrize("make", [structured.xorsat, structured.regular, factoring_like])
def test_random_families_against_dense_elimination(make, either_cpu):
    A = make(np.random.default_rng(1), 9000)
    chosen = mv.solve(A, np.zeros(A.shape[0], bool), method="classical").method
    assert chosen == (
        "gauss" if either_cpu == "gfni" and make is not structured.xorsat else "sparse"
    )
    nullity = len(mv.kernel(A, left=True, method="gauss"))
    assert mv.rank(A) == A.shape[0] - nullity == A.shape[1] - len(mv.kernel(A, method="sparse"))


def test_a_core_that_does_not_fit_goes_to_wiedemann_with_its_checkpoint(tmp_path, monkeypatch):
    A = factoring_like(np.random.default_rng(2), 12_000)
    b = times(A, np.arange(12_000) % 3 == 0)
    monkeypatch.setattr("mod2vqls.methods.classical.sparse.fits_in_memory", lambda _: False)
    method = mv.Sparse(checkpoint=tmp_path / "state", checkpoint_seconds=0)

    def interrupt(progress):
        if progress.stage == "generator":
            raise KeyboardInterrupt

    stopped = mv.solve(A, b, method=method, progress=interrupt)
    assert stopped.interrupted and stopped.products and stopped.x is None
    monkeypatch.undo()
    stages = set()
    with ThreadPoolExecutor(2) as pool:
        result = mv.solve(
            A, b, method=method, progress=lambda p: stages.add(p.stage), executor=pool
        )
    assert np.array_equal(times(A, result.x), b)
    assert "Krylov sequence" not in stages and result.products < 12_000
    assert "block Wiedemann" in result.notes[0] and "resumed" in result.notes[1]


def test_a_kernel_that_cannot_fit_is_refused_with_the_way_round():
    checks = structured.toric_code(1000)[0]
    with pytest.raises(mv.InputError, match=r"1,000,000 vectors of 2,000,000 bits.*TiB.*count="):
        mv.kernel(checks)
    assert rank(mv.kernel(checks, count=3)) == 3


def test_many_zero_columns_do_not_defeat_wiedemann():
    rng = np.random.default_rng(0)
    A = sp.hstack([structured.xorsat(rng, 30_000), sp.csr_array((27_000, 100_000), dtype=np.uint8)])
    b = times(A, rng.integers(2, size=130_000))
    result = mv.solve(A, b, method=mv.Sparse(core="wiedemann"), solutions=3, seed=0)
    assert len(result.solutions) == 3 and result.products < 10_000
