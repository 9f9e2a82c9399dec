"""Descent on the local cost, with the whole gradient read from one batch of shots.

The cost is the weighted share of violated equations, and it is linear in each z_j = cos(theta_j).
In a shot, equation i asks for x_j = 0 if its residual r_i equals x_j, and for x_j = 1 if not; the
weighted mean of those votes is the slope. An equation's weight grows while it stays violated,
which is what frees the descent from local minima.
"""

import numpy as np

from mod2vqls.methods.quantum.objective import Objective
from mod2vqls.support.types import Floats

# Tuned on planted 3-XORSAT. Near 0.7 equations an unknown, weights that fade slowly matter most.
_STEP = 3.0
_MOMENTUM = 0.4
_GROWTH = 2.0
_DECAY = 0.9995


def descend(objective: Objective, start: Floats) -> None:
    run, cost, matrix = objective.run, objective.cost, objective.template.matrix.sparse()
    rows, cols = matrix.row_of_each(), matrix.indices
    z, velocity = np.cos(start), np.zeros(matrix.cols)
    # At the poles the descent can cycle, so a shot still flips a bit, and more in a small system.
    edge = 1 - 2 * min(0.25, max(1 / matrix.cols, 64 / matrix.cols**2))
    cost.weights = np.ones(matrix.rows)
    # With b = 0 the slope leads to the zero vector, so one unknown is held at 1.
    held = run.rng.integers(matrix.cols, size=int(run.goal.bars_zero))
    while True:
        z[held] = -1
        objective(np.arccos(z))
        readout = objective.latest
        if readout is None:  # No shot was valid.
            continue
        residuals, weights = cost.violations(readout), cost.weights[rows]
        for_one = np.bitwise_count(residuals[rows] ^ readout.block[cols]).sum(axis=1)
        votes = np.bincount(cols, weights * (1 - 2 * for_one / readout.shots), matrix.cols)
        velocity = _MOMENTUM * velocity + votes / np.bincount(cols, weights, matrix.cols).clip(1)
        z = np.clip(z + _STEP * velocity, -edge, edge)
        violated = np.bitwise_count(residuals).sum(axis=1) / readout.shots
        cost.weights = 1 + _DECAY * (cost.weights - 1) + _GROWTH * violated
