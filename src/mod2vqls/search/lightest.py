"""The lightest solution, classically.

Negative weights are turned positive by starting with their columns set. Of columns that are alike
only the lightest stays, and parts that share no column are searched apart, as their bounds add.
"""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from mod2vqls.decoding import Kinds, is_sparse
from mod2vqls.gf2.factorize import factorize
from mod2vqls.gf2.information.form import JUST_BELOW, solutions_of
from mod2vqls.gf2.matrix import Matrix, Sparse
from mod2vqls.inputs.weights import weight_of
from mod2vqls.optimum import Optimum
from mod2vqls.search.engine import costs, schedule
from mod2vqls.search.engine.bounds import Bounds
from mod2vqls.search.engine.conductor import NO_FORM, Conductor, lower_bound
from mod2vqls.search.engine.means import Means
from mod2vqls.search.engine.prover import Prover
from mod2vqls.search.engine.trees import WHOLE, Task
from mod2vqls.search.engine.turns import Player, Steps, take_turns
from mod2vqls.search.finders.beliefs import beliefs
from mod2vqls.search.finders.sets import information_sets
from mod2vqls.search.provers.clusters import Clusters
from mod2vqls.search.provers.combinations import CombinationProof
from mod2vqls.search.provers.rising import RisingProof
from mod2vqls.support.types import Bits, Floats, Indices

_GLANCE_PASSES, _GLANCE_NODES = 4, 20_000
"""Each a mean column higher. Together they take less than setting up the other searches."""
_SLOW_CLUSTERS = 10**6
"""Ones. Cluster growth then takes long to set up, so a first light answer comes before it."""
_SAMPLED_A_ROW = 100
"""Columns. So many cost little beside a long matrix, and all but surely reach every row."""


def search(matrix: Matrix, b: Bits, weights: Floats, means: Means) -> Optimum:
    x, conductor = (weights < 0).astype(np.uint8), Conductor(means)
    floor, left = weight_of(x, weights), b ^ matrix.image(x)
    parts: list[_Part] | None = None
    with conductor.running():
        if (glanced := _at_a_glance(matrix, left, np.abs(weights))) is not None:
            x, parts = x ^ glanced, []
        elif isinstance(split := _split(matrix, left, weights, means), list):
            _take_turns(parts := split, floor, conductor)
        else:
            return _refuted(matrix, b, weights, split, conductor)
    if parts is None:
        return conductor.optimum(None, math.inf, floor)
    for part in parts:
        x[part.columns] ^= part.bounds.x
    weight, gap = _weighed(matrix, b, weights, x), sum(part.bounds.gap for part in parts)
    unsuited = any(part.unsuited and not part.bounds.proved for part in parts)
    return conductor.optimum(x, weight, lower_bound(weight, gap), [NO_FORM] * unsuited)


def _split(matrix: Matrix, b: Bits, weights: Floats, means: Means) -> "list[_Part] | Bits":
    """The parts or, if there is no solution, a certificate."""
    kinds = Kinds(matrix.sparse())
    prices = kinds.prices(weights[None])
    nodes = np.flatnonzero(prices.weights[0] < np.inf)
    by_column, columns = kinds.by_kind.take(nodes), prices.columns[0, nodes]
    reduced, sizes = by_column.transposed(), prices.weights[0, nodes]
    factors = factorize(reduced, "a Decoder needs no such room", progress=means.progress)
    if not np.array_equal(reduced.image(x := factors.solve_one(b)), b):
        return factors.certificate(b)
    parts = []
    for rows, cols in _components(reduced, by_column, b):
        own = by_column.take(cols)
        part = Sparse(own.indptr, np.searchsorted(rows, own.indices), len(rows)).transposed()
        parts.append(_Part(part, b[rows], sizes[cols], x[cols], columns[cols], means))
    return parts


def _at_a_glance(matrix: Matrix, b: Bits, weights: Floats) -> Bits | None:
    """The lightest solution, if a few small passes prove one: most syndromes need no more."""
    if not (
        b.any()
        and is_sparse(matrix)
        and 0 < weights.min(initial=np.inf) <= weights.max(initial=0) < np.inf
    ):
        return None
    clusters, nodes = Clusters(matrix.sparse(), b, weights), _GLANCE_NODES
    for limit in clusters.first_bound + weights.mean() * np.arange(1, _GLANCE_PASSES + 1):
        rest, found, visited = clusters.search(Task(0, WHOLE, (len(b),), limit, nodes))
        if rest is not None or found is not None:
            return found if rest is None else None
        nodes -= visited
    return None


def _weighed(matrix: Matrix, b: Bits, weights: Floats, x: Bits) -> float:
    if not np.array_equal(matrix.image(x), b):
        raise RuntimeError("a computed solution failed its check")
    return weight_of(x, weights)


def _refuted(matrix: Matrix, b: Bits, weights: Floats, y: Bits, conductor: Conductor) -> Optimum:
    rest, left = (
        matrix.columns(np.isfinite(weights)),
        matrix.image((weights == -np.inf).view(np.uint8)),
    )
    if not rest.refuted_by(y, b ^ left):
        raise RuntimeError("a computed certificate failed its check")
    pinned = ["the certificate holds once the barred and required unknowns are put in"]
    notes = [] if matrix.refuted_by(y, b) else pinned
    return conductor.optimum(None, math.inf, math.inf, notes, y)


def _components(matrix: Sparse, by_column: Sparse, b: Bits) -> Iterator[tuple[Indices, Indices]]:
    """The rows and columns of each connected part in which b is not zero."""
    if b.any() and matrix.cols > (sample := _SAMPLED_A_ROW * matrix.rows):
        of_rows = by_column.head(sample).components()[sample:]
        if (of_rows == of_rows[0]).all():
            yield np.arange(matrix.rows), np.arange(matrix.cols)
            return
    labels = matrix.components()
    order = np.argsort(labels, kind="stable")
    for label in np.unique(labels[: matrix.rows][b == 1]):
        members = order[slice(*np.searchsorted(labels, [label, label + 1], sorter=order))]
        yield members[members < matrix.rows], members[members >= matrix.rows] - matrix.rows


def _take_turns(parts: list["_Part"], floor: float, conductor: Conductor) -> None:
    counted = {part: (part.bounds.weight, 0.0) for part in parts}
    weight, lower = floor + sum(part.bounds.weight for part in parts), floor
    for part, effort in take_turns(parts.copy()):
        (was, bound), counted[part] = counted[part], (part.bounds.weight, part.bounds.lower)
        weight, lower = weight + part.bounds.weight - was, lower + part.bounds.lower - bound
        if not part.ended and not conductor.goes_on(effort, weight, lower):
            return


class _Part(Player):
    def __init__(
        self, matrix: Sparse, b: Bits, weights: Floats, x: Bits, columns: Indices, means: Means
    ) -> None:
        self.columns = columns
        """Where its own stand in the caller's matrix."""
        self.bounds = Bounds(x, weights, partial(_weighed, matrix, b, weights))
        self.unsuited = not (is_sparse(matrix) or costs.form_fits(matrix.rows, matrix.cols))
        super().__init__(_steps(matrix, b, weights, self.bounds, means))


def _steps(matrix: Sparse, b: Bits, weights: Floats, bounds: Bounds, means: Means) -> Steps:
    finders, provers = list[Steps](), list[Prover]()
    fits = costs.form_fits(matrix.rows, matrix.cols)
    if is_sparse(matrix) or not fits:
        finders.append(beliefs(matrix, b, weights, bounds, means))
        yield next(finders[0])
    if fits and (form := solutions_of(matrix, b, np.argsort(weights, kind="stable"))):
        bounds.use_parity(form)
        finders.append(information_sets(form, weights, bounds, means))
        provers.append(CombinationProof(form, weights, bounds, means))
        if matrix.nonzeros > _SLOW_CLUSTERS:
            yield next(finders[-1])
    clusters = Clusters(matrix, b, weights)
    bounds.at_least(clusters.first_bound * JUST_BELOW)
    provers.append(RisingProof(clusters, matrix, weights, bounds, means))
    yield costs.SETTING_UP_A_PART
    yield from schedule.steps(bounds, finders, provers, means.budget)
