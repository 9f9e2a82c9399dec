"""The sweep: n + 1 exact evaluations for any consistent system.

The chance of success is linear in each p_j = sin^2(theta_j / 2). From p_j = 1/2, one evaluation at
p_j = 0 therefore gives the value at p_j = 1 too, and the better end is never worse than the middle.
"""

import math

import numpy as np

from mod2vqls.circuits.trial import Trial
from mod2vqls.gf2.bits import filled
from mod2vqls.methods.quantum.objective import Finished, Objective
from mod2vqls.running.run import Final

_ROUNDING = 1e-9


def sweep(objective: Objective, *, at_random: bool) -> None:
    """Fix one qubit an evaluation. `at_random` draws each end by its odds: a uniform solution."""
    run, cols = objective.run, objective.template.matrix.cols
    angles = np.full(cols, math.pi / 2)
    middle = objective.log2_success(angles)
    if middle == -math.inf:
        run.notes.append("no point has any chance of success; the method adaptive can say why")
        raise Finished
    for j in range(cols):
        angles[j] = 0
        at_zero = objective.log2_success(angles)
        share = math.exp2(at_zero - middle) / 2
        if share > 1 - _ROUNDING or share >= (run.rng.random() if at_random else 0.5) > 0:
            middle = at_zero
        else:
            angles[j] = math.pi
            middle += math.log2(2 * (1 - share))
    # The state is now a basis state: every shot would read the same x.
    run.final, run.parameters = Final(Trial(objective.template, angles), None, cols), angles
    if run.findings.offer(filled((angles > 0).astype(np.uint8), 1), 1):
        run.converged = True
    if run.findings.complete:
        raise Finished
