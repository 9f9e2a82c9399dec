"""A code's distance: the least weight in a kernel, among the vectors that have a tag if any do."""

import math
import os
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from mod2vqls.errors import BackendError
from mod2vqls.gf2.bits import vectors_of
from mod2vqls.gf2.dense.elimination import eliminate
from mod2vqls.gf2.factors import Factors
from mod2vqls.gf2.light import symmetry
from mod2vqls.gf2.light.clusters import Clusters
from mod2vqls.gf2.light.form import solutions_of
from mod2vqls.gf2.matrix import Dense, Matrix, Sparse
from mod2vqls.methods.classical.factorize import factorize
from mod2vqls.methods.classical.light import schedule
from mod2vqls.methods.classical.light.bounds import Bounds
from mod2vqls.methods.classical.light.budget import Budget
from mod2vqls.methods.classical.light.finders import Beliefs, InformationSets, form_fits, is_sparse
from mod2vqls.methods.classical.light.provers import ClusterProof, CombinationProof
from mod2vqls.optimum import Optimum
from mod2vqls.support.parallel import AnyExecutor
from mod2vqls.support.types import Bits, Indices, Words

_SYMMETRY_FROM = 1e8
"""A pass of this effort is worth a look for symmetries, which may take as much."""
_GLANCE_EFFORT = 3e5
_VECTORS_AT_ONCE = 512


def search(
    checks: Matrix,
    tags: Matrix | None,
    budget: Budget,
    executor: AnyExecutor,
    *,
    at_least: float | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
) -> Optimum:
    if checkpoint is not None:
        raise NotImplementedError("checkpoints")
    code: _Code | None = None
    try:
        with budget.running():
            factors = factorize(checks, "the checks are too dense", progress=budget.progress)
            if (x := _first_word(factors, tags)) is None:
                return budget.optimum(None, math.inf, math.inf)
            code = _Code(checks.sparse(), tags, factors, x)
            for effort in code.steps(budget, executor):
                if not budget.spend(effort, code.bounds.weight, code.bounds.lower):
                    break
                if at_least is not None and not code.bounds.lower < at_least <= code.bounds.weight:
                    break
    except BackendError as error:
        error.result = code and code.optimum(budget)
        raise
    return budget.optimum(None, math.inf, 1.0) if code is None else code.optimum(budget)


def _first_word(factors: Factors, tags: Matrix | None) -> Bits | None:
    nullity = factors.cols - factors.rank
    for first in range(0, nullity, _VECTORS_AT_ONCE):
        block = factors.kernel_block(first, count := min(_VECTORS_AT_ONCE, nullity - first))
        marks = np.bitwise_or.reduce(block if tags is None else tags.times(block), initial=0)
        for k in np.flatnonzero(vectors_of(marks[None], count))[:1].tolist():
            return (block[:, k >> 6] >> np.uint64(k & 63) & np.uint64(1)).astype(np.uint8)
    return None


class _Code:
    def __init__(self, checks: Sparse, tags: Matrix | None, factors: Factors, x: Bits) -> None:
        self._checks, self._tags, self._factors = checks, tags, factors
        self._weights = np.ones(checks.cols)
        self._fits = form_fits(checks.cols, max(factors.rank, checks.cols - factors.rank))
        self._notes: list[str] = []
        self.bounds = Bounds(x, self._weights, self._weigh)
        self.bounds.at_least(1)

    def optimum(self, budget: Budget) -> Optimum:
        bounds = self.bounds
        return budget.optimum(bounds.x, self._weigh(bounds.x), bounds.lower, notes=self._notes)

    def _weigh(self, x: Bits) -> float:
        marks = x if self._tags is None else self._tags.image(x)
        if self._checks.image(x).any() or not marks.any():
            raise RuntimeError("a computed codeword failed its check")
        return float(np.count_nonzero(x))

    def steps(self, budget: Budget, executor: AnyExecutor) -> Iterator[float]:
        checks, weights, bounds = self._checks, self._weights, self.bounds
        finders: list[schedule.Finder] = []
        provers: list[schedule.Prover] = []
        zero, order = np.zeros(checks.rows, np.uint8), budget.rng.permutation(checks.cols)
        if self._fits and (form := solutions_of(checks, zero, order)):
            bounds.use_parity(form)
            bounds.step = 4 if form.is_doubly_even() else bounds.step
            form = form if self._tags is None else form.tagged(self._tags)
            dense = CombinationProof(form, weights, bounds, budget, executor, nonzero=True)
            # A small dense code is done before the other searches could be set up.
            while not (is_sparse(checks) or bounds.proved) and dense.cost() < _GLANCE_EFFORT:
                yield dense.work()
            if bounds.proved:
                return
            finders.append(InformationSets(form, weights, bounds, budget, nonzero=True))
            provers.append(dense)
        else:
            finders.append(self._beliefs(budget))

        def clusters(effort: float) -> Clusters:
            looked = "_symmetric" in vars(self) or (self._fits and effort > _SYMMETRY_FROM)
            return self._symmetric if looked else self._plain

        provers.append(ClusterProof(clusters, checks, weights, bounds, budget, executor))
        yield from schedule.steps(bounds, finders, provers, budget)

    def _beliefs(self, budget: Budget) -> Beliefs:
        """Solutions of the checks and one more equation, which the vector in hand satisfies."""
        x = self.bounds.x
        row = (np.arange(len(x)) == x.argmax()).view(np.uint8)
        if self._tags is not None:
            row = vectors_of(
                self._tags.packed_row(int(self._tags.image(x).argmax()))[None], len(x)
            )[:, 0]
        matrix = self._checks.transposed().with_column(row).transposed()
        b = np.append(np.zeros(self._checks.rows, np.uint8), np.uint8(1))
        return Beliefs(matrix, b, self._weights, self.bounds, budget)

    @cached_property
    def _plain(self) -> Clusters:
        return self._rooted(np.arange(self._checks.cols))

    @cached_property
    def _symmetric(self) -> Clusters:
        labels = symmetry.orbits(self._checks, self._is_symmetry, _SYMMETRY_FROM)
        if (count := len(np.unique(labels))) < len(labels):
            self._notes.append(f"verified symmetries join the columns into {count:,} orbits")
        return self._rooted(labels)

    def _rooted(self, orbits: Indices) -> Clusters:
        """A word holds a tagged column, and can be moved to hold the first of that one's orbit."""
        tags = None if self._tags is None else self._tags.transposed().packed()
        tagged = orbits if tags is None else orbits[tags.any(axis=1)]
        roots = np.flatnonzero(np.isin(orbits, tagged))
        roots = roots[np.argsort(orbits[roots], kind="stable")]
        explored = np.diff(orbits[roots], prepend=-1) != 0
        zero = np.zeros(self._checks.rows, np.uint8)
        return Clusters(
            self._checks, zero, self._weights, roots=roots, explored=explored, tags=tags
        )

    @cached_property
    def _kernel(self) -> Words:
        return self._factors.kernel_block(0, self._checks.cols - self._factors.rank)

    def _is_symmetry(self, mapping: Indices) -> bool:
        """Whether it takes words to words, and those without a tag to such."""
        for words in self._kernel[:, :1], self._kernel:
            if self._checks.times(words[mapping]).any():
                return False
        if self._tags is None:
            return True
        before, after = self._tags.times(self._kernel), self._tags.times(self._kernel[mapping])
        ranks = [
            eliminate(Dense(rows, 64 * rows.shape[1])).rank
            for rows in (before, np.vstack([before, after]))
        ]
        return ranks[0] == ranks[1]
