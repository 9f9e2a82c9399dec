"""A code's distance: the least weight in a kernel, among the vectors that have a tag if any do."""

import math
import os
from collections.abc import Iterator
from contextlib import nullcontext

from mod2vqls.errors import BackendError
from mod2vqls.gf2.matrix import Matrix
from mod2vqls.inputs.arguments import sole_writer
from mod2vqls.methods.classical.light.budget import Budget
from mod2vqls.methods.classical.light.checkpoint import Checkpoint
from mod2vqls.methods.classical.light.code import Code, fingerprint, open_code
from mod2vqls.methods.classical.light.halves import Half, halves_of
from mod2vqls.optimum import Optimum
from mod2vqls.support.parallel import AnyExecutor

_PATIENCE = 3e8
"""After this effort on a half whose word does not lift, the whole is searched too."""


def search(
    checks: Matrix,
    tags: Matrix | None,
    budget: Budget,
    executor: AnyExecutor,
    *,
    at_least: float | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
) -> Optimum:
    """With `at_least`, it stops once a lighter word is found or ruled out."""
    run: _Search | None = None
    try:
        with nullcontext() if checkpoint is None else sole_writer(checkpoint), budget.running():
            file = None if checkpoint is None else Checkpoint(checkpoint, fingerprint(checks, tags))
            notes = [f"resumed from {checkpoint}"] if file and file.resumed else []
            if (whole := open_code(checks, tags, budget)) is None:
                return budget.optimum(None, math.inf, math.inf)
            run = _Search(whole, budget, at_least, file, notes)
            run.run(executor)
    except BackendError as error:
        error.result = run and run.optimum()
        raise
    return budget.optimum(None, math.inf, 1.0) if run is None else run.optimum()


class _Search:
    def __init__(
        self,
        whole: Code,
        budget: Budget,
        at_least: float | None,
        file: Checkpoint | None,
        notes: list[str],
    ) -> None:
        self._whole, self._budget, self._at_least = whole, budget, at_least
        self._file, self._notes = file, notes
        self._halves: list[Half] = []
        if file:
            file.keep(whole)

    @property
    def _settled(self) -> bool:
        bounds, at_least = self._whole.bounds, self._at_least
        return bounds.proved or not (at_least is None or bounds.lower < at_least <= bounds.weight)

    def optimum(self) -> Optimum:
        whole, bounds, notes = self._whole, self._whole.bounds, self._notes.copy()
        for half in self._halves:
            rows, cols = half.code.checks.rows, half.code.checks.cols
            notes.append(f"searched a half of {rows:,} checks and {cols:,} columns on its own")
            notes += half.code.notes
        if self._settled and not bounds.proved:
            self._budget.prove = False
            verdict = "is below" if bounds.weight < (self._at_least or 0) else "is at least"
            notes.append(f"stopped once it was proved that the distance {verdict} {self._at_least}")
        notes = list(dict.fromkeys(notes + whole.notes))
        return self._budget.optimum(bounds.x, whole.weigh(bounds.x), bounds.lower, notes=notes)

    def run(self, executor: AnyExecutor) -> None:
        bounds, file, between_steps = self._whole.bounds, self._file, False
        try:
            for effort in self._steps(executor):
                if file:
                    file.save_if_due()
                if not self._budget.spend(effort, bounds.weight, bounds.lower):
                    break
            between_steps = True
        finally:
            if file:
                file.save(between_steps=between_steps)

    def _goal(self) -> float:
        """The lower bound that ends the search."""
        return min(self._whole.bounds.weight, self._at_least or math.inf)

    def _goal_of_halves(self) -> float:
        return min(self._goal(), *(half.code.bounds.weight for half in self._halves))

    def _steps(self, executor: AnyExecutor) -> Iterator[float]:
        """The halves take turns. The whole joins them if their words do not lift."""
        whole, budget = self._whole, self._budget
        self._halves = [] if self._settled else halves_of(whole, budget)
        steps = {whole: whole.steps(budget, executor, self._goal)}
        for code, _ in self._halves:
            steps[code] = code.steps(budget, executor, self._goal_of_halves)
            if self._file:
                self._file.keep(code)
        spent = dict.fromkeys(steps, 0.0)
        self._learn(self._halves)
        while not self._settled:
            turns = [code for code, _ in self._halves if code.bounds.lower < self._goal_of_halves()]
            if not turns or any(
                code.bounds.weight < whole.bounds.weight and spent[code] > _PATIENCE
                for code, _ in self._halves
            ):
                turns.append(whole)
            turn = min(turns, key=spent.__getitem__)
            before, effort = turn.bounds.weight, next(steps[turn], 0.0)
            spent[turn] += effort
            self._learn(
                [half for half in self._halves if half.code is turn and turn.bounds.weight < before]
            )
            yield effort

    def _learn(self, improved: list[Half]) -> None:
        bounds = self._whole.bounds
        for half in improved:
            bounds.offer(half.lifted(self._whole))
        bounds.at_least(min((code.bounds.lower for code, _ in self._halves), default=0))
