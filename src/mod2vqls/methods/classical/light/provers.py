"""Three ways to prove a lower bound: for sparse checks, for dense ones, and for few unknowns."""

import math
from collections.abc import Callable
from functools import cached_property, partial

import numpy as np

from mod2vqls.gf2.light.clusters import Clusters
from mod2vqls.gf2.light.combinations import Combinations
from mod2vqls.gf2.light.form import Form
from mod2vqls.gf2.light.growth import Growth
from mod2vqls.gf2.light.transform import Transform
from mod2vqls.gf2.matrix import Sparse
from mod2vqls.methods.classical.light.bounds import Bounds
from mod2vqls.methods.classical.light.budget import Budget
from mod2vqls.methods.classical.light.passes import Passes
from mod2vqls.support.parallel import AnyExecutor
from mod2vqls.support.types import Bits, Floats

EFFORT_A_ROUND = 5e4
_HASTY_LEVELS = 6
"""So near the leaves, choosing a check with care costs more than it saves."""


class ClusterProof:
    """Passes of cluster growth, each to a higher weight."""

    def __init__(
        self,
        tree: Clusters | Growth,
        matrix: Sparse,
        weights: Floats,
        bounds: Bounds,
        budget: Budget,
        executor: AnyExecutor = None,
    ) -> None:
        self._bounds, self._passes = bounds, Passes(tree, bounds, budget, executor)
        bounds.at_least(tree.first_bound * (1 - 1e-13))
        positive = weights[weights > 0]
        self._unit = float(np.quantile(positive, 0.25)) if len(positive) else 1.0
        self._stride = self._in_steps(self._unit / 2)
        self._node = tree.node_effort
        self._growth = self._most_growth = max(2.0, matrix.nonzeros / max(1, matrix.rows))
        self._last_nodes, self._last_limit = 1.0, bounds.lower

    def _in_steps(self, stride: float) -> float:
        step = self._bounds.step
        return step * max(1, round(stride / step)) if step else stride

    def _next_limit(self) -> float:
        bounds = self._bounds
        limit = bounds.padded(bounds.lower - bounds.step + self._stride)
        return bounds.limit if limit + self._stride / 3 >= bounds.limit else limit

    def cost(self) -> float:
        passes = self._passes
        limit, done = (passes.limit, passes.nodes) if passes.open else (self._next_limit(), 0)
        rise = np.clip((limit - self._last_limit) / self._unit, 0, 30)
        return self._node * max(self._last_nodes * self._growth ** float(rise) - done, done / 4)

    def work(self) -> float:
        if not self._passes.open:
            limit = self._next_limit()
            self._passes.begin((int(min(limit / self._unit, 1e6)) - _HASTY_LEVELS,), limit)
        nodes = self._passes.advance()
        if not self._passes.open:
            self._bounds.none_up_to(self._passes.limit)
            self._learn(self._passes.limit, max(1, self._passes.nodes))
        return EFFORT_A_ROUND + self._node * nodes

    def _learn(self, limit: float, nodes: int) -> None:
        """Aim at passes that each take several times the last, so that the early ones are cheap."""
        ratio, rise = nodes / self._last_nodes, (limit - self._last_limit) / self._unit
        self._growth = float(np.clip(ratio ** (1 / max(rise, 0.1)), 1.5, self._most_growth))
        self._last_nodes, self._last_limit = nodes, limit
        stride = self._stride * (2 if ratio < 2.5 else 0.5 if ratio > 30 else 1)
        self._stride = self._in_steps(stride if nodes < 1000 else min(stride, 2 * self._unit))


class CombinationProof:
    """Brouwer and Zimmermann's bound: a vector that no pass has met has many ones on each of
    several disjoint information sets.
    """

    def __init__(
        self,
        form: Form,
        weights: Floats,
        bounds: Bounds,
        budget: Budget,
        executor: AnyExecutor = None,
        *,
        lift: Callable[[Bits], Bits] = np.asarray,
        nonzero: bool = False,
    ) -> None:
        self._form, self._weights, self._bounds, self._lift = form, weights, bounds, lift
        self._passes_of = partial(
            Passes, bounds=bounds, budget=budget, executor=executor, lift=lift
        )
        self._nonzero, self._free = nonzero, len(form.free)
        self._node = 5 + form.rows.shape[1] / 4
        self._done: list[int] = []
        """For each form, the most ones on its free positions with which all has been searched."""

    @cached_property
    def _tree(self) -> Combinations:
        return Combinations(self._form, self._weights)

    @cached_property
    def _passes(self) -> Passes:
        return self._passes_of(self._tree)

    def _bound(self, done: list[int]) -> float:
        if max(done) >= self._free:
            return math.inf
        owns = zip(self._tree.own_weights, done, strict=True)
        return sum(
            float(own[: max(0, ones + 1 - self._free + len(own))].sum()) for own, ones in owns
        )

    def _next_form(self, done: list[int]) -> int:
        """The one with the lowest pass that counts: ones may hide on positions that it shares."""
        owns = self._tree.own_weights
        return min(range(len(done)), key=lambda k: max(done[k] + 1, self._free - len(owns[k])))

    def cost(self) -> float:
        if not self._done:
            return float(self._form.rows.size * len(self._weights)) / 4
        done, nodes = self._done.copy(), -self._passes.nodes * self._passes.open
        while nodes < 1e18:
            done[turn := self._next_form(done)] += 1
            nodes += math.comb(self._free, done[turn])
            if self._bound(done) > self._bounds.padded(self._bounds.lower):
                break
        return float(self._node * min(max(nodes, 0), 1e18))

    def work(self) -> float:
        if not self._done:
            effort = self.cost()
            for form in () if self._nonzero else self._tree.forms:
                self._bounds.offer(self._lift(form.vector(np.empty(0, np.int64))))
            self._done = [0] * len(self._tree.forms)
        else:
            if not self._passes.open:
                turn = self._next_form(self._done)
                self._passes.begin((turn, self._done[turn] + 1), math.inf)
            effort = self._node * self._passes.advance()
            self._done[self._passes.shape[0]] += not self._passes.open
        self._bounds.at_least(self._bound(self._done) * (1 - 1e-13))
        return EFFORT_A_ROUND + effort


class TransformProof:
    """One pass, which proves nothing until it ends."""

    _NODE = 10

    def __init__(
        self, tree: Transform, bounds: Bounds, budget: Budget, lift: Callable[[Bits], Bits]
    ) -> None:
        self._tree, self._bounds = tree, bounds
        self._passes = Passes(tree, bounds, budget, lift=lift)
        self._passes.begin((), math.inf)

    def cost(self) -> float:
        return self._NODE * float(self._tree.nodes - self._passes.nodes)

    def work(self) -> float:
        nodes = self._passes.advance()
        if not self._passes.open:
            self._bounds.at_least(math.inf)
        return EFFORT_A_ROUND + self._NODE * nodes
