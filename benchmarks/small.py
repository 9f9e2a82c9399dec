"""Small and stacked calls, in microseconds: `python benchmarks/small.py [COMMIT]`.

The commit, 1d8f11b by default, is the last without a path of their own. Each time is the mean of
200 calls, in the best of 15 turns. Beside a peer they are on one matrix, which is the peers' best
case: the CPU learns their branches, and they run up to seven times as fast as on new matrices.
"""

from _common import fresh_rng, in_turns, release, report  # isort: skip

import json
import os
import subprocess
import sys

import numpy as np

import mod2vqls as mv

SIZES, CALLS, TURNS = (8, 32, 128), 200, 15
OURS = {
    "rref": mv.rref,
    "kernel": mv.kernel,
    "inverse": mv.inverse,
    "matmul": lambda A: mv.matmul(A, A),
    "solve": lambda A: mv.solve(A, A[0], method="classical"),
}


def micros(*loops, calls=CALLS):
    return [1e6 * seconds / calls for seconds in in_turns(loops, TURNS)]


def each(function, matrices):
    def loop():
        for A in matrices:
            function(A)

    return loop


def draw(rng, n, job="", dtype="uint8", count=CALLS):
    found = []
    while len(found) < count:
        A = rng.integers(2, size=(n, n)).astype(dtype)
        found += [A] * (job != "inverse" or mv.rank(A) == n)
    return found


def our_times(seed):
    rng, times = np.random.default_rng(seed), {}
    for n in SIZES:
        for dtype in "uint8", "bool", "int64":
            loops = [each(call, draw(rng, n, job, dtype)) for job, call in OURS.items()]
            times |= zip((f"{job} {n} {dtype}" for job in OURS), micros(*loops), strict=True)
    return times


def to_binar(A):
    """Its quickest way in, which is private: blocks of 512 bits."""
    import binar

    rows = np.zeros((len(A), 64), np.uint8)
    rows[:, : (A.shape[1] + 7) // 8] = np.packbits(A, axis=1, bitorder="little")
    return binar.BitMatrix._from_bytes(*A.shape, rows.tobytes())


def to_bitgauss(A):
    import bitgauss

    return bitgauss.BitMatrix.from_list(A.view(bool).tolist())


def compare(work, ours, theirs, peer, most):
    measured = f"{ours:.2f}, {ours / theirs:.2f} times {peer}'s {theirs:.2f}"
    report(work, measured, *(() if most is None else (f"at most {most}", ours <= most * theirs)))


def ranks(rng):
    import binar
    from qiskit.synthesis.linear import compute_rank

    for n, to_qiskit, to_own in zip(SIZES, (5, 1, 1), (None, None, 1.5), strict=True):
        for dtype in "uint8", "bool", "int64":
            matrices = draw(rng, n, dtype=dtype, count=1) * CALLS
            flags, own = [A.astype(bool) for A in matrices], [*map(to_binar, matrices)]
            assert (
                [*map(mv.rank, matrices)] == [*map(compute_rank, flags)] == [*map(binar.rank, own)]
            )
            ours, qiskit, theirs = micros(
                each(mv.rank, matrices), each(compute_rank, flags), each(binar.rank, own)
            )
            compare(f"rank {n} {dtype}", ours, qiskit, "Qiskit", to_qiskit)
            compare(f"rank {n} {dtype}", ours, theirs, "binar", to_own)
    stack = np.array(draw(rng, 32, count=10_000))
    own = [to_binar(stack[0])] * len(stack)
    ours, theirs = micros(lambda: mv.rank(stack), each(binar.rank, own), calls=len(stack))
    compare("ranks of 10,000 at 32, each", ours, theirs, "binar", 1.5)


def peers(rng):
    """Their answers stay in their own types, and they check none."""
    import binar

    jobs = {
        "rref": (lambda M: M.echelonize(), lambda M: M.gauss(True)),
        "kernel": (binar.null_space, lambda M: M.nullspace()),
        "inverse": (binar.inv, lambda M: M.inverse()),
        "matmul": (lambda M: M @ M, lambda M: M @ M),
    }
    for n in SIZES:
        for job, (first, second) in jobs.items():
            matrices = draw(rng, n, job, count=1) * CALLS
            ours, *theirs = micros(
                each(OURS[job], matrices),
                each(lambda A, f=first: f(to_binar(A)), matrices),
                each(lambda A, f=second: f(to_bitgauss(A)), matrices),
            )
            for peer, time in zip(("binar", "bitgauss"), theirs, strict=True):
                compare(f"{job} {n}", ours, time, peer, 1 if n >= 32 else None)


def main(commit="1d8f11b"):
    rng = fresh_rng()
    ranks(rng)
    with release(commit) as source:
        command = [sys.executable, __file__, "--times", seed := str(rng.integers(2**32))]
        old = json.loads(subprocess.check_output(command, env=os.environ | {"PYTHONPATH": source}))
    for name, now in our_times(int(seed)).items():
        least = 4 if "solve" in name or " 128 " in name else 10
        measured = f"{now:.1f}, {old[name] / now:.1f} times as fast as before"
        report(name, measured, f"at least {least}", old[name] >= least * now)
    peers(rng)


if __name__ == "__main__":
    print(json.dumps(our_times(int(sys.argv[2])))) if "--times" in sys.argv else main(*sys.argv[1:])
