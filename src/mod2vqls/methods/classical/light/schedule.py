"""Share a search's effort between finding lighter vectors and proving that there are none."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Protocol

from mod2vqls.methods.classical.light.bounds import Bounds
from mod2vqls.methods.classical.light.budget import Budget

_CASUAL_PROOF = 0.2
"""Unless a proof is asked for, it gets at most this share of the budget,"""
_CASUAL_EFFORT = 2e8
"""and at most this effort: a tenth of both while the bounds are far apart."""
_LEADER_SHARE = 12
_LEAST_GROWTH = 2.5
"""Of a proof's effort, for each column more."""


class Finder(Protocol):
    def work(self) -> float:
        """Offer what a short step finds, and return its effort."""


class Prover(Finder, Protocol):
    def cost(self) -> float:
        """A guess at the effort until it next raises the lower bound."""


def steps(
    bounds: Bounds,
    finders: Sequence[Finder],
    provers: Sequence[Prover],
    budget: Budget,
    goal: Callable[[], float] | None = None,
) -> Iterator[float]:
    """Work until the bounds meet, and yield each step's effort.

    The finder that last improved gets most of the finders' effort. Proving gets as much as finding
    until that has long been fruitless, and then more, if its next bound is within reach. If the
    weights count columns, `goal` gives the bound that is aimed at: one out of reach gets little.
    """
    spent, leader, fruitful, proving = [0.0] * len(finders), -1, 0.0, 0.0
    casual = min(_CASUAL_EFFORT, _CASUAL_PROOF * budget.effort_left)
    while not bounds.proved:
        cost, prover = min(((p.cost(), k) for k, p in enumerate(provers)), default=(math.inf, -1))
        share = 1 if sum(spent) < 4 * fruitful else 8 + sum(spent) / 1e9
        if goal is not None:
            further = min(100, max(0, goal() - bounds.lower - bounds.step))
            share = share if cost * _LEAST_GROWTH**further < 3 * budget.effort_left else 0.3
        affordable = casual / (1 if 3 * bounds.lower >= bounds.weight else 10) - proving
        if finders and cost > (10 * budget.effort_left if budget.prove else affordable):
            share = 0
        if provers and (not finders or proving < share * sum(spent)):
            effort = provers[prover].work()
            proving += effort
        elif finders:
            turn = min(
                range(len(spent)), key=lambda k: spent[k] / (_LEADER_SHARE if k == leader else 1)
            )
            before, effort = bounds.weight, finders[turn].work()
            spent[turn] += effort
            if bounds.weight < before:
                leader, fruitful = turn, sum(spent)
        else:
            return
        yield effort
