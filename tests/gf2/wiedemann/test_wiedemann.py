import shutil
import subprocess
import sys
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st
from reference import proves_inconsistent, rank, times

import mod2vqls as mv
from mod2vqls.gf2.bits import pack
from mod2vqls.gf2.sparse.banded import Banded
from mod2vqls.gf2.wiedemann import sampler
from mod2vqls.inputs.matrices import matrix_of
from mod2vqls.study.instances import factoring_like
from mod2vqls.support.parallel import local_processes

sizes = st.sampled_from([1, 2, 30, 63, 64, 65, 129, 300, 700])


def check_everything(A, rng, method="wiedemann"):
    rows, cols = A.shape
    expected, seed = rank(A), int(rng.integers(1000))
    basis = mv.kernel(A, method=method, seed=seed)
    assert len(basis) == rank(basis) == cols - expected
    some = mv.kernel(A, count=5, method=method, seed=seed)
    assert len(some) == rank(some) == min(5, cols - expected)
    assert not times(A, np.vstack([basis, some]).T).any()
    for b in times(A, rng.integers(2, size=cols)), rng.integers(2, size=rows, dtype=np.uint8):
        result = mv.solve(A, b, method=method, solutions=5, seed=seed)
        if rank(np.column_stack([A.toarray(), b])) > expected:
            assert proves_inconsistent(result.certificate, A, b)
        else:
            assert len({x.tobytes() for x in result.solutions}) == min(5, 2 ** (cols - expected))
            assert (times(A, result.solutions.T) == b[:, None]).all()


@given(sizes, sizes, st.sampled_from([1, 2, 3, 6, 40]), st.integers(0, 99))
def test_random_matrices(rows, cols, weight, seed):
    rng = np.random.default_rng(seed)
    check_everything(sp.csr_array((rng.random((rows, cols)) < weight / cols).astype(np.uint8)), rng)


def ring(size):
    return sp.eye_array(size) + sp.eye_array(size, k=1) + sp.eye_array(size, k=1 - size)


STRUCTURED = {
    "identity": sp.eye_array(900),
    "shift": sp.eye_array(900, k=1),
    "ring": ring(900),
    "many small blocks": sp.kron(sp.eye_array(300), ring(3)),
    "nilpotent blocks": sp.kron(sp.eye_array(400), np.ones((2, 2))),
    "repeated rows": sp.vstack([ring(200)] * 6),
    "repeated columns": sp.hstack([ring(200)] * 6),
    "torus": sp.hstack([sp.kron(ring(20), sp.eye_array(20)), sp.kron(sp.eye_array(20), ring(20))]),
}


@pytest.mark.parametrize("name", STRUCTURED)
@pytest.mark.parametrize("block", [64, 512])
def test_structured_matrices(name, block):
    A = sp.csr_array(STRUCTURED[name], dtype=np.uint8)
    check_everything(A, np.random.default_rng(0), mv.Wiedemann(block=block))


@pytest.fixture(scope="module")
def system():
    rng = np.random.default_rng(0)
    A = factoring_like(rng, 4000)
    return A, times(A, rng.integers(2, size=4000))


def test_products_are_counted(system, monkeypatch):
    counted, apply = [], sampler.Operator.apply

    def spy(self, vectors, between):
        counted.append(64 * vectors.shape[1])
        apply(self, vectors, between)

    monkeypatch.setattr(sampler.Operator, "apply", spy)
    result = mv.solve(*system, method=mv.Wiedemann(block=64), seed=0)
    assert abs(result.products - sum(counted)) <= 0.02 * sum(counted)
    assert 2 * 3900 < result.products < 3.3 * 4000
    assert (result.method, result.executions, result.shots) == ("wiedemann", 0, 0)


def test_no_dense_copy():
    size = 60_000
    A, b = sp.csr_array(ring(size), dtype=np.uint8), np.ones(size, np.uint8)
    tracemalloc.start()
    x = mv.solve(A, b, method=mv.Wiedemann(block=128), seed=0).x
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert np.array_equal(times(A, x), b)
    assert peak < size * size / 8 / 5


def test_an_unlucky_start_is_retried_and_endless_bad_luck_is_not_found(system, monkeypatch):
    find, spoil = sampler.find_generators, [True]

    def unlucky(*args, **kwargs):
        coefficients, count = find(*args, **kwargs)
        if spoil and spoil.pop():
            coefficients[-1] ^= np.random.PCG64(0).random_raw(coefficients[-1].shape)
        return coefficients, count

    monkeypatch.setattr(sampler, "find_generators", unlucky)
    A, b = system
    assert np.array_equal(times(A, mv.solve(A, b, method="wiedemann", seed=0).x), b)
    spoil += [True] * 100
    assert mv.solve(A, b, method="wiedemann", seed=0).status == "not_found"


def interrupt_at(step):
    steps = iter(range(step))

    def progress(_):
        if next(steps, None) is None:
            raise KeyboardInterrupt

    return progress


def test_it_resumes_from_every_point(system, tmp_path):
    reports = []
    whole = mv.solve(*system, method="wiedemann", seed=4, progress=reports.append)
    assert {report.stage for report in reports} == {"Krylov sequence", "generator", "solutions"}
    for step in (0, 1, 3, 8, len(reports) - 1):
        method = mv.Wiedemann(checkpoint=tmp_path / f"{step}.ckpt")
        cut = mv.solve(*system, method=method, seed=4, progress=interrupt_at(step))
        assert (cut.status, cut.interrupted) == ("not_found", True)
        later = []
        resumed = mv.solve(*system, method=method, progress=later.append)
        assert np.array_equal(resumed.x, whole.x)
        assert (resumed.seed, resumed.products) == (4, whole.products)
        assert step == 0 or len(later) < len(reports)


def test_it_resumes_after_a_kill(system, tmp_path):
    mv.write(tmp_path / "system.npz", mv.System(*system))
    script = (
        "import os, mod2vqls as mv\n"
        "method = mv.Wiedemann(checkpoint='state', checkpoint_seconds=0)\n"
        "die = lambda progress: progress.done > 6 and os._exit(9)\n"
        "mv.solve(mv.read('system.npz'), method=method, progress=die)"
    )
    assert subprocess.run([sys.executable, "-c", script], cwd=tmp_path).returncode == 9
    reports = []
    method = mv.Wiedemann(checkpoint=tmp_path / "state")
    x = mv.solve(*system, method=method, progress=reports.append).x
    assert reports[0].done > 6
    assert np.array_equal(times(system[0], x), system[1])


def test_bad_checkpoints_are_refused_and_kept(system, tmp_path):
    path = tmp_path / "state.ckpt"
    method, (A, b) = mv.Wiedemann(checkpoint=path), system
    mv.solve(A, b, method=method, progress=interrupt_at(2))
    good = path.read_bytes()
    with pytest.raises(mv.InputError, match=r"state\.ckpt belongs to another matrix"):
        mv.solve(A[1:], b[1:], method=method)
    flipped = good[:5000] + bytes([good[5000] ^ 1]) + good[5001:]
    for content, cause in [
        (flipped, "damaged"),
        (good[:-9], "damaged"),
        (b"my thesis", "not a block Wiedemann checkpoint"),
        (good.replace(b"checkpoint 1", b"checkpoint 2", 1), "version 2"),
    ]:
        path.write_bytes(content)
        with pytest.raises(mv.InputError, match=rf"state\.ckpt.*{cause}"):
            mv.solve(A, b, method=method)
        assert path.read_bytes() == content


def test_a_version_1_checkpoint_resumes(tmp_path):
    path = shutil.copy(Path(__file__).parents[2] / "stored" / "wiedemann-1.ckpt", tmp_path)
    A, b, reports = sp.csr_array(ring(200), dtype=np.uint8), np.ones(200, np.uint8), []
    result = mv.solve(A, b, method=mv.Wiedemann(checkpoint=path), progress=reports.append)
    assert np.array_equal(times(A, result.x), b)
    assert reports[0].done > 0
    assert [report.stage for report in reports if report.done == 0] == ["generator", "solutions"]


def test_processes_and_threads_give_the_same_answer(system, monkeypatch):
    monkeypatch.setattr("mod2vqls.gf2.wiedemann.generator._WORTH_THREADS", 0)
    alone = mv.solve(*system, method=mv.Wiedemann(threads=1), seed=1)
    with local_processes(2) as pool:
        shared = mv.solve(*system, method=mv.Wiedemann(sequences=4), seed=1, executor=pool)
    assert np.array_equal(shared.x, alone.x)


@pytest.mark.parametrize("words", [1, 2, 3, 4, 8])
def test_the_banded_product(words):
    rng = np.random.default_rng(words)
    A = sp.random_array((40_000, 300), density=0.01, rng=rng, format="csr").astype(bool)
    vectors = rng.integers(2, size=(300, 64 * words), dtype=np.uint8)
    out = Banded(matrix_of(A)).times(pack(vectors), np.ones((40_000, words), np.uint64))
    assert np.array_equal(out, pack(times(A.astype(np.uint8), vectors)))
