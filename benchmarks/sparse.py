"""Block Wiedemann beside FLINT's block Lanczos: 32 kernel vectors of sieve-like matrices."""

from _common import fresh_rng, peak_bytes, report, timed  # isort: skip

import os
import time
from collections import Counter

from _peers import lanczos_seconds

import mod2vqls as mv
from mod2vqls.study.instances import factoring_like, image


def ours(A, kernel=""):
    """(seconds, each stage's share), with pruning and the final check."""
    stages, mark = Counter(), ["pruning", time.perf_counter()]

    def progress(step):
        now = time.perf_counter()
        stages[mark[0]] += now - mark[1]
        mark[:] = step.stage, now

    os.environ["MOD2VQLS_KERNEL"] = kernel
    seconds, vectors = timed(lambda: mv.kernel(A, count=32, method="wiedemann", progress=progress))
    del os.environ["MOD2VQLS_KERNEL"]
    progress(mv.Progress("", 0, 0))
    assert mv.rank(vectors) == 32 and not image(A, vectors.T).any()
    return seconds, ", ".join(f"{stage} {time / seconds:.0%}" for stage, time in stages.items())


def main():
    rng = fresh_rng()
    for kernel in "", "portable":
        ours(factoring_like(rng, 3000), kernel)
    for cols in 50_000, 100_000:
        A = factoring_like(rng, cols)
        peer = lanczos_seconds(A)
        report(f"{cols:,} columns, FLINT", f"{peer:.3g} s")
        for kernel in "", "portable":
            seconds, stages = ours(A, kernel)
            measured = f"{seconds:.3g} s, {peer / seconds:.1f} times as fast ({stages})"
            report(f"  {kernel or 'native'}", measured, "at least 1", peer >= seconds)
    each = []
    for cols in 20_000, 200_000:
        A = factoring_like(rng, cols)
        each.append(peak_bytes(lambda A=A: ours(A)) / A.nnz)
    measured = f"{each[0]:.0f} and {each[1]:.0f} bytes a non-zero"
    report("memory at 20,000 and 200,000 columns", measured, "linear", each[1] < 1.2 * each[0])


if __name__ == "__main__":
    main()
