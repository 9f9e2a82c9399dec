"""The adaptive ansatz beside M4RI, the local cost on XORSAT, and the sweep."""

from _common import fresh_rng, in_turns, peak_bytes, report, timed  # isort: skip

import numpy as np
from _peers import m4ri_solvers

import mod2vqls as mv
from mod2vqls.study.instances import dense, image, xorsat


def adaptive(rng, n=10_000):
    A, x = dense(rng, n, n)
    b = image(A, x)
    mv.solve(A[:300, :300], b[:300], method="adaptive")
    peer = min(in_turns(m4ri_solvers(A, b), 3))
    seconds, result = timed(lambda: mv.solve(A, b, method="adaptive"), 3)
    assert np.array_equal(image(A, result.x), b)
    measured = f"{result.shots:,} shots, {result.two_qubit_gates:.3g} two-qubit gates in all"
    report(
        f"adaptive, dense n = {n:,}", measured, f"at most {n + 1:,} shots", result.shots <= n + 1
    )
    measured = f"{seconds:.3g} s, {seconds / peer:.1f} times M4RI's {peer:.3g} s"
    report("  time", measured, "at most 10", seconds <= 10 * peer)
    share = peak_bytes(lambda: mv.solve(A, b, method="adaptive")) / (n * n / 8)
    report("  memory", f"{share:.2f} times the packed matrix", "at most 4", share <= 4)


def local(rng):
    for rows, budget, least in (500, 300, 10), (700, 5000, 8), (800, 5000, None):
        systems = (xorsat(rng, rows, 1000) for _ in range(10))
        runs = [mv.solve(A, image(A, x), method="local", max_executions=budget) for A, x in systems]
        counts = sorted(run.executions for run in runs if run.status == "solved")
        measured = f"{len(counts)} of 10 within {budget:,} executions {counts}"
        target = () if least is None else (f"{least} of 10", len(counts) >= least)
        report(f"local, 3-XORSAT, n = 1,000, m = {rows}", measured, *target)


def sweep(rng):
    failures = 0
    for n in [200, *rng.integers(1, 201, 299)]:
        A, x = dense(rng, n, n)
        result = mv.solve(A, image(A, x), method=mv.Variational(optimizer="sweep"))
        failures += result.status != "solved" or result.executions != n + 1
    report("sweep, 300 systems up to n = 200", f"{failures} failures", "none", not failures)


if __name__ == "__main__":
    generator = fresh_rng()
    for part in adaptive, local, sweep:
        part(generator)
