"""The x that violates the least weight of equations, classically.

An equation of negative weight is the opposite equation with a positive one. Annealing serves short
equations, information sets serve few wrong ones, and a transform serves few unknowns.
"""

from contextlib import suppress

import numpy as np

from mod2vqls.errors import InputError
from mod2vqls.gf2.factorize import factorize
from mod2vqls.gf2.factors import Factors
from mod2vqls.gf2.information.form import residues_of
from mod2vqls.gf2.matrix import Matrix
from mod2vqls.inputs.weights import weight_of
from mod2vqls.optimum import Optimum
from mod2vqls.search.engine import costs, schedule
from mod2vqls.search.engine.bounds import Bounds
from mod2vqls.search.engine.conductor import Conductor, lower_bound
from mod2vqls.search.engine.means import Means
from mod2vqls.search.engine.prover import Prover
from mod2vqls.search.engine.turns import Steps
from mod2vqls.search.finders.annealing import annealing
from mod2vqls.search.finders.replicas import LONGEST_EQUATION
from mod2vqls.search.finders.sets import information_sets
from mod2vqls.search.provers.combinations import CombinationProof
from mod2vqls.search.provers.transform import MOST_UNKNOWNS, Transform, TransformProof
from mod2vqls.support.types import Bits, Floats

_ELIMINATION_SHARE, _FORM_SHARE = 0.25, 0.2
"""Of what is left, beside an annealer that could do without them."""
_ELIMINATION_SECONDS = 0.5, 5.0
"""The least and the most for it: a solution that it finds ends the search."""
_SURE_SHARE = 0.8
"""A transform that takes no more of what is left is run, since its cost is known."""
_WIDEST_RANGE = 1e7
"""Of the weights, past which a transform's rounding could hide the lightest ones."""


def search(matrix: Matrix, b: Bits, weights: Floats, means: Means) -> Optimum:
    kept = np.flatnonzero((weights != 0) & (matrix.row_weights > 0))
    rows, wanted, sizes = matrix.take(kept), (b ^ (weights < 0))[kept], np.abs(weights[kept])
    zero = np.zeros(matrix.cols, np.uint8)
    bounds = Bounds(zero, sizes, lambda x: weight_of(rows.image(x) ^ wanted, sizes))
    floor = weight_of(b, weights) - bounds.weight
    conductor = Conductor(means)
    with conductor.running():
        for effort in _steps(rows, wanted, sizes, bounds, means) if bounds.weight else ():
            if not conductor.goes_on(effort, floor + bounds.weight, floor + bounds.lower):
                break
    weight = weight_of(matrix.image(bounds.x) ^ b, weights)
    return conductor.optimum(bounds.x, weight, lower_bound(weight, bounds.gap))


def _steps(matrix: Matrix, b: Bits, weights: Floats, bounds: Bounds, means: Means) -> Steps:
    finders, provers, budget = list[Steps](), list[Prover](), means.budget
    if 2 * np.count_nonzero(matrix.row_weights <= LONGEST_EQUATION) >= matrix.rows:
        finders.append(annealing(matrix.sparse(), b, weights, bounds, means))
    if (factors := _factors(matrix, means, optional=bool(finders))) is not None:
        bounds.offer(x := factors.solve_one(b))
        if np.array_equal(matrix.image(x), b):
            return
        bounds.at_least(float(weights.min()))
        if (exhaustive := _transform(matrix, b, weights, factors, bounds, means)) is not None:
            provers.append(exhaustive)
            budget.prove |= exhaustive.cost() < _SURE_SHARE * budget.effort_left
    if factors is not None and (not finders or _worth_a_form(factors.rank, matrix.rows, means)):

        def lift(violated: Bits) -> Bits:
            return factors.solve_one(b ^ violated)

        order = np.lexsort((means.rng.random(matrix.rows), -weights))
        form = residues_of(matrix, b, order)
        bounds.use_parity(form)
        finders.insert(0, information_sets(form, weights, bounds, means, lift=lift))
        provers.append(CombinationProof(form, weights, bounds, means, lift=lift))
    yield from schedule.steps(bounds, finders, provers, budget)


def _factors(matrix: Matrix, means: Means, *, optional: bool) -> Factors | None:
    """None if elimination would crowd out an annealer that can do without it."""
    advice = "only short equations can be searched without it"
    if not optional:
        return factorize(matrix, advice, progress=means.progress)
    seconds = float(
        np.clip(
            _ELIMINATION_SHARE * means.budget.effort_left / costs.A_SECOND, *_ELIMINATION_SECONDS
        )
    )
    with suppress(InputError):
        return factorize(matrix, advice, most_seconds=seconds, progress=means.progress)
    return None


def _worth_a_form(rank: int, rows: int, means: Means) -> bool:
    return (
        costs.form_fits(rank, rows)
        and costs.form(rank, rows) < _FORM_SHARE * means.budget.effort_left
    )


def _transform(
    matrix: Matrix, b: Bits, weights: Floats, factors: Factors, bounds: Bounds, means: Means
) -> TransformProof | None:
    if factors.rank > MOST_UNKNOWNS or weights.sum() > _WIDEST_RANGE * weights.min():
        return None
    used = np.zeros(matrix.cols, np.bool_)
    used[factors.pivot_columns()] = True

    def lift(values: Bits) -> Bits:
        x = np.zeros(matrix.cols, np.uint8)
        x[used] = values
        return x

    return TransformProof(Transform(matrix.columns(used), b, weights), bounds, means, lift)
