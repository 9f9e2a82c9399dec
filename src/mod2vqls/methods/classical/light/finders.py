"""Ways to find light vectors. Each starts with a short step, and then uses all cores."""

import math
from collections.abc import Callable, Iterator
from functools import cached_property, partial
from itertools import cycle, repeat

import numpy as np

from mod2vqls.gf2.bits import pack, unpack
from mod2vqls.gf2.decoding.batch import Batch, Effort, empty_batch
from mod2vqls.gf2.decoding.graph import Model, Priors
from mod2vqls.gf2.decoding.kinds import Kinds
from mod2vqls.gf2.decoding.messages import Style
from mod2vqls.gf2.decoding.relay import relay
from mod2vqls.gf2.decoding.splice import scratch_for, splice
from mod2vqls.gf2.light.annealing import Landscape, Population
from mod2vqls.gf2.light.form import Form, solutions_of
from mod2vqls.gf2.light.stern import Walk
from mod2vqls.gf2.matrix import Dense, Matrix, Sparse
from mod2vqls.methods.classical.light.bounds import Bounds, Keeper
from mod2vqls.methods.classical.light.budget import Budget
from mod2vqls.support.types import Bits, Floats, Indices, Words

_FIRST_STEP = 1e5
_SHARED_FROM = 1e6
_LONGEST_STEP = 1.5e7
_LANES = 16
_STYLE = Style(steps=30)
_LARGEST_FORM = 1 << 28
_HEAVIEST_COLUMNS = 12

NO_FORM = (
    "the matrix is too large for information sets and too dense for belief propagation, "
    "so a far lighter answer may exist"
)


def form_fits(rows: int, cols: int) -> bool:
    """Whether a systematic form of that many bits is worth making."""
    return rows * cols <= _LARGEST_FORM


def is_sparse(matrix: Matrix) -> bool:
    """Whether belief propagation has a chance."""
    few = min(_HEAVIEST_COLUMNS, matrix.rows / 5)
    return matrix.nonzeros <= few * matrix.cols


class InformationSets:
    def __init__(
        self,
        form: Form,
        weights: Floats,
        bounds: Keeper,
        budget: Budget,
        *,
        lift: Callable[[Bits], Bits] = np.asarray,
        nonzero: bool = False,
    ) -> None:
        """`lift` turns one of the form's vectors into an answer."""
        self._new_walk = partial(Walk, form, weights, nonzero=nonzero)
        self._bounds, self._budget, self._lift = bounds, budget, lift
        self._walks, self._step = [self._new_walk(self._budget.new_seed())], _FIRST_STEP

    def work(self) -> float:
        while self._step >= _SHARED_FROM and len(self._walks) < self._budget.streams:
            self._walks.append(self._new_walk(self._budget.new_seed()))
        limit, step = self._bounds.limit, self._step
        outcomes = self._budget.map(lambda walk: walk.advance(limit, step), self._walks)
        for found, _ in outcomes:
            self._bounds.offer(None if found is None else self._lift(found))
        self._step = min(1.5 * step, _LONGEST_STEP)
        return sum(effort for _, effort in outcomes)


class _Lanes:
    """The decoder, on a different course in each lane."""

    def __init__(self, matrix: Sparse, budget: Budget) -> None:
        self._kinds, self._budget = Kinds(matrix), budget
        self.model = Model(self._kinds, budget.new_seed())
        self.iteration = 200 + 3 * matrix.nonzeros + 4 * matrix.cols
        """The effort of one."""

    def weighed(self, weights: Floats) -> tuple[Priors, Indices]:
        """For each row of the columns' weights, its priors and the column of each node."""
        prices = self._kinds.prices(weights)
        return self.model.priors(prices.weights), prices.columns[:, self.model.kind_of]

    def decode(
        self, jobs: list[tuple[Priors, Words]], legs: int, *, with_beliefs: bool = False
    ) -> tuple[list[Batch], float]:
        """For each job of priors and syndromes, side by side, its batch; and the effort."""
        graph, effort, runs = self.model.graph, Effort(legs, legs, legs, legs), []
        batches = [empty_batch(graph, each, with_beliefs=with_beliefs) for _, each in jobs]
        for (priors, _), batch in zip(jobs, batches, strict=True):
            batch.offsets[:] = self._budget.rng.integers(1 << 15, size=_LANES)
            runs.append(relay(graph, priors, batch, np.arange(_LANES), _STYLE, effort, _LANES))
        return batches, float(sum(self._budget.map(max, runs)) * self.iteration)


class Beliefs:
    """The decoder on one syndrome, with all its answers spliced together."""

    def __init__(
        self, matrix: Sparse, b: Bits, weights: Floats, bounds: Keeper, budget: Budget
    ) -> None:
        self._lanes = _Lanes(matrix, budget)
        self._priors, self._columns = self._lanes.weighed(weights[None])
        self._cols = matrix.cols
        self._syndromes = np.tile(pack(b), (_LANES, 1))
        self._bounds, self._budget = bounds, budget
        self._legs, self._best = 2, np.zeros((0, 0), np.uint64)

    def work(self) -> float:
        lanes, priors, graph = self._lanes, self._priors, self._lanes.model.graph
        streams = self._budget.streams if self._legs > 4 else 1
        batches, effort = lanes.decode([(priors, self._syndromes)] * streams, self._legs)
        found = np.vstack([*self._best, *(batch.best[batch.solved()] for batch in batches)])
        if len(found):
            scratch, self._best = scratch_for(graph), found[:1]
            for other in found[1:]:
                splice(graph, priors.weights[0], found[0], other, scratch)
            x = np.zeros(self._cols, np.uint8)
            x[self._columns[0]] = unpack(found[0], lanes.model.nodes)
            self._bounds.offer(x)
        self._legs = int(np.clip(_LONGEST_STEP / lanes.iteration / 10, 3, 2 * self._legs))
        return effort


class TaggedBeliefs:
    """Words of a code: the decoder is given one more check, a tag, which alone is violated."""

    _STEPS_A_TAG = 3

    def __init__(self, checks: Sparse, tags: Matrix, bounds: Keeper, budget: Budget) -> None:
        self._by_column, self._tags = checks.transposed(), tags
        self._bounds, self._budget = bounds, budget
        self._finders = self._in_turn()

    def _in_turn(self) -> Iterator[Beliefs]:
        rows, cols = self._by_column.cols, self._by_column.rows
        b = (np.arange(rows + 1) == rows).view(np.uint8)
        for tag in cycle(self._budget.rng.permutation(self._tags.rows).tolist()):
            matrix = self._by_column.with_column(unpack(self._tags.packed_row(tag), cols))
            finder = Beliefs(matrix.transposed(), b, np.ones(cols), self._bounds, self._budget)
            yield from repeat(finder, self._STEPS_A_TAG)

    def work(self) -> float:
        return next(self._finders).work() + 1e6 + 100 * self._by_column.nonzeros


class GuidedSets:
    """Words of a code: each lane requires one column and decodes that column's checks. That seldom
    solves them, but its beliefs choose an information set that avoids the light words nearby.
    A word that comes close is searched around, for as long as that makes it lighter.
    """

    _JITTER = 0.1
    _NEAR = 1.5
    """A word within this factor of the lightest may be a light one plus stabilisers."""

    def __init__(self, checks: Sparse, tags: Matrix | None, bounds: Keeper, budget: Budget) -> None:
        self._lanes, self._by_column = _Lanes(checks, budget), checks.transposed()
        self._checks, self._tags = Dense(checks.packed(), checks.cols), tags
        self._bounds, self._budget = bounds, budget
        self._orders: list[tuple[Indices, float]] = []
        """Of the columns, likeliest first, each with the weight that it is to beat."""

    def work(self) -> float:
        (rows, cols), budget = (self._checks.rows, self._checks.cols), self._budget
        effort = 0.0 if self._orders else self._decode()
        order, below = self._orders.pop()
        if form := solutions_of(self._checks, np.zeros(rows, np.uint8), order):
            form = form if self._tags is None else form.tagged(self._tags)
            walk = Walk(form, np.ones(cols), budget.new_seed(), nonzero=True)
            found, spent = walk.advance(
                min(self._NEAR * self._bounds.limit, below - 1), _FIRST_STEP
            )
            if found is not None:
                self._bounds.offer(found)
                self._orders.append((self._around(found), float(found.sum())))
            effort += spent
        return effort + 7e5 + rows * cols * (2 + rows / 1000)

    def _around(self, word: Bits) -> Indices:
        """Its columns, and then those that share most checks with them."""
        matrix = self._by_column.as_scipy()
        shared = matrix @ (word.astype(np.int64) @ matrix > 0).astype(np.int64)
        noise = 1.5 * self._budget.rng.random(len(word))
        return np.lexsort((-shared - noise, word == 0))

    def _decode(self) -> float:
        rng, cols = self._budget.rng, self._checks.cols
        anchors, lanes = rng.integers(cols, size=_LANES), np.arange(_LANES)
        weights = 1 + self._JITTER * rng.random((_LANES, cols))
        weights[lanes, anchors] = cols
        priors, columns = self._lanes.weighed(weights)
        syndromes = self._by_column.take(anchors).packed()
        (batch,), effort = self._lanes.decode([(priors, syndromes)], 1, with_beliefs=True)
        beliefs = np.full((_LANES, cols), np.inf)
        beliefs[lanes[:, None], columns] = batch.beliefs
        self._orders = [(order, math.inf) for order in np.argsort(beliefs, kind="stable")]
        return effort


class Annealing:
    """A quick run, and then one that cools over all of the budget that is left."""

    _QUICK_SWEEPS = 200
    _CULLS = 150

    def __init__(
        self, matrix: Sparse, b: Bits, weights: Floats, bounds: Bounds, budget: Budget
    ) -> None:
        self._problem, self._bounds, self._budget = (matrix, b, weights), bounds, budget
        self._populations: list[Population] = []
        self._runs = self._sweeps = 0
        self._start = self._cooled = 0.0

    @cached_property
    def _landscape(self) -> Landscape:
        return Landscape(*self._problem)

    def work(self) -> float:
        budget, each = self._budget, self._landscape.sweep_effort
        if not self._populations:
            streams = budget.streams if self._runs else 1
            self._populations = [
                Population(self._landscape, budget.new_seed()) for _ in range(streams)
            ]
            self._start, self._sweeps, self._cooled = budget.used, 0, 0.0
        if self._runs and budget.effort_left < math.inf:
            cooled = (budget.used - self._start) / (1 - self._start) / 0.97
            whole = budget.effort_left / max(0.05, 1 - cooled) / each / len(self._populations)
        else:
            whole = self._QUICK_SWEEPS * 4**self._runs
            cooled = self._sweeps / whole
        sweeps = math.ceil(min(whole / (self._CULLS if self._runs else 20), _LONGEST_STEP / each))
        cull = int(cooled * self._CULLS) > int(self._cooled * self._CULLS)
        self._sweeps, self._cooled = self._sweeps + sweeps, max(cooled, self._cooled)
        for x in budget.map(lambda one: _cool(one, cooled, sweeps, cull), self._populations):
            self._bounds.offer(x)
        effort = (sweeps + 8 * cull) * each * len(self._populations)
        if cooled >= 1:
            self._populations, self._runs = [], self._runs + 1
        return effort


def _cool(population: Population, cooled: float, sweeps: int, cull: bool) -> Bits | None:
    """Glassy systems freeze between 0.3 and 0.1, and ordered ones above that: tuned on max-cut and
    random 3-XOR and 5-XOR. Returns the best replica, when it has been weighed.
    """
    left = 1 - cooled
    population.sweep(
        0.09 + 0.21 * left + 0.5 * left**12 if left > 0 else 0, sweeps if left > 0 else 6
    )
    if not cull and left > 0:
        return None
    costs = population.costs()
    population.replace(int(costs.argmax()), int(costs.argmin()))
    return population.replica(int(costs.argmin()))
