"""A prover raises the lower bound by exhaustive passes through a tree."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import ClassVar, TypedDict

import numpy as np

from mod2vqls.search.engine import costs
from mod2vqls.search.engine.bounds import Bounds
from mod2vqls.search.engine.means import Means
from mod2vqls.search.engine.passes import Passes, StoredPass
from mod2vqls.search.engine.trees import Tree
from mod2vqls.support.types import Bits


class StoredProof(TypedDict):
    tree: str
    """A digest. If the tree has another now, the proof starts again from the bound."""
    last_pass: StoredPass
    state: dict[str, object]


@dataclass
class State:
    """What a prover has learned. A checkpoint stores a subclass's fields by name."""


class Prover(ABC):
    """By default it makes one pass, which proves nothing until it ends."""

    name: ClassVar[str]
    """Its key in a checkpoint."""
    tree: Tree
    state = State()

    def __init__(
        self, bounds: Bounds, means: Means, lift: Callable[[Bits], Bits] = np.asarray
    ) -> None:
        """`lift` turns a vector of the tree's into one that the bounds can weigh."""
        self._bounds, self._means, self._lift = bounds, means, lift

    @abstractmethod
    def cost(self) -> float:
        """A guess at the effort until it next raises the lower bound."""

    def _next_pass(self) -> tuple[tuple[int, ...], float]:
        """Its shape and its limit."""
        return (), math.inf

    def _conclude(self) -> None:
        """Raise the bound, since a pass has ended."""
        self._bounds.at_least(math.inf)

    @cached_property
    def _passes(self) -> Passes:
        return Passes(self.tree, self._bounds, self._means, self._lift)

    @property
    def _under_way(self) -> bool:
        return self._passes.open

    def _nodes_left(self, whole: float, done: float) -> float:
        """A pass that has outrun its guess is taken to be four fifths done."""
        return max(whole - done, done / 4)

    def work(self) -> float:
        """Offer what a short step finds, and return its effort."""
        if not self._under_way:
            self._passes.begin(*self._next_pass())
        nodes = self._passes.advance()
        if not self._passes.open:
            self._conclude()
        return costs.ROUND + self.tree.node_effort * nodes

    def stored(self) -> StoredProof | None:
        """Between two steps. None if nothing is worth keeping."""
        last_pass = self._passes.stored()
        return StoredProof(tree=self.tree.digest(), last_pass=last_pass, state=asdict(self.state))

    def resume(self, stored: StoredProof) -> None:
        if stored["tree"] == self.tree.digest():
            self._passes.resume(stored["last_pass"])
            self.state = replace(self.state, **stored["state"])
