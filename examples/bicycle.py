"""Logical against physical error rate for the [[144, 12, 12]] bicycle code, beside BP-OSD.

Usage: python bicycle.py PICTURE [SHOTS]. BP-OSD is drawn if the package ldpc is installed.
"""

import sys
from importlib.util import find_spec

import numpy as np
from matplotlib.figure import Figure
from scipy.stats import binomtest

import mod2vqls as mv

RATES = 0.02, 0.025, 0.03, 0.04, 0.05, 0.06, 0.08


def shift(i, j):
    """x^i y^j, on a torus of 12 by 6."""
    return np.kron(np.roll(np.eye(12, dtype=int), i, 1), np.roll(np.eye(6, dtype=int), j, 1))


A, B = shift(3, 0) + shift(0, 1) + shift(0, 2), shift(0, 3) + shift(1, 0) + shift(2, 0)
Hx, Hz = np.hstack([A, B]), np.hstack([B.T, A.T])
Lx, _ = mv.logicals(Hx, Hz)


def ours(effort):
    return lambda p, syndromes: mv.Decoder(Hx, p, Lx, effort=effort).predict(syndromes)


def bp_osd(p, syndromes):
    from ldpc import BpOsdDecoder

    settings = {"bp_method": "minimum_sum", "ms_scaling_factor": 0, "max_iter": 100}
    decoder = BpOsdDecoder(Hx, error_rate=p, osd_method="osd_cs", osd_order=7, **settings)
    return mv.matmul([decoder.decode(syndrome) for syndrome in syndromes], Lx.T)


picture, shots = sys.argv[1], int(sys.argv[2]) if len(sys.argv) > 2 else 100_000
decoders = {"BP-OSD, order 7": bp_osd} if find_spec("ldpc") else {}
decoders |= {f"mod2vqls, {effort}": ours(effort) for effort in ("fast", "thorough")}
failures = {name: [] for name in decoders}
rng = np.random.default_rng(0)
for p in RATES:
    errors = rng.random((shots, 144)) < p
    syndromes, flipped = mv.matmul(errors, Hx.T), mv.matmul(errors, Lx.T)
    for name, predict in decoders.items():
        failures[name].append(int((predict(p, syndromes) != flipped).any(axis=1).sum()))

figure = Figure(figsize=(6.4, 4.2), layout="constrained")
axes = figure.subplots()
for name, counts in failures.items():
    print(f"{name}: {counts} failures in {shots:,} shots")
    rates = np.array(counts) / shots
    intervals = np.array([binomtest(count, shots).proportion_ci() for count in counts]).T
    rates[rates == 0] = np.nan
    axes.errorbar(RATES, rates, abs(intervals - rates), fmt="o-", ms=4, capsize=3, label=name)
axes.set(xscale="log", yscale="log", xlabel="physical error rate", ylabel="logical error rate")
axes.set_xticks(RATES, map(str, RATES))
axes.set_xticks([], minor=True)
axes.set_title(f"[[144, 12, 12]], independent flips: {shots:,} shots, 95% intervals", size=11)
axes.grid(alpha=0.3)
axes.legend()
figure.savefig(picture, dpi=110)
