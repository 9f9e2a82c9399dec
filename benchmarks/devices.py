"""Success under noise: IBM's fake devices, and an all-to-all device with 0.5% two-qubit error.

All of it takes about half an hour. `devices.py adaptive 32 64` runs one method at those sizes.
"""

from _common import fresh_rng, report  # isort: skip

import sys
import warnings
from pathlib import Path

import numpy as np

import mod2vqls as mv
from mod2vqls.study._instances import dense, image
from mod2vqls.study._runs import noisy_device

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from samplers import FunctionSampler, on_stim

# The sizes tried, in order, until one fails. Stim cannot run brickwork, and Aer follows each of its
# noisy shots through a state vector of 2n qubits, which ends that ladder early.
LADDERS = {
    "adaptive": (16, 32, 48, 64, 80, 96, 112),
    "rotations": (8, 12, 14, 16, 18, 20, 22),
    "local": (8, 12, 14, 16, 18, 20),
    "brickwork": (3, 4),
}


def runs(rng, rows, cols, **options):
    for _ in range(20):
        A, x = dense(rng, rows, cols)
        yield mv.solve(A, image(A, x), **options), mv.rank(A)


def fakes(rng):
    for method, shape, name in ("rotations", (2, 3), "manila"), ("adaptive", (4, 4), "guadalupe"):
        results = [run for run, _ in runs(rng, *shape, method=method, backend=f"fake:{name}")]
        solved, shots = sum(r.x is not None for r in results), np.mean([r.shots for r in results])
        measured = f"{solved} of 20 solved, {shots:,.0f} shots on average"
        report(f"{method}, {shape[0]} x {shape[1]}, {name}", measured, "19", solved >= 19)


def ladder(rng, method, sizes):
    options = {"method": mv.Adaptive(shots=32) if method == "adaptive" else method}
    for n in sizes or LADDERS[method]:
        stim = FunctionSampler(on_stim(int(rng.integers(2**32)), gate_error=0.005))
        options["backend"] = noisy_device(0.005, 0) if method == "brickwork" else stim
        results, guesses, failed = [], [], 0
        for result, rank in runs(rng, n, n, **options):
            results.append(result)
            guesses.append(2.0**rank)
            if (failed := failed + (result.x is None)) > 2:
                break
        converged = sum(bool(result.converged) for result in results)
        report(
            f"{method}, n = {n}, 0.5% error",
            f"{len(results) - failed} of {len(results)} solved, {converged} converged, "
            f"{np.mean([r.shots for r in results]):,.0f} shots; "
            f"guessing takes {np.mean(guesses):.3g}",
        )
        if failed > 2:
            return


if __name__ == "__main__":
    warnings.simplefilter("ignore", mv.SolverWarning)
    generator = fresh_rng()
    if sys.argv[1:]:
        ladder(generator, sys.argv[1], [int(size) for size in sys.argv[2:]])
    else:
        fakes(generator)
        for name in LADDERS:
            ladder(generator, name, None)
