"""A short tour of the product, each answer checked apart from it: `python tour.py [STEP ...]`.

It needs only the package's own dependencies, so that it can run under an emulator.
"""

import contextlib
import io
import json
import os
import platform
import subprocess
import sys
import tempfile
import time
import traceback
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import scipy.sparse as sp

import mod2vqls as mv
from mod2vqls.cli import main
from mod2vqls.support.machine import memory_bytes

ROOT = Path(__file__).resolve().parents[2]
sys.path.append(str(ROOT / "tests" / "helpers"))
from codes import bicycle  # noqa: E402
from reference import planted, rank, times  # noqa: E402

PAPER, STEPS = ROOT / "examples" / "paper.txt", {}


def step(function):
    STEPS[function.__name__] = function
    return function


def cli(*words, code=0):
    with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.redirect_stderr(out):
        assert main([*map(str, words)]) == code, out.getvalue()
    return out.getvalue()


def piped(*words):
    """In a process of its own, whose pipes have the platform's code page."""
    done = subprocess.run(
        [sys.executable, "-m", "mod2vqls", *map(str, words)], input=b"", capture_output=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def solve(A, b, **how):
    result = mv.solve(A, b, seed=1, **how)
    assert np.array_equal(times(A, result.x), b)
    return result


def every(n):
    return (np.arange(2**n)[:, None] >> np.arange(n) & 1).astype(np.uint8)


@step
def algebra(rng):
    for rows, cols in (9, 12), (100, 128), (700, 1100):
        A, b = planted(rng, rows, cols)
        K = mv.kernel(A)
        assert mv.rank(A) == rank(A) == cols - rank(K)
        assert not times(A, K.T).any()
        assert np.array_equal(mv.matmul(A, A.T), times(A, A.T))
        solve(A, b, method="classical")
    stack = rng.integers(2, size=(50, 6, 6), dtype=np.uint8)
    assert mv.rank(stack).tolist() == [*map(rank, stack)]


@step
def sparse(rng):
    A = sp.csr_array(rng.random((1500, 1550)) < 0.004).astype(np.uint8)
    b = times(A, rng.integers(2, size=1550))
    solve(A, b, method="sparse")
    first, again = (solve(A, b, method=mv.Wiedemann(checkpoint="w.ckpt")).x for _ in range(2))
    assert np.array_equal(first, again)


@step
def quantum(rng):
    for method, n in ("rotations", 6), ("brickwork", 4), ("adaptive", 40), ("amplify", 12):
        solve(*planted(rng, n, n), method=method)
    A, b = planted(rng, 6, 6)
    mv.solve(A, b, method="rotations", seed=1, journal="run.jsonl", max_executions=3)
    assert "came from run.jsonl" in str(solve(A, b, method="rotations", journal="run.jsonl").notes)


@step
def noise(_):
    words = "solve", PAPER, "--seed", 1, "--backend", "noisy:0.005"
    assert "checked" in cli(*words) if find_spec("stim") else "needs Stim" in cli(*words, code=2)
    assert ("missing: pip install stim" in cli("backends")) == (find_spec("stim") is None)


@step
def searches(rng):
    (A, b), X = planted(rng, 8, 14), every(14)
    assert mv.lightest(A, b).weight == X[(times(X, A.T) == b).all(1)].sum(1).min()
    A, b = rng.integers(2, size=(40, 14), dtype=np.uint8), rng.integers(2, size=40)
    assert mv.nearest(A, b).weight == (times(X, A.T) != b).sum(1).min()
    found = mv.distance(*bicycle(72, 12, 6), checkpoint="d.ckpt", seed=1)
    assert (found.weight, found.optimal) == (6, True)


@step
def decoding(rng):
    Hx, Hz = bicycle(144, 12, 12)
    L, errors = mv.logicals(Hx, Hz)[0], (rng.random((200, 144)) < 0.02).astype(np.uint8)
    decoded = mv.Decoder(Hx, 0.02, L, seed=0).decode(times(errors, Hx.T))
    assert not times(decoded.x ^ errors, Hx.T).any()
    assert times(decoded.x ^ errors, L.T).any(axis=1).mean() < 0.05


@step
def factoring(_):
    p, q = 48112959837082048697, 71755440315342536873
    words = "factor", p * q, "--workers", 2, "--relations", "r.jsonl", "--seed", 1, "--json"
    factors = str(json.loads(piped(*words))["factors"])
    assert str(p) in factors and str(q) in factors


@step
def files(rng):
    A, b = planted(rng, 12, 17)
    for ending in "txt", "json", "npz", "mat", "cnf", "txt.gz":
        mv.write(f"système χ.{ending}", mv.System(A, b))
        system = mv.read(f"système χ.{ending}")
        assert np.array_equal(sp.csr_array(system.A).toarray(), A) and np.array_equal(system.b, b)
    cli("convert", PAPER, os.devnull.upper() if os.name == "nt" else os.devnull, "--to", "json")
    cli("solve", PAPER, "--seed", 1, "--plot", "run.png")
    assert Path("run.png").read_bytes().startswith(b"\x89PNG")


@step
def pipes(_):
    Path("greek.txt").write_text("α + β = 1\nβ = 0\n", encoding="utf-8")
    assert b"checked" in piped("solve", "greek.txt", "--method", "gauss")
    assert b"?" not in piped("circuit", PAPER, "--start")


@step
def machine(_):
    """Under Wine, drive Z shows the host's own figure."""
    if not Path(ROOT.anchor, "proc/meminfo").exists():
        return
    total = int(Path(ROOT.anchor, "proc/meminfo").read_text().split()[1]) * 1024
    assert 0 < memory_bytes() <= 1.01 * total
    if os.name == "nt":
        assert memory_bytes() >= 0.99 * total


if __name__ == "__main__":
    print(platform.system(), platform.machine(), flush=True)
    os.environ["MOD2VQLS_TRACEBACK"], failed = "1", False
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for name in sys.argv[1:] or STEPS:
            began, verdict = time.perf_counter(), "ok"
            try:
                STEPS[name](np.random.default_rng(1))
            except Exception:
                failed, verdict = True, f"FAILED\n{traceback.format_exc()}"
            line = f"{name:10} {time.perf_counter() - began:5.0f} s  {verdict}"
            print(line.encode("ascii", "backslashreplace").decode(), flush=True)
    sys.exit(failed)
