"""The nearest x of short equations: a quick anneal, and then one over all that is left."""

import math
from functools import partial
from itertools import count

from mod2vqls.gf2.matrix import Sparse
from mod2vqls.search.engine import costs
from mod2vqls.search.engine.bounds import Keeper
from mod2vqls.search.engine.means import Means
from mod2vqls.search.engine.turns import Steps
from mod2vqls.search.finders.replicas import Landscape, Population
from mod2vqls.search.finders.sets import LONGEST_STEP
from mod2vqls.support.types import Bits, Floats

_QUICK_SWEEPS, _QUICK_STEPS, _LONGER = 200, 20, 4
"""The first anneal settles an easy system. With no end to the budget, each is so much longer."""
_CULLS, _SWEEPS_A_CULL = 150, 8
"""In an anneal, and what one costs."""
_COLD_AT, _LEAST_LEFT = 0.97, 0.05
"""An anneal ends a little before the budget, and sizes its last steps by this share of itself."""
_FROZEN, _GLASSY, _ORDERED, _HASTE = 0.09, 0.21, 0.5, 12
"""Glassy systems freeze between 0.3 and 0.1, and ordered ones in the 0.5 above, through which it
hurries by this power. Tuned on max-cut and random 3-XOR and 5-XOR."""
_QUENCH_SWEEPS = 6
"""At the end, with no heat, down to a local minimum."""


def annealing(matrix: Sparse, b: Bits, weights: Floats, keeper: Keeper, means: Means) -> Steps:
    landscape, budget = Landscape(matrix, b, weights), means.budget
    each = costs.sweep(matrix.cols, landscape.entries)
    for run in count():
        streams = means.streams if run else 1
        populations = [Population(landscape, means.new_seed()) for _ in range(streams)]
        start, cooled, swept, culls = budget.used, 0.0, 0, 0
        while cooled < 1:
            if run and budget.effort_left < math.inf:
                cooled = (budget.used - start) / (1 - start) / _COLD_AT
                whole = budget.effort_left / max(_LEAST_LEFT, 1 - cooled) / each / streams
            else:
                cooled = swept / (whole := _QUICK_SWEEPS * _LONGER**run)
            sweeps = math.ceil(min(whole / (_CULLS if run else _QUICK_STEPS), LONGEST_STEP / each))
            cull = int(cooled * _CULLS) > culls
            swept, culls = swept + sweeps, max(culls, int(cooled * _CULLS))
            for x in means.threads.each(partial(_cool, 1 - cooled, sweeps, cull), populations):
                keeper.offer(x)
            yield (sweeps + _SWEEPS_A_CULL * cull) * each * streams


def _cool(left: float, sweeps: int, cull: bool, population: Population) -> Bits | None:
    """Returns the best replica, when it has been weighed."""
    if left <= 0:
        population.sweep(0, _QUENCH_SWEEPS)
    else:
        population.sweep(_FROZEN + _GLASSY * left + _ORDERED * left**_HASTE, sweeps)
    return population.cull() if cull or left <= 0 else None
