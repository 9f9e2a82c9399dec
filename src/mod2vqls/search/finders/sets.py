"""Light vectors of any form, by walks of information sets."""

from collections.abc import Callable
from operator import methodcaller

import numpy as np

from mod2vqls.gf2.information.form import Form
from mod2vqls.gf2.information.stern import Walk
from mod2vqls.search.engine.bounds import Keeper
from mod2vqls.search.engine.means import Means
from mod2vqls.search.engine.turns import Steps
from mod2vqls.support.types import Bits, Floats

FIRST_STEP, LONGEST_STEP = 1e5, 1.5e7
"""Of a finder's effort. An easy search ends after the first, and Ctrl-C waits for the longest."""
_LENGTHENING = 1.5
"""A step is then about a third of all so far, and so is the most that is wasted."""
_SHARED_FROM = 1e6
"""A shorter step is not worth waking a thread."""


def information_sets(
    form: Form,
    weights: Floats,
    keeper: Keeper,
    means: Means,
    *,
    lift: Callable[[Bits], Bits] = np.asarray,
    nonzero: bool = False,
) -> Steps:
    """`lift` turns one of the form's vectors into an answer."""
    walks, step = list[Walk](), FIRST_STEP
    while True:
        while len(walks) < (means.streams if step >= _SHARED_FROM else 1):
            walks.append(Walk(form, weights, means.new_seed(), nonzero=nonzero))
        outcomes = means.threads.each(methodcaller("advance", keeper.limit, step), walks)
        for found, _ in outcomes:
            keeper.offer(None if found is None else lift(found))
        yield sum(effort for _, effort in outcomes)
        step = min(_LENGTHENING * step, LONGEST_STEP)
