"""A code's distance: the least weight in a kernel, among the vectors that have a tag if any do."""

import math
import os
from collections.abc import Sequence
from contextlib import nullcontext

from mod2vqls.gf2.matrix import Matrix
from mod2vqls.inputs.arguments import sole_writer
from mod2vqls.optimum import Optimum
from mod2vqls.search.distance.code import Code, fingerprint, open_code
from mod2vqls.search.distance.halves import Half, halves_of
from mod2vqls.search.engine.checkpoint import Checkpoint
from mod2vqls.search.engine.conductor import Conductor
from mod2vqls.search.engine.means import Means
from mod2vqls.search.engine.turns import Player, Steps, take_turns

_PATIENCE = 3e8
"""After this effort on a half whose word does not lift, the whole is searched too."""


def search(
    checks: Matrix,
    tags: Matrix | None,
    means: Means,
    *,
    notes: Sequence[str] = (),
    at_least: float | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
) -> Optimum:
    """With `at_least`, it stops once a lighter word is found or ruled out."""
    conductor, run = Conductor(means), None
    with nullcontext() if checkpoint is None else sole_writer(checkpoint), conductor.running():
        file = None if checkpoint is None else Checkpoint(checkpoint, fingerprint(checks, tags))
        notes = [f"resumed from {checkpoint}", *notes] if file and file.resumed else notes
        if (code := open_code(checks, tags, means)) is None:
            return conductor.optimum(None, math.inf, math.inf, notes)
        run = _Whole(code, means, at_least, file)
        run.run(conductor)
    if run is None:
        return conductor.optimum(None, math.inf, 1.0, notes)
    x, notes = run.code.bounds.x, [*notes, *run.notes()]
    means.budget.prove = not run.settled
    return conductor.optimum(x, run.code.weigh(x), run.code.bounds.lower, notes)


class _Whole:
    def __init__(
        self, code: Code, means: Means, at_least: float | None, file: Checkpoint | None
    ) -> None:
        self.code, self._means, self._at_least, self._file = code, means, at_least, file
        self._halves: list[Half] = []
        if file:
            file.keep(code)

    @property
    def settled(self) -> bool:
        bounds, at_least = self.code.bounds, self._at_least
        return bounds.proved or not (at_least is None or bounds.lower < at_least <= bounds.weight)

    def notes(self) -> list[str]:
        bounds, notes = self.code.bounds, []
        for half in self._halves:
            rows, cols = half.code.checks.rows, half.code.checks.cols
            notes.append(f"searched a half of {rows:,} checks and {cols:,} columns on its own")
            notes += half.code.notes
        if self.settled and not bounds.proved:
            verdict = "is below" if bounds.weight < (self._at_least or 0) else "is at least"
            notes.append(f"stopped once it was proved that the distance {verdict} {self._at_least}")
        return list(dict.fromkeys(notes + self.code.notes))

    def run(self, conductor: Conductor) -> None:
        bounds, file, between_steps = self.code.bounds, self._file, False
        try:
            for effort in () if self.settled else self._steps():
                if file:
                    file.save_if_due()
                if not conductor.goes_on(effort, bounds.weight, bounds.lower):
                    break
            between_steps = True
        finally:
            if file:
                file.save(between_steps=between_steps)

    def _goal(self) -> float:
        """The lower bound that ends the search."""
        return min(self.code.bounds.weight, self._at_least or math.inf)

    def _goal_of_halves(self) -> float:
        return min(self._goal(), *(half.code.bounds.weight for half in self._halves))

    def _steps(self) -> Steps:
        """The halves take turns. The whole joins them if their words do not lift."""
        code, means = self.code, self._means
        self._halves = halves_of(code, means)
        halves = {
            Player(half.code.steps(means, self._goal_of_halves)): half for half in self._halves
        }
        for half in self._halves:
            if self._file:
                self._file.keep(half.code)

        def share(player: Player) -> bool:
            if player in halves:
                return halves[player].code.bounds.lower < self._goal_of_halves()
            return not any(map(share, halves)) or any(
                half.code.bounds.weight < code.bounds.weight and own.spent > _PATIENCE
                for own, half in halves.items()
            )

        self._learn(self._halves)
        turns = take_turns([*halves, Player(code.steps(means, self._goal))], share)
        while not self.settled:
            before = [half.code.bounds.weight for half in self._halves]
            _, effort = next(turns)
            self._learn(
                [
                    h
                    for h, was in zip(self._halves, before, strict=True)
                    if h.code.bounds.weight < was
                ]
            )
            yield effort

    def _learn(self, improved: list[Half]) -> None:
        bounds = self.code.bounds
        for half in improved:
            bounds.offer(half.lifted(self.code))
        bounds.at_least(min((code.bounds.lower for code, _ in self._halves), default=0))
