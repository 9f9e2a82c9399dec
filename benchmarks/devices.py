"""Success under noise: IBM's fake devices, and an all-to-all device with 0.5% two-qubit error.

All of it takes about 45 minutes. `devices.py adaptive 32 64` runs one method at those sizes,
and `devices.py fakes` the fake devices. `unsimplified` is adaptive with `simplify=False`.
"""

from _common import fresh_rng, report  # isort: skip

import sys
import warnings
from pathlib import Path

import numpy as np
from _trajectories import on_trajectories
from qiskit import transpile

import mod2vqls as mv
from mod2vqls.study.instances import dense, image
from mod2vqls.study.runs import noisy_device

sys.path.append(str(Path(__file__).parents[1] / "tests" / "helpers"))
from samplers import FunctionSampler, on_stim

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
    "brickwork": mv.Variational(ansatz="brickwork", stop="first"),
}


def runs(rng, rows, cols, **options):
    for _ in range(20):
        A, x = dense(rng, rows, cols)
        yield mv.solve(A, image(A, x), **options), mv.rank(A)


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


def check_trajectories(rng, shots=200_000):
    """At an error rate that shows, the trajectories' outcomes must be distributed as Aer's."""
    method = mv.Variational(ansatz="brickwork", initial=rng.uniform(0, 2 * np.pi, 9))
    circuit = mv.solve("101/110", "10", method=method, max_executions=1).circuit()
    aer = noisy_device(0.2 * 16 / 15, 0)  # Aer counts the identity among the faults; Stim does not.
    in_cnots = transpile(circuit, basis_gates=["h", "ry", "cx"], optimization_level=0)
    counts = aer.run(in_cnots, shots=shots).result().data()["counts"]
    theirs = np.bincount([int(key, 16) for key in counts], list(counts.values()), 32)
    ours = np.bincount(on_trajectories(rng, 0.2)(circuit, shots) @ 2 ** np.arange(5), minlength=32)
    distance = np.abs(ours - theirs).sum() / 2 / shots
    report("trajectories against Aer", f"total variation distance {distance:.4f}")
    assert distance < 0.015


def ladder(rng, method, sizes):
    if method == "brickwork":
        check_trajectories(rng)
    options = {"method": TUNED.get(method, method)}
    for n in sizes or LADDERS[method]:
        stim = on_stim(int(rng.integers(2**32)), gate_error=0.005)
        measure = on_trajectories(rng, 0.005) if method == "brickwork" else stim
        options["backend"] = FunctionSampler(measure)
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
