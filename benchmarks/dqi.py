"""Decoded quantum interferometry: `python benchmarks/dqi.py [PART ...] [--small]`.

The parts are golay, aer, wide, forecast and gallager. `--small` only tries them out.
"""

from _common import fresh_rng, peak_bytes, report, report_ratio, timed  # isort: skip

import sys

import numpy as np
from scipy.linalg import hadamard

import mod2vqls as mv
from mod2vqls.backends.builtin import interference
from mod2vqls.circuits.interferometry.record import interference_of
from mod2vqls.inputs.matrices import system_of
from mod2vqls.study.dqi import matrices
from mod2vqls.study.instances import xorsat

SMALL = "--small" in sys.argv


def golay(rng):
    """The mean over the simulator's own state, against the closed form."""
    A = matrices.golay()
    xs = np.arange(4096)[:, None] >> np.arange(12) & 1
    for degree in 1, 2, 3:
        b = rng.integers(2, size=24)
        record = interference_of(*system_of(A, b), degree, "table")
        (terms,) = interference.terms_of(record, np.zeros((1, 1), np.uint64))
        state, levels = np.zeros(4096), interference.log_amplitudes(record)
        state[terms >> 32] = np.exp(levels[(terms & 0xFFFFFFFF) >> 1]) * (1 - 2 * (terms & 1))
        chances = (hadamard(64) @ state.reshape(64, 64) @ hadamard(64)).ravel() ** 2 / 4096
        mean = chances @ (xs @ A.T % 2 == b).sum(axis=1)
        steps = np.sqrt([k * (25 - k) for k in range(1, degree + 1)])
        off = abs(mean - (24 + np.linalg.eigvalsh(np.diag(steps, -1))[-1]) / 2)
        report(f"Golay, degree {degree}", f"{mean:.9f}, off by {off:.0e}", "1e-9", off <= 1e-9)


def aer(rng):
    """All of `nearest`, against Aer's run alone of the circuit, transpiled beforehand."""
    from qiskit import transpile
    from qiskit_aer import AerSimulator

    A, b, simulator = matrices.cube(), rng.integers(2, size=12), AerSimulator()
    for dqi in [mv.DQI(2, "flags"), mv.DQI(2, "table")][: 1 if SMALL else 2]:
        circuit = transpile(mv.nearest(A, b, method=dqi).circuit(), simulator)
        ours = timed(lambda dqi=dqi: mv.nearest(A, b, method=dqi), 20)[0]
        theirs = timed(lambda c=circuit: simulator.run(c, shots=1024).result(), 2)[0]
        report_ratio(f"12 x 8, degree 2, {dqi.decoder}", ours, theirs, 100, "Aer")


def wide(rng):
    m, n = (40, 16) if SMALL else (60, 24)
    A, b, dqi = rng.integers(2, size=(m, n)), rng.integers(2, size=m), mv.DQI(decoder="table")
    mv.nearest(A[:8, :4], b[:8], method=dqi)
    seconds, found = timed(lambda: mv.nearest(A, b, method=dqi))
    work = f"{m} x {n}, table, at the default degree of {found.to_dict()['degree']}"
    report(work, f"{seconds:.3g} s", "under 30 s", seconds < 30)
    size = peak_bytes(lambda: mv.nearest(A, b, method=dqi)) / 1e9
    report(work, f"{size:.3g} GB", "under 2 GB", size < 2)

    def refusal(A):
        try:
            mv.nearest(A, np.zeros(A.shape[0], int), method=dqi)
        except mv.InputError as error:
            return str(error)
        return ""

    for A in rng.integers(2, size=(60, 27)), matrices.gallager(rng, 25_000, 3, 6):
        seconds, message = timed(lambda A=A: refusal(A))
        met = seconds < 1 and "forecast" in message
        report(f"refusing {A.shape}", f"{seconds:.3g} s", "quick, and names the forecast", met)


def forecast(rng):
    A, sides = xorsat(rng, 20, 12)[0], 30 if SMALL else 1000
    for decoder in "flags", "table":
        expected, dqi = mv.dqi_forecast(A, 4, decoder, rng), mv.DQI(4, decoder, 4096)
        runs = [mv.nearest(A, b, method=dqi, seed=rng) for b in rng.integers(2, size=(sides, 20))]
        means = [20 - run.history[0].cost for run in runs if run.x is not None]
        error = np.hypot(expected.error, np.std(means, ddof=1) / np.sqrt(len(means)))
        off = abs(np.mean(means) - expected.satisfied) / error
        measured = f"{expected.satisfied:.3f} against {np.mean(means):.3f}, {off:.1f} errors apart"
        report(f"3-XORSAT, 20 x 12, {decoder}, {sides} b's", measured, "within 3", off <= 3)


def gallager(rng):
    A, reports = matrices.gallager(rng, 300 if SMALL else 25_000, 3, 6), []
    m = A.shape[0]
    mv.dqi_forecast(matrices.cube(), 3)
    seconds, found = timed(lambda: mv.dqi_forecast(A, seed=rng, progress=reports.append))
    work, share = f"Gallager's (3, 6), m = {m:,}", found.satisfied / m
    measured = f"{share:.4f} m +- {found.error / m:.4f} at degree {found.degree}"
    report(work, f"{measured}, {found.kept:.0%} kept", "at least 0.75 m", share >= 0.75)
    measured = f"{seconds:.3g} s, with {len(reports)} reports of progress"
    report(work, measured, "under 120 s", seconds < 120 and bool(reports))


if __name__ == "__main__":
    parts, rng = {f.__name__: f for f in (golay, aer, wide, forecast, gallager)}, fresh_rng()
    for name in [word for word in sys.argv[1:] if word != "--small"] or parts:
        parts[name](rng)
