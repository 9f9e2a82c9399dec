"""The variational cost as an optimizer sees it: each call runs circuits and keeps their finds."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np

from mod2vqls.backends.base import Readout
from mod2vqls.backends.builtin.exact import ExactCost
from mod2vqls.circuits.ansatz import Rotations
from mod2vqls.circuits.record import Circuit
from mod2vqls.circuits.trial import Template, Trial
from mod2vqls.inputs.arguments import as_angles
from mod2vqls.methods.quantum.costs import Cost
from mod2vqls.methods.quantum.notes import DIFFERENCES
from mod2vqls.methods.quantum.shifts import Derivative
from mod2vqls.running.run import Final, Run, Stop
from mod2vqls.running.samples import angles_of
from mod2vqls.support.types import Floats

_LAST_STEP = 0.1
"""Unless a target says more. A smaller step moves a share by less than shots can show."""
_SHOTS_AFTER_EXACT = 1024
_SAMPLED_STEP, _EXACT_STEP = 0.1, 1e-5
"""Of a central difference, in radians: above the noise of 1,024 shots, and above rounding."""
_RANK_THAT_ROUNDS = 40
_LARGEST_SHARE = 2
"""The swap test's estimate reaches it."""
_BEYOND_ANY_COST = 1e30
"""What COBYLA itself puts in the place of infinity."""


class Finished(Stop):
    """The run has what it came for."""


class Restart(Stop):
    """This descent has no more to give."""


class Resume(Stop):
    """The journal held a descent along another path. A new one should start where that got to."""

    def __init__(self, angles: Floats | None) -> None:
        self.angles = angles
        """None if that descent was over."""


class Objective:
    baseline = 1.0

    def __init__(
        self,
        run: Run,
        template: Template,
        *,
        cost: Cost,
        shots: int | None,
        exact: ExactCost | None,
        target: float | None,
        stop_at_first: bool,
        patience: int | None,
    ) -> None:
        self.run, self.template, self.cost = run, template, cost
        self.latest: Readout | None = None
        """The shots that the last execution was scored on, if any."""
        self.resumes = False
        """Whether the caller handles `Resume`. If not, its descent just goes on."""
        self.watch: Callable[[list[Trial], int], None] | None = None
        """Told the trials and shots of each job after which solutions are still missing."""
        self.shots, self._exact = shots, exact
        self.target, self._stop_at_first, self._patience = target, stop_at_first, patience
        self._best, self._worst = math.inf, -math.inf
        self._reached = False
        self._record_low, self._since_progress = math.inf, 0

    def __call__(self, angles: Floats) -> float:
        return self.batch([angles])[0]

    def batch(self, points: Sequence[Floats]) -> list[float]:
        """The cost at each point, from one job. Raises Stop when the descent or the run is over."""
        count = self.template.ansatz.parameters
        trials = [Trial(self.template, as_angles(point, count)) for point in points]
        if self.shots is None:
            return [self._exact_cost(trial) for trial in trials]
        self._catch_up(trials, self.shots)
        costs = self._measure(trials, self.shots)
        # An optimizer cannot work with the infinite cost of an execution without a valid shot.
        worst = self._worst if self.has_scored else _BEYOND_ANY_COST
        return [cost if cost < math.inf else worst for cost in costs]

    @property
    def last_step(self) -> float:
        # An error of d radians costs about d^2 / 4, so a smaller step than this means a stall.
        share = self.target is not None and 0 <= self.target <= 1
        return max(1e-4, 0.4 * math.sqrt(self.target or 0)) if share else _LAST_STEP

    def derivative(self) -> Derivative:
        step = _EXACT_STEP if self.shots is None else _SAMPLED_STEP
        derivative = Derivative(self.template.ansatz.scales(), step)
        if derivative.estimated and DIFFERENCES not in self.run.notes:
            self.run.notes.append(DIFFERENCES)
        return derivative

    @property
    def has_scored(self) -> bool:
        """False while post-selection has left no shot of any execution."""
        return self._worst > -math.inf

    def log2_success(self, angles: Floats) -> float:
        """One exact evaluation."""
        if self._exact is None:
            raise RuntimeError("this objective has no exact cost")
        self.run.affordable(0)
        trial, value = Trial(self.template, angles.copy()), self._exact.log2_success(angles)
        self._keep_best(trial, None, -value)
        self.run.record_exact(trial, 1 - math.exp2(value))
        return value

    def _exact_cost(self, trial: Trial) -> float:
        success = math.exp2(self.log2_success(trial.angles))
        # A solution has to be measured: at the target, or while the budget still allows it.
        if 1 - success <= (self.target or 0) or self.run.executions_left == 1:
            self._measure([trial], _SHOTS_AFTER_EXACT, known=1 - success)
        matrix = self.template.matrix
        return (min(matrix.rows, matrix.cols) <= _RANK_THAT_ROUNDS) - success

    def _measure(self, trials: list[Trial], shots: int, known: float | None = None) -> list[float]:
        costs = list[float]()
        self._reached = False

        def score(_: Circuit, readout: Readout) -> float:
            costs.append(self._score(trials[len(costs)], readout, shots, known))
            return costs[-1]

        self.run.execute(trials, shots, score)
        if self.watch is not None and not self.run.findings.complete:
            self.watch(trials, shots)
        self._settle()
        return costs

    def _catch_up(self, trials: list[Trial], shots: int) -> None:
        """Score what the journal holds off this path, as if the optimizer had asked for it."""
        before, path = len(self.run.history), list[tuple[float, Floats]]()

        def score(circuit: Circuit | None, readout: Readout) -> float:
            trial, self._reached = circuit if isinstance(circuit, Trial) else None, False
            cost = self._score(trial, readout, shots, None)
            angles = self._angles_behind(readout) if trial is None else trial.angles
            if angles is not None:
                path.append((cost, angles))
            return cost

        over = False
        for _ in self.run.catch_up(trials, shots, score):
            over = True
            with suppress(Restart):
                self._settle()
                over = False
            if over:
                path.clear()
        if self.resumes and len(self.run.history) > before and (over or path):
            # The local cost's weights change, so its values do not compare: its last point is best.
            points = path[-1:] if self.cost.kind == "local" else path
            raise Resume(None if over else min(points, key=lambda point: point[0])[1])

    def _angles_behind(self, readout: Readout) -> Floats | None:
        """An estimate from the measured inputs, which for the rotations ansatz show each angle."""
        if not isinstance(self.template.ansatz, Rotations):
            return None
        ones = np.bitwise_count(readout.block[: self.template.matrix.cols]).sum(axis=1)
        angles: Floats = 2 * np.arcsin(np.sqrt(ones / readout.shots))
        return angles

    def _score(
        self, trial: Trial | None, readout: Readout, shots: int, known: float | None
    ) -> float:
        run = self.run
        hits = run.findings.offer(readout.block[: self.template.matrix.cols], readout.shots)
        self.latest = scored = self.cost.scored(readout)
        cost = self.cost(scored, angles_of(trial)) if known is None else known
        self._worst = self._worst if scored is None else max(self._worst, cost)
        # Noise can make the outputs read b for a wrong x. A caller's own cost need not mean a hit.
        counts = scored is not None and (bool(hits) or callable(self.cost.kind))
        reached = counts and self.target is not None and cost <= self.target
        if trial is not None and (reached or not run.converged or self.target is None):
            self._keep_best(trial, readout, -math.inf if reached else cost)
        self._note_progress(cost, shots)
        self._reached |= reached
        run.converged = run.converged or reached
        return cost

    def _settle(self) -> None:
        """Raise Stop if the last job has ended the run or the descent."""
        run = self.run
        stalled = self._patience is not None and self._since_progress >= self._patience
        settled = self._reached or self._stop_at_first or (stalled and self._gives_up())
        if run.findings.complete and (settled or (run.converged and self.target is not None)):
            raise Finished
        if self._reached or stalled:
            self._record_low, self._since_progress = math.inf, 0
            raise Restart

    def _gives_up(self) -> bool:
        """Noise can hold the cost above its target for ever, and more shots would buy nothing."""
        if self.run.backend.traits.noisy is False or not self.run.findings.complete:
            return False
        self.run.notes.append(f"the cost settled at {self._record_low:.2f}, above its target")
        return True

    def _note_progress(self, cost: float, shots: int) -> None:
        """Progress is a new low by more than one standard error, if the cost is a share."""
        self._since_progress += 1
        variance = abs(cost * (1 - cost)) if 0 <= cost <= _LARGEST_SHARE else 0
        if cost < self._record_low - math.sqrt(variance / shots):
            self._record_low, self._since_progress = cost, 0

    def _keep_best(self, trial: Trial, readout: Readout | None, badness: float) -> None:
        if badness <= self._best or self.run.final is None:
            self._best = badness
            self.run.final = Final(trial, readout, self.template.matrix.cols)
            self.run.parameters = trial.angles
