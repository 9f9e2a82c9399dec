"""How often the variational `lightest` reaches a planted weight, with its defaults.

These are counts, so the machine does not matter. `light_ansatz.py 100` takes 100 systems a kind.
"""

from _common import fresh_rng, report  # isort: skip

import sys

import numpy as np

import mod2vqls as mv
from mod2vqls.study.instances import dense, image, light


def gross_checks():
    """One side's checks of the [[144, 12, 12]] bivariate bicycle code."""

    def shifts(*powers):
        across, down = np.eye(12, dtype=np.uint8), np.eye(6, dtype=np.uint8)
        return sum(np.kron(np.roll(across, i, 1), np.roll(down, j, 1)) for i, j in powers)

    return np.hstack([shifts((3, 0), (0, 1), (0, 2)), shifts((0, 3), (1, 0), (2, 0))])


KINDS = {
    "dense 24 x 48": (lambda rng: dense(rng, 24, 48)[0], 5),
    "dense 48 x 96": (lambda rng: dense(rng, 48, 96)[0], 8),
    "[[144, 12, 12]] checks": (lambda _: gross_checks(), 8),
}


def executions_to_reach(rng, A, weight):
    b = image(A, light(rng, A.shape[1], weight))
    optimum = mv.lightest(A, b, method="variational", seed=rng)
    assert optimum.executions <= 2000 and optimum.shots <= 2000 * 256
    assert np.array_equal(image(A, optimum.x), b)
    return next((execution for execution, found in optimum.improvements if found <= weight), None)


if __name__ == "__main__":
    generator, systems = fresh_rng(), int(sys.argv[1]) if sys.argv[1:] else 20
    for name, (make, planted) in KINDS.items():
        runs = [executions_to_reach(generator, make(generator), planted) for _ in range(systems)]
        won = [executions for executions in runs if executions is not None]
        measured = f"{len(won)} of {systems}, after a median of {np.median(won):.0f} executions"
        report(f"{name}, weight {planted}", measured, "18 of 20", len(won) >= 0.9 * systems)
