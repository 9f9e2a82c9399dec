"""The plain constructions and the searches of a contest, on a chip."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment, quadratic_assignment

from mod2vqls.circuits.synthesis.effort import ALLOWANCES, Contest
from mod2vqls.circuits.synthesis.route import Route
from mod2vqls.circuits.synthesis.routing.block import MOST_WORK, route
from mod2vqls.circuits.synthesis.routing.chip import Chip
from mod2vqls.circuits.synthesis.routing.region import Elimination, Region, compact_region
from mod2vqls.circuits.synthesis.routing.square import square_on_chip
from mod2vqls.support.types import Bits, Indices

_RATIOS = 1.6, 4.0, 2.5
"""How much more each qubit counts than the last. A grid likes a low ratio, and a line a high."""
_SCOUTS, _FINALISTS = 12, 2
"""The order of the qubits matters more than the beam's width, so many get a narrow search."""
_NARROW, _WIDE = 30, 4
"""The fractions of the allowance's width that scouts and finalists get."""
_ROUTES_FOR_DEPTH = 3
"""The router knows no depth, so the shallowest of several routes is taken."""


class _Plan(NamedTuple):
    order: Indices
    """The region's qubits, as `Elimination` numbers them."""
    inputs: Indices
    outputs: Indices
    """The column and the row of M that each of the region's qubits holds."""
    ratio: float


def fits(found: Route, chip: Chip) -> bool:
    arcs = set(zip(chip.names[chip.tail].tolist(), chip.names[chip.head].tolist(), strict=True))
    return arcs.issuperset(found.cnots) and max(found.ends, default=0) <= chip.names.max()


def plain_square(M: Bits, chip: Chip) -> Route:
    region, own = compact_region(chip, len(M)), np.arange(len(M))
    plan = _Plan(region.in_order(np.random.default_rng(0)), own, own, 0)
    return _solved(M, region, plan, 0)


def plain_block(A: Bits, chip: Chip) -> Route:
    (m, n), whole = A.shape, np.eye(sum(A.shape), dtype=np.uint8)
    whole[n : n + m, :n] = A
    found = plain_square(whole, chip)
    return found._replace(starts=found.starts[:n])


def search_block(
    contest: Contest, A: Bits, chip: Chip, finish: Callable[[Route], Route] | None = None
) -> None:
    work, _, tries = contest.allowance
    most = min(MOST_WORK, MOST_WORK * work // ALLOWANCES["balanced"].work)
    for _ in range(tries * (_ROUTES_FOR_DEPTH if contest.for_depth else 1) * bool(A.any())):
        found = route(A, chip, 0, contest.rng, most, contest.stage("routing"))
        if found is not None:
            contest.offer(found if finish is None else finish(found))


def search_square(contest: Contest, M: Bits, chip: Chip, *, relabel: bool, pinned: bool) -> None:
    (_, widest, tries), region = contest.allowance, compact_region(chip, len(M))
    placements, tick = _placements(M, region, relabel, pinned), contest.stage("routing")
    scouts = _SCOUTS * tries if widest >= _NARROW * _WIDE else len(placements)
    ranked: list[tuple[tuple[int, int], _Plan]] = []
    for k in range(scouts):
        tick(k / (2 * scouts))
        ratio = _RATIOS[k // len(placements) % len(_RATIOS)]
        plan = _Plan(region.in_order(contest.rng), *placements[k % len(placements)], ratio)
        contest.offer(_solved(M, region, plan, 0))
        ranked.append(
            (contest.offer(_solved(M, region, plan, max(_NARROW, widest // _NARROW))), plan)
        )
    ranked.sort(key=lambda pair: pair[0])
    for k, (_, plan) in enumerate(ranked[: _FINALISTS * (widest > _NARROW * _WIDE)]):
        tick((1 + k / _FINALISTS) / 2)
        contest.offer(_solved(M, region, plan, widest // _WIDE))


def _placements(
    M: Bits, region: Region, relabel: bool, pinned: bool
) -> list[tuple[Indices, Indices]]:
    """The values in the device's order, and with those that meet placed near each other."""
    own, far = np.arange(len(M)), region.distances
    inputs = [own]
    if not pinned:
        options = {"rng": np.random.default_rng(0)}
        inputs.append(quadratic_assignment(far, (M | M.T).astype(float), options=options).col_ind)
    placements = [(held, held) for held in inputs]
    if relabel:
        placements += [(held, linear_sum_assignment(far @ M[:, held].T)[1]) for held in inputs]
    return placements


def _solved(M: Bits, region: Region, plan: _Plan, width: int) -> Route:
    """A width of 0 is the elimination alone."""
    inputs, outputs = plan.inputs[plan.order], plan.outputs[plan.order]
    placed, coupled = M[np.ix_(outputs, inputs)], region.coupled[np.ix_(plan.order, plan.order)]
    if width:
        cnots = square_on_chip(placed, coupled, width, plan.ratio).cnots
    else:
        cnots = Elimination(placed, coupled).finish().cnots
    found = Route(np.argsort(inputs).tolist(), cnots, np.argsort(outputs).tolist())
    return found.renamed([region.names[qubit] for qubit in plan.order])
