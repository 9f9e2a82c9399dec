"""Passes of cluster growth, each to a higher weight.

It aims at passes that each take several times the last, so that the early ones are cheap.
"""

from dataclasses import dataclass

import numpy as np

from mod2vqls.gf2.matrix import Sparse
from mod2vqls.search.engine.bounds import Bounds
from mod2vqls.search.engine.means import Means
from mod2vqls.search.engine.prover import Prover, State
from mod2vqls.search.engine.trees import Tree
from mod2vqls.support.types import Floats

_HASTY_LEVELS = 6
"""So near the leaves, choosing a check with care costs more than it saves."""
_RATIOS = 2.5, 30
"""Of a pass's nodes to the last one's. Below them the stride doubles, and above them it halves."""
_FEW_NODES = 1000
"""After a longer pass, the stride is two light columns at most."""
_LEAST_GROWTH = 1.5
"""However little the last pass grew, the next is not taken to be free."""
_RISES = 0.1, 30
"""In light columns: the least to learn a growth from, and the most to extend it over."""
_LAST_STRIDE = 1 / 3
"""If no more of a stride than this would be left, the pass goes all the way."""
_DEEPEST = 1e6


@dataclass
class Pace(State):
    stride: float
    """By which the limit rises."""
    growth: float
    """Of the nodes, for each light column more."""
    last_nodes: float
    last_limit: float


class RisingProof(Prover):
    state: Pace

    def __init__(
        self, tree: Tree, matrix: Sparse, weights: Floats, bounds: Bounds, means: Means
    ) -> None:
        super().__init__(bounds, means)
        self.tree, positive = tree, weights[weights > 0]
        self._unit = float(np.quantile(positive, 0.25)) if len(positive) else 1.0
        """A light column's weight."""
        self._most_growth = max(2.0, matrix.nonzeros / max(1, matrix.rows))
        self.state = Pace(self._in_steps(self._unit / 2), self._most_growth, 1.0, bounds.lower)

    def _in_steps(self, stride: float) -> float:
        step = self._bounds.step
        return step * max(1, round(stride / step)) if step else stride

    def _next_limit(self) -> float:
        bounds, stride = self._bounds, self.state.stride
        limit = bounds.padded(bounds.lower - bounds.step + stride)
        return bounds.limit if limit + _LAST_STRIDE * stride >= bounds.limit else limit

    def cost(self) -> float:
        passes, pace = self._passes, self.state
        limit, done = (passes.limit, passes.nodes) if passes.open else (self._next_limit(), 0)
        rise = min(max((limit - pace.last_limit) / self._unit, 0), _RISES[1])
        return self.tree.node_effort * self._nodes_left(pace.last_nodes * pace.growth**rise, done)

    def _next_pass(self) -> tuple[tuple[int], float]:
        limit = self._next_limit()
        return (int(min(limit / self._unit, _DEEPEST)) - _HASTY_LEVELS,), limit

    def _conclude(self) -> None:
        pace, limit, nodes = self.state, self._passes.limit, max(1, self._passes.nodes)
        self._bounds.none_up_to(limit)
        ratio, rise = (
            nodes / pace.last_nodes,
            max((limit - pace.last_limit) / self._unit, _RISES[0]),
        )
        growth = min(max(ratio ** (1 / rise), _LEAST_GROWTH), self._most_growth)
        stride = pace.stride * (2 if ratio < _RATIOS[0] else 0.5 if ratio > _RATIOS[1] else 1)
        stride = stride if nodes < _FEW_NODES else min(stride, 2 * self._unit)
        self.state = Pace(self._in_steps(stride), growth, nodes, limit)
