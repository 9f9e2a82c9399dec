"""The lightest solution, classically.

Negative weights are turned positive by starting with their columns set. Of columns that are alike
only the lightest stays, and parts that share no column are searched apart, as their bounds add.
"""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from mod2vqls.gf2.decoding.kinds import Kinds
from mod2vqls.gf2.light.clusters import Clusters
from mod2vqls.gf2.light.form import solutions_of
from mod2vqls.gf2.light.trees import WHOLE, Task
from mod2vqls.gf2.matrix import Matrix, Sparse
from mod2vqls.inputs.weights import weight_of
from mod2vqls.methods.classical.factorize import factorize
from mod2vqls.methods.classical.light import schedule
from mod2vqls.methods.classical.light.bounds import Bounds
from mod2vqls.methods.classical.light.budget import Budget, lower_bound
from mod2vqls.methods.classical.light.finders import (
    NO_FORM,
    Beliefs,
    InformationSets,
    form_fits,
    is_sparse,
)
from mod2vqls.methods.classical.light.provers import ClusterProof, CombinationProof
from mod2vqls.optimum import Optimum
from mod2vqls.support.types import Bits, Floats, Indices

_SETTING_UP = 2e5
_GLANCE_NODES = 20_000
_SLOW_CLUSTERS = 10**6
"""Ones. Cluster growth then takes long to set up, so a first light answer comes before it."""
_SAMPLED_A_ROW = 100
"""Columns. So many cost little beside a long matrix, and all but surely reach every row."""


def search(matrix: Matrix, b: Bits, weights: Floats, budget: Budget) -> Optimum:
    start = (weights < 0).astype(np.uint8)
    floor, left = weight_of(start, weights), b ^ matrix.image(start)
    parts: list[_Part] | None = None
    with budget.running():
        if (x := _at_a_glance(matrix, left, np.abs(weights))) is not None:
            return _checked(matrix, b, weights, start ^ x, 0, budget)
        kinds = Kinds(matrix.sparse())
        prices = kinds.prices(weights[None])
        nodes = np.flatnonzero(prices.weights[0] < np.inf)
        by_column, columns = kinds.by_kind.take(nodes), prices.columns[0, nodes]
        reduced = by_column.transposed()
        factors = factorize(reduced, "a Decoder needs no such room", progress=budget.progress)
        if not np.array_equal(reduced.image(x := factors.solve_one(left)), left):
            return _refuted(matrix, b, weights, factors.certificate(left), budget)
        parts = [
            _Part(
                by_column, rows, cols, left, prices.weights[0, nodes[cols]], x[cols], columns[cols]
            )
            for rows, cols in _components(reduced, by_column, left)
        ]
        _take_turns(parts, floor, budget)
    if parts is None:
        return budget.optimum(None, math.inf, floor)
    for part in parts:
        start[part.columns] ^= part.bounds.x
    found = _checked(matrix, b, weights, start, sum(part.bounds.gap for part in parts), budget)
    unsuited = any(part.unsuited and not part.bounds.proved for part in parts)
    return replace(found, notes=(NO_FORM, *found.notes)) if unsuited else found


def _at_a_glance(matrix: Matrix, b: Bits, weights: Floats) -> Bits | None:
    """The lightest solution, if a few small passes prove one: most syndromes need no more."""
    if not (
        b.any()
        and is_sparse(matrix)
        and 0 < weights.min(initial=np.inf) <= weights.max(initial=0) < np.inf
    ):
        return None
    clusters, nodes = Clusters(matrix.sparse(), b, weights), _GLANCE_NODES
    for limit in clusters.first_bound + weights.mean() * np.arange(1, 5):
        rest, found, visited = clusters.search(Task(0, WHOLE, (len(b),), limit, nodes))
        if rest is not None or found is not None:
            return found if rest is None else None
        nodes -= visited
    return None


def _checked(
    matrix: Matrix, b: Bits, weights: Floats, x: Bits, gap: float, budget: Budget
) -> Optimum:
    if not np.array_equal(matrix.image(x), b):
        raise RuntimeError("a computed solution failed its check")
    weight = weight_of(x, weights)
    return budget.optimum(x, weight, lower_bound(weight, gap))


def _refuted(matrix: Matrix, b: Bits, weights: Floats, y: Bits, budget: Budget) -> Optimum:
    rest, left = (
        matrix.columns(np.isfinite(weights)),
        matrix.image((weights == -np.inf).view(np.uint8)),
    )
    if not rest.refuted_by(y, b ^ left):
        raise RuntimeError("a computed certificate failed its check")
    pinned = ["the certificate holds once the barred and required unknowns are put in"]
    notes = [] if matrix.refuted_by(y, b) else pinned
    return budget.optimum(None, math.inf, math.inf, certificate=y, notes=notes)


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


def _take_turns(parts: list["_Part"], floor: float, budget: Budget) -> None:
    turns = deque((part.bounds, part.steps(budget)) for part in parts)
    weight, lower = floor + sum(part.bounds.weight for part in parts), floor
    while turns:
        bounds, steps = turns.popleft()
        weight, lower = weight - bounds.weight, lower - bounds.lower
        effort = next(steps, None)
        weight, lower = weight + bounds.weight, lower + bounds.lower
        if effort is not None:
            turns.append((bounds, steps))
            if not budget.spend(effort, weight, lower):
                return


class _Part:
    def __init__(
        self,
        by_column: Sparse,
        rows: Indices,
        cols: Indices,
        b: Bits,
        weights: Floats,
        x: Bits,
        columns: Indices,
    ) -> None:
        own = by_column.take(cols)
        self._matrix = Sparse(
            own.indptr, np.searchsorted(rows, own.indices), len(rows)
        ).transposed()
        self._b, self._weights = b[rows], weights
        self.columns = columns
        """Where its own stand in the caller's matrix."""
        self.bounds = Bounds(x, weights, self._weigh)

    @property
    def unsuited(self) -> bool:
        return not (is_sparse(self._matrix) or form_fits(self._matrix.rows, self._matrix.cols))

    def _weigh(self, x: Bits) -> float:
        if not np.array_equal(self._matrix.image(x), self._b):
            raise RuntimeError("a computed solution failed its check")
        return weight_of(x, self._weights)

    def steps(self, budget: Budget) -> Iterator[float]:
        matrix, b, weights, bounds = self._matrix, self._b, self._weights, self.bounds
        finders: list[schedule.Finder] = []
        provers: list[schedule.Prover] = []
        fits = form_fits(matrix.rows, matrix.cols)
        if is_sparse(matrix) or not fits:
            finders.append(Beliefs(matrix, b, weights, bounds, budget))
            yield finders[0].work()
        if fits and (form := solutions_of(matrix, b, np.argsort(weights, kind="stable"))):
            bounds.use_parity(form)
            finders.append(InformationSets(form, weights, bounds, budget))
            provers.append(CombinationProof(form, weights, bounds, budget))
            if matrix.nonzeros > _SLOW_CLUSTERS:
                yield finders[-1].work()
        clusters = Clusters(matrix, b, weights)
        provers.append(ClusterProof(clusters, matrix, weights, bounds, budget))
        yield _SETTING_UP
        yield from schedule.steps(bounds, finders, provers, budget)
