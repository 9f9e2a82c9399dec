"""Share a search's effort between finding lighter vectors and proving that there are none."""

import math
from collections.abc import Callable, Sequence
from itertools import count

from mod2vqls.search.engine import costs
from mod2vqls.search.engine.bounds import Bounds
from mod2vqls.search.engine.budget import Budget
from mod2vqls.search.engine.prover import Prover
from mod2vqls.search.engine.turns import Player, Steps, take_turns

_LEADER_SHARE = 12
"""Of the finder that last improved, against 1 for each other."""
_FRUITLESS, _PROOF_SHARE = 4, 8
"""Finding has stalled at so many times the effort of its last gain. Proving then gets this share,
and one more for each second of finding."""
_CASUAL_SHARE, _CASUAL_EFFORT = 0.2, 2e8
"""Unless a proof is asked for, it gets at most this share of the budget, and this effort."""
_FAR_APART, _FAR_SHARE = 3, 0.1
"""It gets a part of that while the weight is so many times the bound."""
_WITHIN_REACH, _GOAL_WITHIN_REACH = 10, 3
"""Times the effort left, since a prover's guess is rough: for its next bound, and for the goal."""
_LEAST_GROWTH, _FURTHEST = 2.5, 100
"""Of a proof's effort for each column more, over at most so many."""
_HOPELESS_SHARE = 0.3
"""Of a proof that will not reach the goal. Its bound is still worth reporting."""


def steps(
    bounds: Bounds,
    finders: Sequence[Steps],
    provers: Sequence[Prover],
    budget: Budget,
    goal: Callable[[], float] | None = None,
) -> Steps:
    """Work until the bounds meet. The prover that expects to raise the bound soonest goes next.

    If the weights count columns, `goal` gives the bound that is aimed at.
    """
    casual = min(_CASUAL_EFFORT, _CASUAL_SHARE * budget.effort_left)
    finding = Player(_finding(bounds, [*map(Player, finders)]))
    cost, cheapest, fruitful = math.inf, 0, 0.0
    proving = Player(provers[cheapest].work() for _ in count())

    def share(player: Player) -> float:
        if player is finding:
            return 1
        near = _FAR_APART * bounds.lower >= bounds.weight
        affordable = casual * (1 if near else _FAR_SHARE) - proving.spent
        if cost > (_WITHIN_REACH * budget.effort_left if budget.prove else affordable):
            return 0
        if goal is not None:
            further = min(_FURTHEST, max(0, goal() - bounds.lower - bounds.step))
            if cost * _LEAST_GROWTH**further >= _GOAL_WITHIN_REACH * budget.effort_left:
                return _HOPELESS_SHARE
        stalled = finding.spent >= _FRUITLESS * fruitful
        return _PROOF_SHARE + finding.spent / costs.A_SECOND if stalled else 1

    turns = take_turns([finding] * bool(finders) + [proving] * bool(provers), share)
    while not bounds.proved:
        cost, cheapest = min(((p.cost(), k) for k, p in enumerate(provers)), default=(cost, 0))
        before = bounds.weight
        if (turn := next(turns, None)) is None:
            return
        if turn[0] is finding and bounds.weight < before:
            fruitful = finding.spent
        yield turn[1]


def _finding(bounds: Bounds, finders: list[Player]) -> Steps:
    leader, before = None, bounds.weight

    def share(finder: Player) -> float:
        return _LEADER_SHARE if finder is leader else 1

    for finder, effort in take_turns(finders, share):
        leader = finder if bounds.weight < before else leader
        yield effort
        before = bounds.weight
