"""The x that violates the least weight of equations, classically.

An equation of negative weight is the opposite equation with a positive one. Annealing serves short
equations, information sets serve few wrong ones, and a transform serves few unknowns.
"""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from mod2vqls.errors import InputError
from mod2vqls.gf2.factors import Factors
from mod2vqls.gf2.light import transform
from mod2vqls.gf2.light.annealing import LONGEST_EQUATION
from mod2vqls.gf2.light.form import residues_of
from mod2vqls.gf2.matrix import Matrix
from mod2vqls.inputs.weights import weight_of
from mod2vqls.methods.classical.factorize import factorize
from mod2vqls.methods.classical.light import schedule
from mod2vqls.methods.classical.light.bounds import Bounds
from mod2vqls.methods.classical.light.budget import Budget, lower_bound
from mod2vqls.methods.classical.light.finders import Annealing, InformationSets, form_fits
from mod2vqls.methods.classical.light.provers import CombinationProof, TransformProof
from mod2vqls.optimum import Optimum
from mod2vqls.support.types import Bits, Floats

_ELIMINATION_SECONDS = 5.0
_WIDEST_RANGE = 1e7
"""Of the weights, past which a transform's rounding could hide the lightest ones."""


def search(matrix: Matrix, b: Bits, weights: Floats, budget: Budget) -> Optimum:
    kept = np.flatnonzero((weights != 0) & (matrix.row_weights > 0))
    rows, wanted, sizes = matrix.take(kept), (b ^ (weights < 0))[kept], np.abs(weights[kept])
    zero = np.zeros(matrix.cols, np.uint8)
    bounds = Bounds(zero, sizes, lambda x: weight_of(rows.image(x) ^ wanted, sizes))
    floor = weight_of(b, weights) - bounds.weight
    with budget.running():
        for effort in _steps(rows, wanted, sizes, bounds, budget) if bounds.weight else ():
            if not budget.spend(effort, floor + bounds.weight, floor + bounds.lower):
                break
    weight = weight_of(matrix.image(bounds.x) ^ b, weights)
    return budget.optimum(bounds.x, weight, lower_bound(weight, bounds.gap))


def _steps(
    matrix: Matrix, b: Bits, weights: Floats, bounds: Bounds, budget: Budget
) -> Iterator[float]:
    finders: list[schedule.Finder] = []
    provers: list[schedule.Prover] = []
    if 2 * np.count_nonzero(matrix.row_weights <= LONGEST_EQUATION) >= matrix.rows:
        finders.append(Annealing(matrix.sparse(), b, weights, bounds, budget))
    if (factors := _factors(matrix, budget, optional=bool(finders))) is not None:
        bounds.offer(x := factors.solve_one(b))
        if np.array_equal(matrix.image(x), b):
            return
        bounds.at_least(float(weights.min()))
        if (exhaustive := _transform(matrix, b, weights, factors, bounds, budget)) is not None:
            provers.append(exhaustive)
            budget.prove |= exhaustive.cost() < 0.8 * budget.effort_left
    if factors is not None and (not finders or _worth_a_form(factors.rank, matrix.rows, budget)):

        def lift(violated: Bits) -> Bits:
            return factors.solve_one(b ^ violated)

        order = np.lexsort((budget.rng.random(matrix.rows), -weights))
        form = residues_of(matrix, b, order)
        bounds.use_parity(form)
        finders.insert(0, InformationSets(form, weights, bounds, budget, lift=lift))
        provers.append(CombinationProof(form, weights, bounds, budget, lift=lift))
    yield from schedule.steps(bounds, finders, provers, budget)


def _factors(matrix: Matrix, budget: Budget, *, optional: bool) -> Factors | None:
    """None if elimination would crowd out an annealer that can do without it."""
    advice = "only short equations can be searched without it"
    if not optional:
        return factorize(matrix, advice, progress=budget.progress)
    seconds = max(_ELIMINATION_SECONDS / 10, min(_ELIMINATION_SECONDS, budget.effort_left / 4e9))
    with suppress(InputError):
        return factorize(matrix, advice, most_seconds=seconds, progress=budget.progress)
    return None


def _worth_a_form(rank: int, rows: int, budget: Budget) -> bool:
    """Beside an annealer, making it may take a fifth of what is left."""
    return form_fits(rank, rows) and rank * rows * (2 + rank / 1000) < budget.effort_left / 5


def _transform(
    matrix: Matrix, b: Bits, weights: Floats, factors: Factors, bounds: Bounds, budget: Budget
) -> TransformProof | None:
    if factors.rank > transform.MOST_UNKNOWNS or weights.sum() > _WIDEST_RANGE * weights.min():
        return None
    used = np.zeros(matrix.cols, np.bool_)
    used[factors.pivot_columns()] = True

    def lift(values: Bits) -> Bits:
        x = np.zeros(matrix.cols, np.uint8)
        x[used] = values
        return x

    return TransformProof(
        transform.Transform(matrix.columns(used), b, weights), bounds, budget, lift
    )
