"""Look for light words in several ways at once, and give most to the ways that come lightest."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from mod2vqls.gf2.bits import word_count
from mod2vqls.gf2.light.form import Form, solutions_of
from mod2vqls.gf2.matrix import Dense, Matrix, Sparse
from mod2vqls.gf2.structure.symmetry import orbits, random_element
from mod2vqls.methods.classical.light.bounds import Keeper
from mod2vqls.methods.classical.light.budget import Budget
from mod2vqls.methods.classical.light.finders import InformationSets
from mod2vqls.methods.classical.light.schedule import Finder
from mod2vqls.support.types import Bits, Indices

_GREED = 8
"""A way's share is this power of the lightest weight over its own."""
_LEAST_SHARE = 0.1
_MOST_SUBCODES = 200
_FIRST_LOOK = 6e5


class Way:
    """A finder, made at its first turn, with the lightest weight that it has found by itself."""

    def __init__(
        self,
        make: Callable[[Keeper], Finder | None],
        keeper: Keeper,
        *,
        wait: float = 0,
        enough: float = math.inf,
    ) -> None:
        """It starts as if it had spent `wait`. It ends after `enough`, or if `make` gives None."""
        self._new_finder, self._keeper, self._enough = make, keeper, enough
        self._finder: Finder | None = None
        self.weight, self.spent = math.inf, wait

    @property
    def limit(self) -> float:
        return min(self.weight, 1e9) - 0.5

    @property
    def started(self) -> bool:
        return self._finder is not None

    def offer(self, x: Bits | None) -> bool:
        if x is not None:
            self.weight = min(self.weight, float(np.count_nonzero(x)))
        return self._keeper.offer(x)

    def work(self) -> float:
        self._finder = self._finder or self._new_finder(self)
        effort = 0.0 if self._finder is None else self._finder.work()
        ended = self._finder is None or self.spent > self._enough
        self.spent += math.inf if ended else effort
        return effort


def _due(ways: list[Way], least_share: float) -> Way:
    """The one that is furthest behind its share. One that has not had a turn has a full share."""
    lightest = min(1e9, *(way.weight for way in ways))

    def paid(way: Way) -> float:
        share = max(least_share, (lightest / way.weight) ** _GREED) if way.started else 1
        return way.spent / share

    return min(ways, key=paid)


class Portfolio:
    def __init__(self, ways: list[Way]) -> None:
        self._ways = ways

    def work(self) -> float:
        return _due(self._ways, _LEAST_SHARE).work()


class FixedSubcodes:
    """The words that a group of symmetries leaves as they are form a much shorter code, with a
    column for each orbit. Half of the effort goes to new groups, and half to the best so far.
    """

    def __init__(
        self,
        checks: Sparse,
        tags: Matrix | None,
        symmetries: list[Indices],
        keeper: Keeper,
        budget: Budget,
    ) -> None:
        self._checks = checks.transposed().packed(), checks.rows
        self._tags = None if tags is None else (tags.transposed().packed(), tags.rows)
        self._symmetries, self._keeper, self._budget = symmetries, keeper, budget
        self._whole = orbits(symmetries, checks.cols)
        self._seen: set[int] = set()
        self._ways: list[Way] = []
        self._lead, self._repeats = 0.0, 0

    def work(self) -> float:
        if self._lead > 0 and self._ways:
            effort = (way := _due(self._ways, 1e-3)).work()
            if way.spent == math.inf:
                self._ways.remove(way)
            self._lead -= effort
        else:
            effort = self._try_another()
            self._lead += effort * (1 + self._repeats)
        return effort

    def _try_another(self) -> float:
        labels, effort = self._random_labels(), 3e5
        if (key := hash(tuple(labels.tolist()))) in self._seen:
            self._repeats += 1
            return effort
        self._seen.add(key)
        self._repeats = 0
        kept = np.flatnonzero(labels >= 0)
        _, columns, sizes = np.unique(labels[kept], return_inverse=True, return_counts=True)
        ends, members = np.append(0, sizes.cumsum()), kept[np.argsort(columns, kind="stable")]
        by_orbit = Sparse(ends, members, len(labels))
        effort += 5e5 + len(sizes) * self._checks[1] * (2 + len(sizes) / 1000)
        if not 0 < len(sizes) < len(labels) or (form := self._form(by_orbit)) is None:
            return effort
        lift, weights = by_orbit.transposed().image, sizes.astype(np.float64)
        make = partial(InformationSets, form, weights, budget=self._budget, lift=lift, nonzero=True)
        way = Way(make, self._keeper, enough=100 * 2.0 ** min(len(form.free) / 2, 100))
        while way.spent < _FIRST_LOOK:
            effort += way.work()
        self._ways = sorted([*self._ways, way], key=lambda way: way.weight)[:_MOST_SUBCODES]
        return effort

    def _random_labels(self) -> Indices:
        """The orbits of a small group. At times, -1 on some of the whole group's, which stay 0."""
        rng, cols = self._budget.rng, len(self._whole)
        count = rng.choice(3, p=[0.1, 0.6, 0.3])
        labels = orbits([random_element(self._symmetries, rng) for _ in range(count)], cols)
        if not count or rng.random() < 0.3:
            labels[(rng.random(cols) < 0.5)[self._whole]] = -1
        return labels

    def _form(self, by_orbit: Sparse) -> Form | None:
        """Of the words that are constant on those orbits, if any of them is wanted."""
        checks = Dense(by_orbit.times(self._checks[0]), self._checks[1]).transposed()
        order = self._budget.rng.permutation(checks.cols)
        form = solutions_of(checks, np.zeros(checks.rows, np.uint8), order)
        if form is None or not len(form.free):
            return None
        if self._tags is None:
            return form
        form = form.tagged(Dense(by_orbit.times(self._tags[0]), self._tags[1]).transposed())
        return form if form.rows[:, word_count(len(form.bound)) :].any() else None
