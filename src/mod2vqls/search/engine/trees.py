"""What the exhaustive searches share: a depth-first walk that can stop, be split and go on."""

from abc import ABC, abstractmethod
from typing import ClassVar, NamedTuple

from mod2vqls.support.types import Bits


class Branch(NamedTuple):
    """All of a tree from one node on, in depth-first order, that keeps the path's first choices."""

    path: tuple[int, ...]
    """The choice at each level. The last one is the next to try."""
    fixed: int
    """How many choices are kept."""

    def halves(self) -> tuple["Branch", ...]:
        """Itself, in two parts if it is below its first open level."""
        if len(self.path) <= self.fixed + 1:
            return (self,)
        later = (*self.path[: self.fixed], self.path[self.fixed] + 1)
        return Branch(self.path, self.fixed + 1), Branch(later, self.fixed)


WHOLE = Branch((0,), 0)


class Task(NamedTuple):
    number: int
    branch: Branch
    shape: tuple[int, ...]
    """Which of its trees the search walks."""
    limit: float
    """Only vectors up to this weight matter."""
    nodes: int
    """It stops after about so many."""


class Outcome(NamedTuple):
    rest: Branch | None
    """What was not searched."""
    found: Bits | None
    """The lightest vector within the limit in what was."""
    nodes: int


class Tree(ABC):
    """It is sent to workers, so it holds no bounds and can be pickled."""

    node_effort: float
    wide: ClassVar[bool] = False
    """Whether a level may have hundreds of choices, each of which can be left after a few nodes."""

    @abstractmethod
    def search(self, task: Task) -> Outcome: ...

    def digest(self) -> str:
        """Of what its branches' meaning rests on, if a checkpoint may hold them."""
        return ""


def search(tree: Tree, tasks: list[Task]) -> list[Outcome]:
    """What a worker runs. Once they have taken one task's nodes, the rest come back untouched."""
    outcomes, nodes = [], 0
    for task in tasks:
        outcomes.append(tree.search(task) if nodes < task.nodes else Outcome(task.branch, None, 0))
        nodes += outcomes[-1].nodes
    return outcomes


class Row(NamedTuple):
    """The numbers below `length` as the leaves of a binary tree, for a search that is a loop."""

    length: int

    @property
    def _depth(self) -> int:
        return max(1, self.length.bit_length())

    def span(self, branch: Branch) -> range:
        path, fixed = branch
        start = sum(choice << (self._depth - 1 - level) for level, choice in enumerate(path))
        if path[fixed] > 1:
            return range(0)
        free = self._depth - fixed
        return range(start, min(self.length, (start >> free) + 1 << free))

    def rest(self, branch: Branch, number: int) -> Branch | None:
        """What is left of the branch from that number on."""
        if number >= self.span(branch).stop:
            return None
        return Branch(tuple(map(int, f"{number:0{self._depth}b}")), branch.fixed)
