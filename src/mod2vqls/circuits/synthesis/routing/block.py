"""Route the block: try several placements with a narrow search, and the best with wider ones."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mod2vqls.circuits.synthesis.route import Route, block_values
from mod2vqls.circuits.synthesis.routing.chip import Chip
from mod2vqls.circuits.synthesis.routing.line import find_line, gather
from mod2vqls.circuits.synthesis.routing.placement import place_bits
from mod2vqls.circuits.synthesis.routing.undoing import Attempt, undo
from mod2vqls.support.types import Bits, Indices

MOST_WORK = 250_000_000
_WORK_A_SQUARED_ONE = 40_000
"""The effort, in steps of `spread`, grows with the square of the number of ones up to the most."""
_KNEES = 6.0, 12.0, 4.0, 30.0
"""A low knee suits a dense matrix, and a high one a sparse."""
_NARROW, _WIDEST = 6, 256
_MANY_ONES = 400
_MOST_ATTEMPTS = 16
_FINALISTS = 3
_PULL = 0.5


class _Found(NamedTuple):
    price: float
    route: Route | None
    attempt: Attempt
    work: int


def route(
    A: Bits,
    chip: Chip,
    bricks: float = 0,
    rng: np.random.Generator | None = None,
    work: int = MOST_WORK,
    tick: Callable[[float], None] = lambda _: None,
) -> Route | None:
    """The cheapest route found, or None. It depends on the arguments alone.

    `bricks` is how many gates the ansatz has between each input and the next. If it has any, the
    inputs start on a path. `tick` hears the share of the work that is done.
    """
    if sum(A.shape) > len(chip.names):
        return None
    rng, pull = rng or np.random.default_rng(0), _PULL if bricks else 0.0
    budget = min(work, _WORK_A_SQUARED_ONE * int(A.sum()) ** 2)
    placing, spent, found = budget // 30, 0, list[_Found]()
    # One attempt is always made, so a block that would overrun the budget gets the narrowest.
    narrow = max(1, min(_NARROW, _NARROW * _MANY_ONES // (1 + int(A.sum()))))
    while not found or (spent < budget // 2 and len(found) < _MOST_ATTEMPTS):
        tick(spent / (budget + 1))
        place = place_bits(A, chip, pull, placing, rng)
        attempt = Attempt(place, _KNEES[len(found) % len(_KNEES)], pull)
        found.append(_search(A, chip, attempt, bricks, narrow, rng))
        spent += placing + found[-1].work
    finalists = sorted(found, key=lambda one: one.price)[:_FINALISTS]
    for finalist in finalists:
        width = min(_WIDEST, narrow * (budget - spent) // (len(finalists) * finalist.work))
        if width > narrow:
            found.append(_search(A, chip, finalist.attempt, bricks, width, rng))
    best = min(found, key=lambda one: one.price).route
    if best is not None and best.values() != block_values(A):
        raise RuntimeError("the routed block does not compute Ax; please report this")
    return best


def _search(
    A: Bits, chip: Chip, attempt: Attempt, bricks: float, width: int, rng: np.random.Generator
) -> _Found:
    if (undoing := undo(A, chip, attempt, width, rng)) is None:
        return _Found(np.inf, None, attempt, MOST_WORK // _MOST_ATTEMPTS)
    cnots, starts, price = undoing.cnots, undoing.homes, chip.reading[attempt.place].sum()
    if bricks:
        if (line := find_line(chip, starts, bricks)) is None:
            return _Found(np.inf, None, attempt, undoing.work)
        cnots, starts, price = cnots + gather(chip, starts, line[0]), line[0], price + line[1]
    pairs: Indices = np.array(cnots, np.int64).reshape(-1, 2)[::-1]
    size = len(chip.names)
    arcs = np.searchsorted(chip.tail * size + chip.head, pairs[:, 0] * size + pairs[:, 1])
    names = chip.names
    gates = [(control, target) for control, target in names[pairs].tolist()]
    found = Route(names[starts].tolist(), gates, names[attempt.place].tolist())
    return _Found(price + chip.price[arcs].sum(), found, attempt, undoing.work)
