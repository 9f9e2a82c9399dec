import gc
import os
import subprocess
import sys
from weakref import ref

import numpy as np
import pytest
import scipy.sparse as sp
from emulation import emulated_affine, use_emulated_gfni
from hypothesis import given
from hypothesis import strategies as st
from reference import bits, planted, proves_inconsistent, rank, times

import mod2vqls as mv
from mod2vqls.gf2.bits import pack, unpack
from mod2vqls.gf2.dense import elimination
from mod2vqls.gf2.product import multiply as product
from mod2vqls.methods.classical import gauss

EDGES = [0, 1, 2, *(edge + d for edge in (8, 32, 64, 256, 512, 1024) for d in (-1, 0, 1))]
sizes = st.sampled_from(EDGES)


@pytest.fixture(params=["", "portable"], ids=["native", "portable"])
def either_kernel(request, monkeypatch):
    monkeypatch.setenv("MOD2VQLS_KERNEL", request.param)


@pytest.fixture(params=["gfni", "portable"])
def either_product(request, monkeypatch):
    """Where the CPU lacks GFNI, its one instruction is emulated."""
    monkeypatch.setenv("MOD2VQLS_KERNEL", request.param)
    if product.kernel_name() != request.param:
        use_emulated_gfni(monkeypatch)


def multiply(left, right):
    return (left.astype(np.float32) @ right.astype(np.float32) % 2).astype(np.uint8)


def random_matrix(rng, rows, cols, kind):
    if kind == "low rank":
        inner = rng.integers(min(rows, cols) + 1)
        return multiply(rng.integers(2, size=(rows, inner)), rng.integers(2, size=(inner, cols)))
    density = 0.5 if kind == "dense" else 2 / (cols + 1)
    return (rng.random((rows, cols)) < density).astype(np.uint8)


@pytest.mark.usefixtures("either_product")
@given(
    st.sampled_from([*EDGES, 2049, 4096, 4129]),
    st.integers(0, 10),
    st.integers(0, 10),
    st.integers(0, 99),
)
def test_product(rows, depth, width, seed):
    rng = np.random.default_rng(seed)
    shapes = (rows, 64 * width), (rows, 64 * depth), (64 * depth, 64 * width)
    out, left, right = (rng.integers(2, size=shape, dtype=np.uint8) for shape in shapes)
    guarded = np.full((width + 1, rows + 40), 7, np.uint64)
    strips = guarded[:width, 3 : 3 + rows]
    strips[:] = pack(out).T
    product.add_product(strips, pack(left).T.copy(), pack(right).T.copy())
    assert np.array_equal(unpack(strips.T, 64 * width), out ^ multiply(left, right))
    strips[:] = 7
    assert (guarded == 7).all()


@pytest.mark.usefixtures("either_product")
@given(st.integers(0, 1400), st.integers(0, 19), st.integers(0, 40), st.integers(0, 99))
def test_strassen(rows, depth, width, seed):
    rng = np.random.default_rng(seed)
    shapes = (rows, 64 * width), (rows, 64 * depth), (64 * depth, 64 * width)
    out, left, right = (rng.integers(2, size=shape, dtype=np.uint8) for shape in shapes)
    strips = pack(out).T.copy()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(product, "_LEAST_HALF", (100, 2))
        patch.setattr(product, "_LEAST_GFNI_HALF", (100, 2))
        product.add_product(strips, pack(left).T.copy(), pack(right).T.copy())
    assert np.array_equal(unpack(strips.T, 64 * width), out ^ multiply(left, right))


@pytest.mark.parametrize(("rows", "cols", "kind"), [(2500, 2700, "dense"), (4300, 700, "sparse")])
def test_elimination_on_the_gfni_kernel_on_any_cpu(monkeypatch, rows, cols, kind):
    use_emulated_gfni(monkeypatch)
    monkeypatch.setattr(product, "_GFNI_STRIPS", 5)
    monkeypatch.setattr(product, "_LEAST_GFNI_HALF", (300, 8))
    rng = np.random.default_rng(4)
    A = random_matrix(rng, rows, cols, kind)
    b = times(A, rng.integers(2, size=cols, dtype=np.uint8))
    result = mv.solve(A, b, method="gauss", solutions=3)
    assert (b == times(A, result.solutions.T).T).all() and result.nullity == cols - rank(A)


@pytest.mark.parametrize(
    ("matrix", "constant", "images"),
    [
        (0x0102040810204080, 0, {0x01: 0x01, 0x53: 0x53, 0xCA: 0xCA}),
        (0x8040201008040201, 0, {0x01: 0x80, 0x53: 0xCA}),
        # AES's S-box is this map of a byte's inverse: 0x53 has the inverse 0xCA, and goes to 0xED.
        (0xF1E3C78F1F3E7CF8, 0x63, {0x00: 0x63, 0x01: 0x7C, 0xCA: 0xED}),
    ],
    ids=["identity", "reversal", "AES"],
)
def test_the_emulated_instruction_on_well_known_matrices(matrix, constant, images):
    line = np.resize(np.array(list(images), np.uint8), 64)
    expected = np.resize(np.array(list(images.values()), np.uint8), 64)
    emulated_affine()(line.ctypes.data, np.uint64(matrix))
    assert np.array_equal(line ^ constant, expected)


@pytest.mark.parametrize("kind", ["dense", "low rank", "sparse"])
def test_deep_recursion_in_small_tiles_on_threads(kind, monkeypatch):
    monkeypatch.setattr("mod2vqls.gf2.dense.steps._TILE", 1100)
    monkeypatch.setattr("mod2vqls.gf2.dense.steps._WORTH_THREADS", 1)
    rng = np.random.default_rng(3)
    A = random_matrix(rng, 2900, 3700, kind)
    A[:, 500:1100] = A[:, rng.integers(3700, size=40)] = 0
    R, pivots = mv.rref(A)
    assert len(R) == rank(A) and np.array_equal(multiply(A[:, pivots], R), A)
    assert not multiply(A, mv.kernel(A, method=mv.Gauss(threads=3)).T).any()
    assert mv.decompose(A).solve(A.T[::9])[1].all()


@pytest.mark.usefixtures("either_kernel")
@given(sizes, sizes, st.sampled_from(["dense", "low rank", "sparse"]), st.integers(0, 99))
def test_elimination(rows, cols, kind, seed):
    rng = np.random.default_rng(seed)
    A = random_matrix(rng, rows, cols, kind)
    held = [A, np.asfortranarray(A), sp.csr_array(A)][seed % 3]
    expected = rank(A)
    assert mv.rank(held) == expected
    for left, matrix in (False, A), (True, A.T):
        basis = mv.kernel(held, left=left, method="gauss")
        assert len(basis) == rank(basis) == matrix.shape[1] - expected
        assert not multiply(matrix, basis.T).any()
    for b in times(A, rng.integers(2, size=cols)), rng.integers(2, size=rows, dtype=np.uint8):
        result = mv.solve(held, b, method="gauss", solutions=70)
        if rank(np.column_stack([A, b])) > expected:
            assert proves_inconsistent(result.certificate, A, b)
        else:
            assert len({x.tobytes() for x in result.solutions}) == min(70, 2 ** (cols - expected))
            assert (multiply(A, result.solutions.T) == b[:, None]).all()


@pytest.mark.usefixtures("either_kernel")
@pytest.mark.parametrize("shape", [(3, 70_001), (70_001, 3), (700, 17_000), (3300, 3300)])
def test_extreme_shapes_on_two_threads(shape):
    A, b = planted(np.random.default_rng(1), *shape)
    two, one = (mv.solve(A, b, method=mv.Gauss(threads=threads)).x for threads in (2, 1))
    assert np.array_equal(times(A, two), b)
    assert np.array_equal(two, one)


@pytest.mark.usefixtures("either_kernel")
@pytest.mark.parametrize("size", [0, 1, 63, 64, 65, 513, 1100])
def test_inverse(size):
    rng, identity = np.random.default_rng(size), np.eye(size, dtype=np.uint8)
    lower, upper = (np.tril(rng.integers(2, size=(size, size)), -1) + identity for _ in range(2))
    A = rng.permutation(multiply(lower, upper.T))
    assert np.array_equal(multiply(A, mv.inverse(A)), identity)


def test_no_inverse():
    with pytest.raises(mv.InputError, match=r"singular.*rank is 2"):
        mv.inverse(bits("110/011/101"))
    with pytest.raises(mv.InputError, match="2 x 3"):
        mv.inverse(bits("110/011"))


def test_both_kernels_give_the_same_answer(monkeypatch):
    A, b = planted(np.random.default_rng(2), 1500, 1600)
    native = mv.solve(A, b, method="gauss", solutions=5).solutions
    monkeypatch.setenv("MOD2VQLS_KERNEL", "portable")
    assert product.kernel_name() == "portable"
    assert np.array_equal(mv.solve(A, b, method="gauss", solutions=5).solutions, native)


def test_a_plainer_cpu_does_not_load_this_one_s_cache():
    mv.rank(planted(np.random.default_rng(0), 600, 600)[0])
    script = (
        "import numpy as np, mod2vqls as mv;"
        "from mod2vqls.gf2.product import gfni, multiply as product;"
        "print(mv.rank(np.tri(600, dtype=bool)), product.kernel_name(), gfni.multiply.signatures)"
    )
    environment = os.environ | {"NUMBA_CPU_NAME": "generic"}
    output = subprocess.check_output([sys.executable, "-c", script], env=environment, text=True)
    assert output.split() == ["600", "portable", "[]"]


@pytest.mark.parametrize("size", [5, 300])
def test_a_wrong_answer_is_caught(monkeypatch, size):
    A = np.eye(size)  # Small arrays of integers have checks of their own.
    monkeypatch.setattr(elimination.Echelon, "_substituted", lambda _, right: right * 0)
    monkeypatch.setattr(elimination.Echelon, "certificate", lambda _, b: b)
    monkeypatch.setattr(elimination.Echelon, "solve_one", lambda self, b: b[: self.cols] * 0)
    with pytest.raises(RuntimeError, match="solution failed its check"):
        mv.solve(A, A[-1], method="gauss")
    with pytest.raises(RuntimeError, match="certificate failed its check"):
        mv.solve(np.vstack([A, A]), np.eye(2 * size, dtype=np.uint8)[0], method="gauss")
    with pytest.raises(RuntimeError, match="inverse failed its check"):
        mv.inverse(A)
    with pytest.raises(RuntimeError, match="solution failed its check"):
        mv.decompose(A).solve(A)
    with pytest.raises(RuntimeError, match="form failed its check"):
        mv.rref(np.hstack([A, A]))


def test_a_classical_solve_frees_its_matrix_without_the_collector(monkeypatch):
    held, eliminate = [], gauss.eliminate
    monkeypatch.setattr(
        gauss, "eliminate", lambda A, **how: held.append(ref(A)) or eliminate(A, **how)
    )
    mv.solve(np.eye(200, dtype=bool), np.ones(200), method="gauss")  # Compiling holds on to it.
    gc.disable()
    try:
        mv.solve(np.eye(200, dtype=bool), np.ones(200), method="gauss")
        assert held[-1]() is None
    finally:
        gc.enable()
