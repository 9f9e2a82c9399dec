"""What a synthesis may spend, and the best route that it has so far."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mod2vqls.circuits.synthesis.route import Route
from mod2vqls.circuits.synthesis.tidy import cancelled, layered
from mod2vqls.support.progress import Progress, Reporter, unreported

_MOST_TIDIED = 200_000
"""Tidying more gates than this takes longer than the search that made them."""
_STEPS = 1000


class Allowance(NamedTuple):
    work: int
    """For each kind of search. It is counted, in about nanoseconds, and never timed."""
    width: int
    """The widest beam. Small matrices reach it long before their work is spent."""
    tries: int
    """The searches that share the work."""


ALLOWANCES = {
    "fast": Allowance(50_000_000, 40, 1),
    "balanced": Allowance(2_000_000_000, 1500, 1),
    "thorough": Allowance(60_000_000_000, 20_000, 6),
}


class Contest:
    """Takes routes, multiplies each out, and keeps the best."""

    def __init__(
        self, effort: str, *, depth: bool = False, seed: int = 0, progress: Reporter = unreported
    ) -> None:
        self.allowance, self.for_depth = ALLOWANCES[effort], depth
        self.rng, self._progress = np.random.default_rng(seed), progress
        self.plain = self.best = Route([], [], [])
        self.is_open = False
        """Whether it has the plain construction yet, and so a `best`."""
        self.searched = False
        """False if the matrix was too large for every search."""
        self._is_right: Callable[[list[int]], bool] = bool

    def open(self, plain: Route, is_right: Callable[[list[int]], bool]) -> None:
        """`is_right` judges the values that a route leaves at its ends."""
        self._is_right = is_right
        self.plain = self.best = self._checked(plain)
        self.is_open = True
        self.offer(plain)

    def offer(self, route: Route) -> tuple[int, int]:
        """Returns the route's rank, where low is good. None with more gates than the plain wins."""
        if len(route.cnots) <= _MOST_TIDIED:
            route = route._replace(cnots=cancelled(route.cnots))
            if self.for_depth or len(route.cnots) <= len(self.best.cnots):
                route = layered(route)
        rank = self._rank(route)
        if rank < self._rank(self.best) and len(route.cnots) <= len(self.plain.cnots):
            self.best = self._checked(route)
        return rank

    def stage(self, name: str) -> Callable[[float], None]:
        """A function that reports the share of this search that is done."""
        self.searched = True
        return lambda share: self._report(name, share)

    def _report(self, name: str, share: float) -> None:
        self._progress(Progress(name, int(_STEPS * min(share, 1)), _STEPS))

    def _rank(self, route: Route) -> tuple[int, int]:
        gates, depth = len(route.cnots), route.depth()
        return (depth, gates) if self.for_depth else (gates, depth)

    def _checked(self, route: Route) -> Route:
        if (values := route.values()) is None or not self._is_right(values):
            raise RuntimeError("a circuit does not compute its matrix; please report this")
        return route
