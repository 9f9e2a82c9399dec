"""`Experiment` beside Aer and `solve`, a caller's own cost, and the costs on a chip.

python benchmarks/costs.py [experiment | own_cost | on_a_chip]
"""

from _common import fresh_rng, in_turns, report, timed  # isort: skip

import sys
import warnings

import numpy as np
from qiskit_aer.primitives import SamplerV2

import mod2vqls as mv
from mod2vqls.study.instances import dense, image
from mod2vqls.study.summary import mean_text

CHIP = "fake:torino"


def systems(rng, count):
    return [(A, image(A, x)) for A, x in (dense(rng, 9, 9) for _ in range(count))]


def read(lab, points):
    return [(shots.xs, shots.ys) for shots in map(lab.run, points)]


def experiment(rng):
    ((A, b),), points = systems(rng, 1), rng.uniform(0, np.pi, (200, 9))
    lab, sampler, circuit = mv.Experiment(A, b), SamplerV2(), mv.circuits.variational(A, b)

    def on_aer():
        data = sampler.run([(circuit, points[0])], shots=1024).result()[0].data
        return data.xs.to_bool_array("little"), data.ys.to_bool_array("little")

    ours, theirs = in_turns([lambda: read(lab, points), on_aer], 7)
    ratio = theirs / (ours := ours / len(points))
    measured = f"{1e6 * ours:.0f} us, {ratio:,.0f} times as fast as Aer ({1e3 * theirs:.0f} ms)"
    report("Experiment.run, n = 9, 1,024 shots", measured, "at least 300", ratio >= 300)

    def inside_solve():
        """The least that an execution can take there: the optimizer does no work."""
        seconds = []

        def visit(cost, _):
            cost(points[0])
            seconds.append(timed(lambda: [*map(cost, points)])[0])

        method = mv.Variational(cost=len, optimizer=visit)
        mv.solve(A, b, method=method, backend=CHIP)
        return seconds[0]

    read(chip := mv.Experiment(A, b, backend=CHIP), points[:1])
    pairs = [(timed(lambda: read(chip, points))[0], inside_solve()) for _ in range(3)]
    ours, theirs = np.min(pairs, axis=0)
    measured = f"{1e3 * ours / len(points):.2f} ms, {ours / theirs:.2f} of an execution in solve"
    report(f"  on {CHIP}", measured, "at most 2", ours <= 2 * theirs)


def own_cost(rng):
    listed, counts = systems(rng, 20), {}
    restated = mv.Variational(cost=lambda shots: 1 - (shots.violated == 0).mean(), target=0.5)

    def solve_all(method):
        runs = (mv.solve(*system, method=method, seed=k) for k, system in enumerate(listed))
        counts[method] = [run.executions for run in runs]

    ours, theirs = in_turns([lambda: solve_all("rotations"), lambda: solve_all(restated)], 5)
    same = counts["rotations"] == counts[restated]
    measured = f"{'the same' if same else 'other'} executions, in {theirs / ours:.2f} of the time"
    report("a function that restates global", measured, "at most 1.5", same and theirs < 1.5 * ours)


def on_a_chip(rng):
    """Each stops by its own default rule, so all are judged by the angles that they end on."""
    listed = systems(rng, 20)
    for name, method in {
        "global": mv.Variational(),
        "global, post-selected": mv.Variational(postselect=True),
        "cvar": mv.Variational(cost="cvar"),
        "cvar, post-selected": mv.Variational(cost="cvar", postselect=True),
    }.items():
        runs = [mv.solve(A, b, method=method, backend=CHIP, seed=0) for A, b in listed]
        solving = [
            100 * mv.theory.success_probability(A, b, run.parameters)
            for (A, b), run in zip(listed, runs, strict=True)
        ]
        measured = (
            f"{sum(run.solved for run in runs)} solved, {sum(run.converged for run in runs)} "
            f"converged; {mean_text([run.executions for run in runs], 0)} executions; "
            f"without noise, {mean_text(solving, 0)}% of the final angles' shots solve"
        )
        report(f"twenty systems on {CHIP}, {name}", measured)


if __name__ == "__main__":
    warnings.simplefilter("ignore", mv.SolverWarning)
    generator = fresh_rng()
    for part in experiment, own_cost, on_a_chip:
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part(generator)
