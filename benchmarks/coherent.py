"""Amplitude amplification and QAOA: `python benchmarks/coherent.py [PART ...] [--small]`.

The parts are amplify, known, aer and large. `--small` only tries them out.
"""

from _common import fresh_rng, in_turns, report, report_ratio, timed  # isort: skip

import os
import resource
import signal
import sys
import threading
import time
import warnings
from multiprocessing import get_context

import numpy as np
from structured import heawood, ring

import mod2vqls as mv
from mod2vqls.study.instances import xorsat

SMALL = "--small" in sys.argv


def amplify(rng):
    mv.solve(["11", "01"], "10", method="amplify")
    for n in (10,) if SMALL else (10, 20, 30, 40):
        for shape, m, rank in ("square", n, n), ("wide", n // 2, n), ("low rank", n, n // 4):
            runs = []
            for _ in range(5 if SMALL else 200):
                A = rng.integers(2, size=(m, n))
                if rank < n:
                    A = rng.integers(2, size=(m, rank)) @ A[:rank] % 2
                b = A @ rng.integers(2, size=n) % 2
                seconds, result = timed(lambda A=A, b=b: mv.solve(A, b, method="amplify", seed=rng))
                runs.append((result.solved, result.products / 2 ** (mv.rank(A) / 2), seconds))
            solved, factor, _ = np.mean(runs, axis=0)
            slowest = max(seconds for *_, seconds in runs)
            report(
                f"amplify, n = {n}, {shape}",
                f"{solved:.0%} solved, {factor:.2f} x 2^(rank / 2) blocks, {slowest:.3f} s at most",
                "all; 4; 1 s",
                solved == 1 and factor <= 4 and slowest < 1,
            )


def known(rng):
    for name, A, layers, share in (
        ("14-ring", ring(14), 3, 0.875),
        ("Heawood", heawood(), 2, 0.7559),
    ):
        while mv.solve(A, b := rng.integers(2, size=len(A)), method="classical").solved:
            pass
        found = mv.nearest(A, b, method=mv.QAOA(layers, shots=None), seed=rng)
        ours = 1 - found.history[-1].cost
        measured = f"{ours:.5f} in {found.executions} executions"
        report(f"QAOA, {name}", measured, f"{share} within 0.002", abs(ours - share) <= 0.002)


def aer(rng):
    """A whole execution of 1,024 shots. Aer's circuit is transpiled and bound beforehand."""
    from qiskit import QuantumCircuit, transpile
    from qiskit_aer import AerSimulator

    n = 10 if SMALL else 22
    A, b = xorsat(rng, 2 * n, n)[0], rng.integers(2, size=2 * n)
    qaoa = mv.QAOA(4, initial=(angles := rng.uniform(-1, 1, 8)))
    options = {"method": "statevector", "precision": "single", "max_parallel_threads": 1}
    fused, plain = AerSimulator(**options), AerSimulator(fusion_enable=False, **options)
    gates = transpile(mv.circuits.qaoa(A, b, 4).assign_parameters(angles), fused)
    diagonal = QuantumCircuit(n)  # Aer applies a diagonal gate in one pass.
    diagonal.h(range(n))
    for gamma, beta in angles.reshape(-1, 2):
        for row, side in zip(A.toarray(), b, strict=True):
            violated = np.bitwise_count(np.arange(8)) & 1 != side
            diagonal.append(_phases(np.exp(-1j * gamma * violated)), np.flatnonzero(row).tolist())
        diagonal.rx(2 * beta, range(n))
    diagonal.measure_all()
    ways = [
        lambda backend=backend, circuit=circuit: backend.run(circuit, shots=1024).result()
        for backend in (fused, plain)
        for circuit in (gates, diagonal)
    ]
    # Ours run back to back, as in training, so that the allocator hands back warm pages.
    execution = [lambda: mv.nearest(A, b, method=qaoa, max_executions=1)] * 3
    seconds = in_turns([*execution, *ways], 3)
    ours, theirs = min(seconds[:3]), seconds[3:]
    print("Aer, fused and not, on gates and on diagonals:", np.round(theirs, 2))
    report_ratio(f"a QAOA execution, {2 * n} x {n}", ours, min(theirs), 25, "Aer at its best")


def _phases(values):
    from qiskit.circuit.library import DiagonalGate

    return DiagonalGate(values.tolist())


def large(rng):
    """In a process of its own, whose peak is then this run's."""
    n = 12 if SMALL else 26
    with get_context("spawn").Pool(1) as pool:
        system = xorsat(rng, 2 * n, n)[0], rng.integers(2, size=2 * n)
        seconds, peak, silence, delay = pool.apply(_watched, system)
    report(f"QAOA, n = {n}", f"{seconds:.1f} s, {peak / 1e9:.2f} GB", "2 GB", peak < 2e9)
    report("its progress", f"every {silence:.2f} s at least")
    report("its Ctrl-C", f"{delay:.2f} s at most", "1 s", delay < 1)


def _watched(A, b):
    warnings.simplefilter("ignore", mv.SolverWarning)
    mv.nearest(A[:, :10], b, method="qaoa", max_executions=1)
    stamps = [time.perf_counter()]
    options = {"method": "qaoa", "progress": lambda _: stamps.append(time.perf_counter())}
    seconds = mv.nearest(A, b, max_executions=1, **options).seconds
    silence, delays = np.diff(stamps).max(), []
    for wait in np.linspace(0.1, 0.9, 5) * seconds if not SMALL else ():
        threading.Timer(wait, os.kill, (os.getpid(), signal.SIGINT)).start()
        took, found = timed(lambda: mv.nearest(A, b, **options))
        delays.append(took - wait if found.interrupted else np.inf)
    peak = 1024 * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return seconds, peak, silence, max(delays, default=0)


if __name__ == "__main__":
    parts, rng = [amplify, known, aer, large], fresh_rng()
    for part in [part for part in parts if part.__name__ in sys.argv] or parts:
        part(rng)
