"""Dense solves from a uint8 array, beside M4RI, galois and ldpc. Name sizes to run only those."""

from _common import fresh_rng, peak_bytes, report, timed  # isort: skip

import os
import sys

import numpy as np
from _peers import m4ri_seconds

import mod2vqls as mv
from mod2vqls.gf2 import simd
from mod2vqls.gf2.product import gfni, multiply
from mod2vqls.study.instances import dense, image
from mod2vqls.support.jit import compiled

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


def ours(A, b, kernel="", threads=1):
    os.environ["MOD2VQLS_KERNEL"] = kernel
    seconds, result = timed(lambda: mv.solve(A, b, method=mv.Gauss(threads=threads)), 5)
    del os.environ["MOD2VQLS_KERNEL"]
    assert np.array_equal(image(A, result.x), b)
    return seconds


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
                report(
                    f"n = {n:,}, {name}", f"{seconds:.3g} s, {seconds / ours(A, b):,.0f} times ours"
                )


def main():
    rng = fresh_rng()
    has_gfni = multiply.kernel_name() == "gfni"
    if has_gfni:
        limit = gfni_limit()
        report("GFNI limit", f"{limit:.3g} bit multiply-adds a second")
    for n in map(int, sys.argv[1:] or (1000, 4000, 10_000, 20_000)):
        A, x = dense(rng, n, n)
        b = image(A, x)
        peer, bare = min(m4ri_seconds(A, b) for _ in range(3))
        report(f"n = {n:,}, M4RI", f"{peer:.3g} s ({bare:.3g} s without packing)")
        for kernel in ("gfni", "portable")[not has_gfni :]:
            seconds, least = ours(A, b, kernel), 3 if kernel == "gfni" and n >= 10_000 else 1
            measured = f"{seconds:.3g} s, {peer / seconds:.1f} times as fast"
            if kernel == "gfni":
                measured += f", {n**3 / 3 / limit / seconds:.0%} of the limit"
            report(f"  {kernel}", measured, f"at least {least}", peer >= least * seconds)
        if n >= 20_000:
            # In turns, and the best of each: a shared host gives two full cores only at times.
            one, two = np.min([[ours(A, b, threads=k) for k in (1, 2)] for _ in range(8)], axis=0)
            gain = one / two
            report("  two threads", f"{gain:.2f} times as fast as one", "at least 1.5", gain >= 1.5)
        if n >= 10_000:
            share = peak_bytes(lambda A=A, b=b: mv.solve(A, b, method="gauss")) / (n * n / 8)
            report("  memory", f"{share:.2f} times the packed matrix", "at most 3", share <= 3)
    if not sys.argv[1:]:
        python_peers(rng)


if __name__ == "__main__":
    main()
