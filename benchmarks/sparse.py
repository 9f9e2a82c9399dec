"""32 kernel vectors of sieve-like matrices, beside FLINT's block Lanczos."""

from _common import fresh_rng, peak_bytes, report, report_ratio, timed  # isort: skip

import time
from collections import Counter

from _peers import lanczos_seconds

import mod2vqls as mv
from mod2vqls.study.instances import factoring_like, image


def ours(A, method):
    """(seconds, each stage's share), with pruning and the final check."""
    stages, mark = Counter(), ["setting up", time.perf_counter()]

    def progress(step):
        now = time.perf_counter()
        stages[mark[0]] += now - mark[1]
        mark[:] = step.stage, now

    seconds, vectors = timed(lambda: mv.kernel(A, count=32, method=method, progress=progress))
    progress(mv.Progress("", 0, 0))
    assert mv.rank(vectors) == 32 and not image(A, vectors.T).any()
    return seconds, ", ".join(f"{stage} {time / seconds:.0%}" for stage, time in stages.items())


def main():
    rng = fresh_rng()
    for method in "wiedemann", mv.Sparse(core="dense"), mv.Sparse(core="wiedemann"):
        ours(factoring_like(rng, 12_000), method)
    for cols, least in (50_000, 4), (100_000, 4), (300_000, 3):
        A = factoring_like(rng, cols)
        peer = lanczos_seconds(A)
        for method, target in [("classical", least), ("wiedemann", 1)][: 1 + (cols <= 100_000)]:
            seconds, stages = ours(A, method)
            report_ratio(f"{cols:,} columns, {method}", seconds, peer, target, "FLINT")
            report("  stages", stages)
    each = []
    for cols in 10_000, 100_000:
        A = factoring_like(rng, cols)
        each.append(peak_bytes(lambda A=A: ours(A, "wiedemann")) / A.nnz)
    measured = f"{each[0]:.0f} and {each[1]:.0f} bytes a non-zero"
    report("wiedemann's memory at 10,000 and 100,000", measured, "linear", each[1] < 1.2 * each[0])


if __name__ == "__main__":
    main()
