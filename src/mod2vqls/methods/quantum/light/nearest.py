"""The variational search for a nearest solution: the local cost, keeping the best measured shot.

The slope is read from one batch of shots, as in `quantum.local`. There an equation's weight may
grow without end, since all can hold at once. Here some must fail, so the growth fades quickly and
the caller's weights rule.
"""

from dataclasses import dataclass

import numpy as np

from mod2vqls.backends.base import Readout
from mod2vqls.circuits.ansatz import Rotations
from mod2vqls.circuits.record import Circuit
from mod2vqls.circuits.trial import Template, Trial
from mod2vqls.gf2.bits import filled
from mod2vqls.methods.method import Plan
from mod2vqls.methods.quantum.light.best import angles_for
from mod2vqls.methods.quantum.light.method import EXECUTIONS, SHOTS, Instance, Recipe
from mod2vqls.methods.quantum.light.weighing import NearestMethod
from mod2vqls.running.run import Final, Run

_STEP = 1.5
_GROWTH = 1.0
_DECAY = 0.9
_RESTART_AFTER = 100
"""Executions without a new low, after which a descent starts again."""
_HELP = (
    "classical help: the controller worked out the equations that each measured x violates, kept "
    "the best x and set the angles; this is local search, and no quantum speed-up"
)


@dataclass(frozen=True)
class Descent(Recipe):
    shots: int = SHOTS
    simplify: bool = True

    _name = "local"

    def _method(self, instance: Instance) -> "Nearest":
        return Nearest.of(instance, shots=self.shots, simplify=self.simplify)


@dataclass(frozen=True, eq=False, kw_only=True)
class Nearest(NearestMethod):
    simplify: bool

    @property
    def name(self) -> str:
        return "local"

    def _template(self) -> Template:
        ansatz = Rotations(self.goal.matrix.cols)
        return Template(self.goal.matrix, self.goal.b, ansatz, False, self.simplify)

    def _plan(self, run: Run) -> Plan:
        self._check_shots(run)
        template = self._template()
        run.backend.check(Trial(template, template.ansatz.start()), self.shots)
        return Plan(EXECUTIONS, self.shots)

    def _solve(self, run: Run) -> None:
        run.notes.append(_HELP)
        template = self._template()
        while not self._descend(run, template):
            pass

    def _descend(self, run: Run, template: Template) -> bool:
        """From pi/2 until it stalls. True if the search is over."""
        matrix = self.goal.matrix.sparse()
        rows, cols = matrix.row_of_each(), matrix.indices
        wanted = self.goal.b ^ (self.weights < 0)
        chances, stress = np.full(matrix.cols, 0.5), np.zeros(matrix.rows)
        least = min(0.25, max(1 / max(1, matrix.cols), 16 / max(1, matrix.cols) ** 2))
        low, stalled = np.inf, 0
        while stalled < _RESTART_AFTER:
            asked = Trial(template, angles_for(chances))
            ran, readout, weight = self._measure(run, asked)
            if isinstance(ran, Trial) and ran is not asked:
                chances = np.sin(ran.angles / 2) ** 2
            if self.best.settled(run, matrix.cols, surely=True):
                return True
            low, stalled = min(low, weight), 0 if weight < low else stalled + 1
            residuals = readout.block[matrix.cols :] ^ filled(wanted, readout.shots)
            for_one = np.bitwise_count(residuals[rows] ^ readout.block[cols]).sum(axis=1)
            say = (np.abs(self.weights) * (1 + stress))[rows]
            votes = np.bincount(cols, say * (2 * for_one / readout.shots - 1), matrix.cols)
            total = np.bincount(cols, say, matrix.cols)
            chances = np.clip(chances + _STEP * votes / (total + (total == 0)), least, 1 - least)
            violated = np.bitwise_count(residuals).sum(axis=1) / readout.shots
            stress = _DECAY * stress + _GROWTH * violated
        return False

    def _measure(self, run: Run, trial: Trial) -> tuple[Circuit | None, Readout, float]:
        """One execution, and the weight of its best shot. Its cost is the mean weight.

        One that a journal holds at other angles stands in for it, so the descent follows that path.
        """
        measured = []

        def score(circuit: Circuit | None, readout: Readout) -> float:
            final = None if circuit is None else Final(circuit, readout, self.goal.matrix.cols)
            mean, least = self._weigh(run, readout, final)
            measured.append((circuit, readout, least))
            return mean

        next(run.catch_up([trial], self.shots, score), None)
        if not measured:
            run.execute([trial], self.shots, score)
        return measured[0]
