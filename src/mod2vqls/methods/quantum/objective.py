"""The variational cost as an optimizer sees it: each call runs circuits and keeps their finds."""

import math
from collections.abc import Sequence

import numpy as np

from mod2vqls.backends.base import Readout
from mod2vqls.backends.builtin.exact import ExactCost
from mod2vqls.circuits.record import Circuit
from mod2vqls.circuits.trial import Template, Trial
from mod2vqls.gf2.bits import filled
from mod2vqls.inputs.arguments import as_angles
from mod2vqls.running.run import Final, Run, Stop
from mod2vqls.support.types import Floats, Words

_SHOTS_AFTER_EXACT = 1024
_RANK_THAT_ROUNDS = 40


class Finished(Stop):
    """The run has what it came for."""


class Restart(Stop):
    """This descent has no more to give."""


class Objective:
    def __init__(
        self,
        run: Run,
        template: Template,
        *,
        cost: str,
        shots: int | None,
        exact: ExactCost | None,
        target: float,
        stop_at_first: bool,
        patience: int | None,
    ) -> None:
        self.run, self.template = run, template
        self.weights = np.ones(template.matrix.rows)
        """The local cost's weight for each equation."""
        self.latest: Readout | None = None
        self._cost, self._shots, self._exact = cost, shots, exact
        self.target, self._stop_at_first, self._patience = target, stop_at_first, patience
        self._best = math.inf
        self._reached = False
        self._record_low, self._since_progress = math.inf, 0

    def __call__(self, angles: Floats) -> float:
        return self.batch([angles])[0]

    def batch(self, points: Sequence[Floats]) -> list[float]:
        """The cost at each point, from one job. Raises Stop when the descent or the run is over."""
        count = self.template.ansatz.parameters
        trials = [Trial(self.template, as_angles(point, count)) for point in points]
        if self._shots is None:
            return [self._exact_cost(trial) for trial in trials]
        return self._measure(trials, self._shots)

    def log2_success(self, angles: Floats) -> float:
        """One exact evaluation."""
        if self._exact is None:
            raise RuntimeError("this objective has no exact cost")
        self.run.affordable(0)
        trial, value = Trial(self.template, angles.copy()), self._exact.log2_success(angles)
        self._keep_best(trial, None, -value)
        self.run.record_exact(trial, 1 - math.exp2(value))
        return value

    def violations(self, readout: Readout) -> Words:
        """Which equations each shot's measured outputs violate."""
        matrix = self.template.matrix
        ys = readout.block[matrix.cols : matrix.cols + matrix.rows]
        return ys ^ filled(self.template.b, readout.shots)

    def _exact_cost(self, trial: Trial) -> float:
        success = math.exp2(self.log2_success(trial.angles))
        # A solution has to be measured: at the target, or while the budget still allows it.
        if 1 - success <= self.target or self.run.executions_left == 1:
            self._measure([trial], _SHOTS_AFTER_EXACT, known=1 - success)
        matrix = self.template.matrix
        return (min(matrix.rows, matrix.cols) <= _RANK_THAT_ROUNDS) - success

    def _measure(self, trials: list[Trial], shots: int, known: float | None = None) -> list[float]:
        run, costs = self.run, list[float]()
        self._reached = False

        def score(trial: Circuit, readout: Readout) -> float:
            hits = run.findings.offer(readout.block[: self.template.matrix.cols], readout.shots)
            cost = self._estimate(readout) if known is None else known
            reached = bool(hits) and cost <= self.target
            if reached or not run.converged:
                self._keep_best(trials[len(costs)], readout, -math.inf if reached else cost)
            self._note_progress(cost, shots)
            self._reached |= reached
            run.converged = run.converged or reached
            self.latest = readout
            costs.append(cost)
            return cost

        run.execute(trials, shots, score)
        stalled = self._patience is not None and self._since_progress >= self._patience
        settled = self._reached or self._stop_at_first or (stalled and self._gives_up())
        if run.findings.complete and (settled or run.converged):
            raise Finished
        if self._reached or stalled:
            self._record_low, self._since_progress = math.inf, 0
            raise Restart
        return costs

    def _gives_up(self) -> bool:
        """Noise can hold the cost above its target for ever, and more shots would buy nothing."""
        if self.run.backend.traits.noisy is False or not self.run.findings.complete:
            return False
        self.run.notes.append(f"the cost settled at {self._record_low:.2f}, above its target")
        return True

    def _estimate(self, readout: Readout) -> float:
        matrix, findings = self.template.matrix, self.run.findings
        if self._cost == "local":
            violated = np.bitwise_count(self.violations(readout)).sum(axis=1)
            return float(violated @ self.weights / (self.weights.sum() or 1) / readout.shots)
        xs, ys = readout.block[: matrix.cols], readout.block[matrix.cols :]
        if self._cost == "global":
            return 1 - _ones(findings.matching(xs, ys, readout.shots)) / readout.shots
        misses = 2 * _ones(ys[-1])
        if findings.goal.bars_zero:
            misses += readout.shots - _ones(np.bitwise_or.reduce(xs, initial=0))
        return misses / readout.shots

    def _note_progress(self, cost: float, shots: int) -> None:
        """Progress is a new low by more than one standard error."""
        self._since_progress += 1
        if cost < self._record_low - math.sqrt(abs(cost * (1 - cost)) / shots):
            self._record_low, self._since_progress = cost, 0

    def _keep_best(self, trial: Trial, readout: Readout | None, badness: float) -> None:
        if badness <= self._best or self.run.final is None:
            self._best = badness
            self.run.final = Final(trial, readout, self.template.matrix.cols)
            self.run.parameters = trial.angles


def _ones(words: Words) -> int:
    return int(np.bitwise_count(words).sum())
