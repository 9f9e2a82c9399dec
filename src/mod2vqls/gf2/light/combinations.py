"""Exhaustive search in systematic forms: every vector with so many ones on the free positions."""

import numpy as np

from mod2vqls.gf2.light.form import Form, counts, free_others, weigh
from mod2vqls.gf2.light.trees import Branch, Outcome, Task
from mod2vqls.support.digest import digest
from mod2vqls.support.jit import in_place
from mod2vqls.support.types import Floats, Indices, Words

_NODES_A_SUM = 4
_MOST_FORMS = 64
_MOST_WORDS = 1 << 25


class Combinations:
    """Forms of one set of vectors, on information sets that overlap as little as they can."""

    def __init__(self, form: Form, weights: Floats) -> None:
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
        (form, ones), start = (self.forms[task.shape[0]], task.shape[1]), task.branch.path
        path, chosen = np.zeros(ones, np.int64), np.full(ones, -1)
        path[: len(start)] = start
        free, bound = self._weights[form.free], self._weights[form.bound]
        sums, totals = np.empty((ones, form.rows.shape[1]), np.uint64), np.zeros(ones)
        sums[0] = form.rows[-1]
        least = float(bound.min(initial=np.inf))
        budget = task.nodes + _NODES_A_SUM * len(start)
        settings = len(start), task.branch.fixed, task.limit, budget
        depth, nodes = _combine(
            form.rows, free, bound, least, sums, totals, path, *settings, chosen
        )
        rest = Branch(tuple(path[:depth].tolist()), task.branch.fixed) if depth else None
        return Outcome(rest, form.vector(chosen) if chosen[0] >= 0 else None, nodes)


@in_place
def _combine(
    rows: Words,
    free_weights: Floats,
    bound_weights: Floats,
    least: float,
    sums: Words,
    totals: Floats,
    path: Indices,
    depth: int,
    fixed: int,
    limit: float,
    budget: int,
    chosen: Indices,
) -> tuple[int, int]:
    """Returns the depth at which it stopped, or 0, and its nodes. The free weights ascend."""
    free, ones, nodes, level = len(free_weights), len(path), 0, 0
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
                    chosen[level], limit = last, weight * (1 - 1e-13)
            path[level], nodes = free, nodes + free - j
