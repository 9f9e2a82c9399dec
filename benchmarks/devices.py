"""Success under noise: IBM's fake devices, and an all-to-all device with 0.5% two-qubit error.

`devices.py adaptive 32 64` runs one method at those sizes,
and `devices.py fakes` the fake devices. `unsimplified` is adaptive with `simplify=False`.
"""

from _common import fresh_rng, report  # isort: skip

import sys
import warnings

import numpy as np

import mod2vqls as mv
from mod2vqls.study.instances import dense, image

# The sizes tried, in order, until one fails. Each faulty shot of brickwork takes a state vector of
# its own, so it stops at its first solution, and its ladder ends where that takes too long.
LADDERS = {
    "adaptive": (16, 32, 48, 64, 80, 96, 112),
    "unsimplified": (16, 24, 32, 40, 48, 56, 64, 80),
    "rotations": (8, 12, 14, 16, 18, 20, 22),
    "local": (8, 12, 14, 16, 18, 20),
    "brickwork": (8, 12, 14),
}
TUNED = {
    "adaptive": mv.Adaptive(shots=32),
    "unsimplified": mv.Adaptive(shots=32, simplify=False),
    "rotations": mv.Variational(simplify=False),
    "local": mv.Variational(cost="local", simplify=False),
    "brickwork": mv.Variational(ansatz="brickwork", stop="first", simplify=False),
}


def runs(rng, rows, cols, **options):
    for _ in range(20):
        A, x = dense(rng, rows, cols)
        yield mv.solve(A, image(A, x), seed=rng, **options), mv.rank(A)


def fakes(rng):
    for label, method, shape, name in (
        ("rotations", "rotations", (2, 3), "manila"),
        ("adaptive", "adaptive", (4, 4), "guadalupe"),
        ("unsimplified", mv.Adaptive(simplify=False), (4, 4), "guadalupe"),
    ):
        results = [run for run, _ in runs(rng, *shape, method=method, backend=f"fake:{name}")]
        solved = sum(result.solved for result in results)
        measured = f"{solved} of 20 solved, {costs(results)}"
        report(f"{label}, {shape[0]} x {shape[1]}, {name}", measured, "19", solved >= 19)


def costs(results):
    shots = np.mean([result.shots for result in results])
    gates = np.mean([max(record.two_qubit_gates for record in r.history) for r in results])
    return f"on average {shots:,.0f} shots and {gates:,.0f} two-qubit gates in the largest circuit"


def ladder(rng, method, sizes):
    options = {"method": TUNED.get(method, method), "backend": mv.Noisy(two_qubit=0.005)}
    for n in sizes or LADDERS[method]:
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
            f"{costs(results)}; "
            f"guessing takes {np.mean(guesses):.3g}",
        )
        if failed > 2:
            return


if __name__ == "__main__":
    warnings.simplefilter("ignore", mv.SolverWarning)
    generator = fresh_rng()
    if sys.argv[1:] == ["fakes"]:
        fakes(generator)
    elif sys.argv[1:]:
        ladder(generator, sys.argv[1], [int(size) for size in sys.argv[2:]])
    else:
        fakes(generator)
        for name in LADDERS:
            ladder(generator, name, None)
