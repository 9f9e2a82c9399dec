"""Brouwer and Zimmermann's bound, for dense checks.

A pass lists every vector with so many ones on a form's free positions. One that no pass has met has
many ones on each of several disjoint information sets.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mod2vqls.gf2.information.form import JUST_BELOW, Form, counts, free_others, weigh
from mod2vqls.search.engine import costs
from mod2vqls.search.engine.bounds import Bounds
from mod2vqls.search.engine.means import Means
from mod2vqls.search.engine.prover import Prover, State, StoredProof
from mod2vqls.search.engine.trees import Branch, Outcome, Task, Tree
from mod2vqls.support.digest import digest
from mod2vqls.support.jit import in_place
from mod2vqls.support.types import Bits, Floats, Indices, Words

_NODES_A_SUM = 4
"""A sum is written whole, where a leaf is given up after a word or two."""
_MOST_FORMS, _MOST_WORDS = 64, 1 << 25
"""Each form needs passes of its own, and all are held at once."""
_ENDLESS = 1e18
"""Nodes. Past that, a cost need not be counted."""


class _Sums(NamedTuple):
    """Each has a row or an entry for each level."""

    rows: Words
    """The sum before its choice,"""
    weights: Floats
    """and that one's weight on the free positions."""
    path: Indices
    chosen: Indices
    """The lightest vector's path, or -1."""


class Combinations(Tree):
    """Forms of one set of vectors, on information sets that overlap as little as they can."""

    wide = True

    def __init__(self, form: Form, weights: Floats) -> None:
        self.node_effort = costs.combination_node(form.rows.shape[1])
        self.forms: list[Form] = []
        self.own_weights: list[Floats] = []
        """For each form, ascending: those of its free positions that no earlier form has free."""
        self._weights = weights
        used, form = np.zeros(len(weights), np.uint8), form.copy()
        while not self.forms or len(self.forms) < min(
            _MOST_FORMS, _MOST_WORDS // (form.rows.size + 1)
        ):
            free_others(form, used)
            own = form.free[used[form.free] == 0]
            if self.forms and 2 * len(own) <= len(form.free):
                break
            used[own] = 1
            order = np.argsort(weights[form.free], kind="stable")
            self.forms.append(Form(form.rows[[*order, -1]], form.free[order], form.bound.copy()))
            self.own_weights.append(np.sort(weights[own]))

    def digest(self) -> str:
        return digest(*(form.free for form in self.forms))

    def search(self, task: Task) -> Outcome:
        """The tree's shape is the number of a form, and of the ones."""
        (form, ones), (start, fixed) = (self.forms[task.shape[0]], task.shape[1]), task.branch
        rows = np.tile(form.rows[-1], (ones, 1))
        sums = _Sums(rows, np.zeros(ones), np.zeros(ones, np.int64), np.full(ones, -1))
        sums.path[: len(start)] = start
        weights = self._weights[form.free], self._weights[form.bound]
        limits = float(task.limit), task.nodes + _NODES_A_SUM * len(start)
        depth, nodes = _combine(form.rows, *weights, sums, len(start), fixed, *limits)
        rest = Branch(tuple(sums.path[:depth].tolist()), fixed) if depth else None
        return Outcome(rest, form.vector(sums.chosen) if sums.chosen[0] >= 0 else None, nodes)


@dataclass
class Done(State):
    done: list[int]
    """For each form, the most ones on its free positions with which all has been searched."""


class CombinationProof(Prover):
    name = "combinations"
    state: Done

    def __init__(
        self,
        form: Form,
        weights: Floats,
        bounds: Bounds,
        means: Means,
        *,
        lift: Callable[[Bits], Bits] = np.asarray,
        nonzero: bool = False,
    ) -> None:
        super().__init__(bounds, means, lift)
        self._form, self._weights, self._nonzero = form, weights, nonzero
        self._free, self.state = len(form.free), Done([])

    @cached_property
    def tree(self) -> Combinations:  # type: ignore[override]
        return Combinations(self._form, self._weights)

    def _bound(self, done: list[int]) -> float:
        if max(done) >= self._free:
            return math.inf
        owns = zip(self.tree.own_weights, done, strict=True)
        return sum(
            float(own[: max(0, ones + 1 - self._free + len(own))].sum()) for own, ones in owns
        )

    def _next_form(self, done: list[int]) -> int:
        """The one with the lowest pass that counts: ones may hide on positions that it shares."""
        owns = self.tree.own_weights
        return min(range(len(done)), key=lambda k: max(done[k] + 1, self._free - len(owns[k])))

    def cost(self) -> float:
        if not (done := self.state.done.copy()):
            return costs.combination_forms(self._form.rows.size, len(self._weights))
        nodes = -self._passes.nodes * self._passes.open
        while nodes < _ENDLESS:
            done[turn := self._next_form(done)] += 1
            nodes += math.comb(self._free, done[turn])
            if self._bound(done) > self._bounds.padded(self._bounds.lower):
                break
        return self.tree.node_effort * min(max(nodes, 0), _ENDLESS)

    def work(self) -> float:
        if self.state.done:
            return super().work()
        effort, forms = self.cost(), self.tree.forms
        for form in () if self._nonzero else forms:
            self._bounds.offer(self._lift(form.vector(np.empty(0, np.int64))))
        self.state = Done([0] * len(forms))
        self._bounds.at_least(self._bound(self.state.done) * JUST_BELOW)
        return costs.ROUND + effort

    def _next_pass(self) -> tuple[tuple[int, int], float]:
        turn = self._next_form(self.state.done)
        return (turn, self.state.done[turn] + 1), math.inf

    def _conclude(self) -> None:
        self.state.done[self._passes.shape[0]] += 1
        self._bounds.at_least(self._bound(self.state.done) * JUST_BELOW)

    def stored(self) -> StoredProof | None:
        return super().stored() if self.state.done else None


@in_place
def _combine(
    rows: Words,
    free_weights: Floats,
    bound_weights: Floats,
    state: _Sums,
    depth: int,
    fixed: int,
    limit: float,
    budget: int,
) -> tuple[int, int]:
    """Returns the depth at which it stopped, or 0, and its nodes. The free weights ascend."""
    (sums, totals, path, chosen), least = state, np.inf
    free, ones, nodes, level = len(free_weights), len(path), 0, 0
    for weight in bound_weights:
        least = min(least, weight)
    while True:
        j, left = path[level], ones - level
        replaying = level + 1 < depth
        if not replaying and (j > free - left or totals[level] + left * free_weights[j] > limit):
            if level <= fixed:
                return 0, nodes
            level, depth = level - 1, 0
            path[level] += 1
        elif nodes > budget and not replaying:
            return level + 1, nodes
        elif left > 1:
            for w in range(rows.shape[1]):
                sums[level + 1, w] = sums[level, w] ^ rows[j, w]
            totals[level + 1] = totals[level] + free_weights[j]
            level, nodes = level + 1, nodes + _NODES_A_SUM
            path[level] = path[level] if replaying else j + 1
        else:
            for last in range(j, free):
                weight = totals[level] + free_weights[last]
                weight += weigh(sums, level, rows, last, bound_weights, least, limit - weight)
                if weight <= limit and counts(sums, level, rows, last, len(bound_weights)):
                    for above in range(level):
                        chosen[above] = path[above]
                    chosen[level], limit = last, weight * JUST_BELOW
            path[level], nodes = free, nodes + free - j
