"""The provers of a distance, whose open passes a checkpoint can hold."""

import math
from collections.abc import Callable
from functools import cache, partial
from typing import NotRequired, Protocol, TypedDict

from mod2vqls.gf2.light.collisions import Collisions
from mod2vqls.gf2.light.cycles import Cycles
from mod2vqls.gf2.light.growth import Growth
from mod2vqls.gf2.matrix import Sparse
from mod2vqls.methods.classical.light.bounds import Bounds
from mod2vqls.methods.classical.light.budget import Budget
from mod2vqls.methods.classical.light.passes import Passes, StoredPass
from mod2vqls.methods.classical.light.provers import EFFORT_A_ROUND, ClusterProof, CombinationProof
from mod2vqls.methods.classical.light.schedule import Prover
from mod2vqls.support.parallel import AnyExecutor, cores_for
from mod2vqls.support.types import Floats

_REFINED_FROM = 3e7
"""A pass of this effort is worth a look for symmetries and trivial words."""
_HANDICAP = 5


class StoredProof(TypedDict):
    tree: str
    """A digest. If the tree has another now, the pass starts again."""
    last_pass: StoredPass
    learned: NotRequired[list[float]]
    """Of cluster growth: what it expects of the next pass."""
    done: NotRequired[list[int]]
    """Of combinations: the ones that each form has been searched with."""


class WordProver(Prover, Protocol):
    name: str
    """Its key in a checkpoint."""

    def stored(self) -> StoredProof | None: ...

    def resume(self, stored: StoredProof) -> None: ...


class GrowthProof(ClusterProof):
    name = "growth"

    def __init__(
        self,
        tree: Growth,
        refined: Callable[[], Growth],
        checks: Sparse,
        weights: Floats,
        bounds: Bounds,
        budget: Budget,
        executor: AnyExecutor,
    ) -> None:
        """`refined` makes a tree that is slower to set up and faster to search."""
        super().__init__(tree, checks, weights, bounds, budget, executor)
        self._tree, self._plain, self._refined = tree, tree, refined
        self._budget, self._executor = budget, executor

    @property
    def _overtaken(self) -> bool:
        return self._last_limit < self._bounds.lower - self._bounds.step

    def _next_limit(self) -> float:
        """Behind another prover it goes on with its own passes: only they show what more cost."""
        limit = super()._next_limit()
        return min(limit, self._last_limit + self._stride) if self._overtaken else limit

    def cost(self) -> float:
        return super().cost() * (_HANDICAP if self._overtaken else 1)

    def work(self) -> float:
        if self._tree is self._plain and super().cost() > _REFINED_FROM:
            self._refine()
        return super().work()

    def _refine(self) -> None:
        self._tree = self._refined()
        self._last_nodes = max(1.0, self._last_nodes * self._tree.starts / self._plain.starts)
        self._passes = Passes(self._tree, self._bounds, self._budget, self._executor)

    def stored(self) -> StoredProof | None:
        if self._tree is self._plain:
            return None
        learned = [self._stride, self._growth, self._last_nodes, self._last_limit]
        last_pass = self._passes.stored()
        return StoredProof(tree=self._tree.digest(), last_pass=last_pass, learned=learned)

    def resume(self, stored: StoredProof) -> None:
        self._refine()
        if stored["tree"] == self._tree.digest():
            self._passes.resume(stored["last_pass"])
            self._stride, self._growth, self._last_nodes, self._last_limit = stored["learned"]


class WordCombinationProof(CombinationProof):
    name = "combinations"

    def stored(self) -> StoredProof | None:
        if not self._done:
            return None
        last_pass = self._passes.stored()
        return StoredProof(tree=self._tree.digest(), last_pass=last_pass, done=self._done.copy())

    def resume(self, stored: StoredProof) -> None:
        if stored["tree"] == self._tree.digest():
            self._passes.resume(stored["last_pass"])
            self._done = stored["done"].copy()


class _PlainProof:
    """Its tree and its last pass are all that it knows."""

    def __init__(
        self, tree: Collisions | Cycles, bounds: Bounds, budget: Budget, executor: AnyExecutor
    ) -> None:
        self._digest, self._bounds = tree.digest, bounds
        self._passes = Passes(tree, bounds, budget, executor)

    def stored(self) -> StoredProof | None:
        if not self._passes.open:
            return None
        return StoredProof(tree=self._digest(), last_pass=self._passes.stored())

    def resume(self, stored: StoredProof) -> None:
        if stored["tree"] == self._digest():
            self._passes.resume(stored["last_pass"])


class CycleProof(_PlainProof):
    """One pass, which proves nothing until it ends."""

    name = "cycles"
    _NODE = 15

    def cost(self) -> float:
        return 0.0

    def work(self) -> float:
        if not self._passes.open:
            self._passes.begin((), math.inf)
        nodes = self._passes.advance()
        if not self._passes.open:
            self._bounds.at_least(math.inf)
        return EFFORT_A_ROUND + self._NODE * nodes


class CollisionProof(_PlainProof):
    """Each pass finds a word that weighs just the lower bound, or rules that weight out."""

    name = "collisions"
    _NODE = 25
    _SETTING_UP = 3e5

    def __init__(
        self, tree: Collisions, bounds: Bounds, budget: Budget, executor: AnyExecutor
    ) -> None:
        super().__init__(tree, bounds, budget, executor)
        self._plan = cache(partial(tree.plan, tables=max(budget.threads, cores_for(executor))))

    @property
    def _under_way(self) -> bool:
        return self._passes.open and self._passes.shape[0] == self._bounds.lower

    def cost(self) -> float:
        if self._bounds.lower < 2 or (plan := self._plan(int(self._bounds.lower))) is None:
            return math.inf
        done = self._passes.nodes * self._under_way
        return self._SETTING_UP + self._NODE * max(plan[1] - done, done / 4)

    def work(self) -> float:
        if not self._under_way and (plan := self._plan(int(self._bounds.lower))):
            self._passes.begin(plan[0], math.inf)
        nodes = self._passes.advance()
        if not self._passes.open:
            self._bounds.at_least(self._passes.shape[0] + 1)
        return EFFORT_A_ROUND + self._NODE * nodes
