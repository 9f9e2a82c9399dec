"""Dense work from uint8 arrays, beside M4RI, galois and ldpc. Name sizes to solve only those.

On a CPU with AVX-512, NUMBA_CPU_NAME=haswell with an empty NUMBA_CPU_FEATURES measures AVX2 alone.
"""

from _common import fresh_rng, in_turns, peak_bytes, report, report_ratio, timed  # isort: skip

import os
import sys

import numpy as np
from _peers import m4ri_multipliers, m4ri_reducers, m4ri_solvers

import mod2vqls as mv
from mod2vqls.gf2 import simd
from mod2vqls.gf2.product import gfni, multiply
from mod2vqls.study.instances import dense, image
from mod2vqls.support.jit import compiled

SIZES = 1000, 1025, 1500, 2000, 3000, 4000, 10_000, 20_000, 40_000  # 1,025 opens a third panel.
_affine = gfni._affine


@compiled
def _only_affine(steps, address):
    """Twelve independent chains of the GFNI instruction, and nothing else."""
    m = simd.load(address)
    a, b, c = gfni._four(address), gfni._four(address + 256), gfni._four(address + 512)
    for _ in range(steps):
        a = _affine(a[0], m), _affine(a[1], m), _affine(a[2], m), _affine(a[3], m)
        b = _affine(b[0], m), _affine(b[1], m), _affine(b[2], m), _affine(b[3], m)
        c = _affine(c[0], m), _affine(c[1], m), _affine(c[2], m), _affine(c[3], m)
    for k, line in enumerate(a + b + c):
        simd.store(address + 64 * k, line)


def gfni_limit():
    """Bit multiply-adds a second: each instruction does 64 x 64 of them."""
    words, steps = np.arange(96, dtype=np.uint64), 10**7
    return 12 * 4096 * steps / timed(lambda: _only_affine(steps, words.ctypes.data), 5)[0]


def solver(A, b, kernel="", threads=1):
    def solve():
        os.environ["MOD2VQLS_KERNEL"] = kernel
        x = mv.solve(A, b, method=mv.Gauss(threads=threads)).x
        del os.environ["MOD2VQLS_KERNEL"]
        return x

    assert np.array_equal(image(A, solve()), b)
    return solve


def toolkit(rng, n=10_000):
    (A, _), (B, _) = dense(rng, n, n), dense(rng, n, n)
    for name, ours, peers in (
        ("rref", lambda: mv.rref(A), m4ri_reducers(A)),
        ("rref of its first half", lambda: mv.rref(A[: n // 2]), m4ri_reducers(A[: n // 2])),
        ("matmul", lambda: mv.matmul(A, B), m4ri_multipliers(A, B)),
    ):
        seconds, *theirs = in_turns([ours, *peers], 4)
        report_ratio(f"n = {n:,}, {name}", seconds, min(theirs), 1, "M4RI")
    sides = mv.matmul(B[:1000], A.T)
    assert mv.decompose(A).solve(sides)[1].all()
    many, one = in_turns([lambda: mv.decompose(A).solve(sides), solver(A, sides[0])], 6)
    measured = f"{many:.3g} s, {many / one:.2f} times one's {one:.3g} s"
    report(f"n = {n:,}, 1,000 right-hand sides", measured, "at most 2", many <= 2 * one)


def python_peers(rng):
    import galois
    from ldpc.mod2 import PluDecomposition

    for n in 100, 200, 1000, 2000:
        A, x = dense(rng, n, n)
        while mv.rank(A) < n:  # galois solves invertible systems only.
            A, x = dense(rng, n, n)
        b, field = image(A, x), galois.GF2
        peers = {"galois": lambda A=A, b=b, F=field: np.linalg.solve(F(A), F(b))}
        if n <= 200:  # It is built for sparse matrices, and takes minutes at n = 1,000.
            peers["ldpc"] = lambda A=A, b=b: PluDecomposition(A).lu_solve(b)
        for name, solve in peers.items():
            seconds, found = timed(solve)
            assert np.array_equal(found, x)
            if n > 100:  # The smallest size only warms them up.
                ours = timed(solver(A, b), 5)[0]
                report(f"n = {n:,}, {name}", f"{seconds:.3g} s, {seconds / ours:,.0f} times ours")


def main():
    rng = fresh_rng()
    has_gfni = multiply.kernel_name() == "gfni"
    if has_gfni:
        limit = gfni_limit()
        report("GFNI limit", f"{limit:.3g} bit multiply-adds a second")
    for n in map(int, sys.argv[1:] or SIZES):
        A, x = dense(rng, n, n)
        b = image(A, x)
        kernels = ("portable", "gfni")[: 1 + has_gfni]
        solvers = [*(solver(A, b, kernel) for kernel in kernels), *m4ri_solvers(A, b)]
        # Twice running, or the first in a turn would fill the caches for the others.
        times = in_turns(solvers, max(2, 60_000 // n), repeats=2)
        for kernel, seconds in zip(kernels, times, strict=False):
            least = 1 if kernel == "portable" or n < 4000 else 6 if n >= 10_000 else 2
            report_ratio(f"n = {n:,}, {kernel}", seconds, min(times[len(kernels) :]), least, "M4RI")
            if kernel == "gfni":
                report("  share of the GFNI limit", f"{n**3 / 3 / limit / seconds:.0%}")
        if n >= 20_000:
            one, two = in_turns([solver(A, b, threads=k) for k in (1, 2)], 6)
            report_ratio("  two threads", two, one, 1.5, "one")
        if n >= 10_000:
            share = peak_bytes(lambda A=A, b=b: mv.solve(A, b, method="gauss")) / (n * n / 8)
            report("  memory", f"{share:.2f} times the packed matrix", "at most 3", share <= 3)
    if not sys.argv[1:]:
        toolkit(rng)
        python_peers(rng)


if __name__ == "__main__":
    main()
