"""The logical error rate that is left when the shots of the smallest gaps are dropped.

Usage: python postselect.py PICTURE [SHOTS [CIRCUIT.stim]]
"""

import sys

import numpy as np
import stim
from matplotlib.figure import Figure
from scipy.stats import binomtest

import mod2vqls as mv

DROPPED = 0, 0.5, 1, 2, 3, 5, 7, 10

picture, shots = sys.argv[1], int(sys.argv[2]) if len(sys.argv) > 2 else 100_000
if len(sys.argv) > 3:
    name, circuit = "Your circuit", stim.Circuit.from_file(sys.argv[3])
else:
    name = "Surface code, distance 5, at 0.005"
    circuit = stim.Circuit.generated(
        "surface_code:rotated_memory_z",
        distance=5,
        rounds=5,
        after_clifford_depolarization=0.005,
        before_measure_flip_probability=0.005,
        after_reset_flip_probability=0.005,
    )
fired, flipped = circuit.compile_detector_sampler(seed=0).sample(shots, separate_observables=True)

figure = Figure(figsize=(6.4, 4.2), layout="constrained")
axes = figure.subplots()
for effort in "fast", "balanced", "thorough":
    out = mv.Decoder(circuit, effort=effort).decode(fired)
    failed = (out.observables != flipped).any(axis=1)[np.argsort(out.gaps, kind="stable")]
    kept = [failed[int(shots * percent / 100) :] for percent in DROPPED]
    print(f"{effort}: {[int(each.sum()) for each in kept]} failures")
    rates = np.array([each.mean() or np.nan for each in kept])
    bounds = np.array([binomtest(int(each.sum()), len(each)).proportion_ci() for each in kept]).T
    axes.errorbar(DROPPED, rates, abs(bounds - rates), fmt="o-", ms=4, capsize=3, label=effort)
axes.set(yscale="log", xlabel="shots dropped, smallest gap first (%)", ylabel="logical error rate")
axes.set_title(f"{name}: {shots:,} shots, 95% intervals", size=11)
axes.grid(alpha=0.3, which="both")
axes.legend()
figure.savefig(picture, dpi=110)
