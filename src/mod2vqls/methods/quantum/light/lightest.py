"""The variational search for a light solution: trained RY angles, then the adaptive network.

Without noise every shot solves the system, so the cost is a measured weight. This is
information-set decoding with a learned distribution, and it is easy to sample classically.
"""

import math
from dataclasses import dataclass

import numpy as np

from mod2vqls.circuits.ansatz import Rotations
from mod2vqls.circuits.trial import Template, Trial
from mod2vqls.inputs.weights import weight_of
from mod2vqls.methods.method import Plan
from mod2vqls.methods.quantum.growth import MOST_VOTING_SHOTS, Effort, Growth, check_fits
from mod2vqls.methods.quantum.light.best import Best
from mod2vqls.methods.quantum.light.method import EXECUTIONS, SHOTS, Instance, Recipe, SearchMethod
from mod2vqls.methods.quantum.light.pinned import Pinned
from mod2vqls.methods.quantum.light.training import Angles, Training
from mod2vqls.methods.quantum.notes import LIGHT_SEARCH
from mod2vqls.running.run import Run
from mod2vqls.support.text import counted

_RETRIES = 8


@dataclass(frozen=True)
class Tilting(Recipe):
    shots: int = SHOTS
    simplify: bool = True
    angles: Angles = "trained"
    """The other two are the study's baselines. 'uniform' also keeps its first network."""
    enough: float = -math.inf
    """The weight at which the study stops it."""

    _name = "variational"

    def _method(self, instance: Instance) -> "Lightest":
        pinned = Pinned(instance.matrix, instance.b, instance.weights)
        return Lightest(
            goal=pinned.goal,
            best=Best(pinned.bound(), self.enough),
            shots=self.shots,
            problem=pinned,
            simplify=self.simplify,
            angles=self.angles,
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class Lightest(SearchMethod):
    problem: Pinned
    simplify: bool
    angles: Angles

    @property
    def name(self) -> str:
        return "variational"

    def _plan(self, run: Run) -> Plan:
        matrix, traits = self.goal.matrix, run.backend.traits
        self._check_shots(run)
        check_fits(run, self.goal, self.shots)
        # An RY is no Clifford gate, so a simulator holds fewer of these qubits than of a probe's.
        turned = Rotations(matrix.cols + (not self.simplify))
        bare = Template(matrix.head(0), self.goal.b[:0], turned, False)
        run.backend.check(Trial(bare, turned.start()), self.shots)
        voting = 1 if traits.noisy is False else min(MOST_VOTING_SHOTS, traits.most_shots)
        return Plan(max(EXECUTIONS, 4 * (matrix.rows + matrix.cols)), max(self.shots, voting))

    def _opening(self) -> int:
        return self.goal.matrix.rows + 1

    def _solve(self, run: Run) -> None:
        run.notes.append(LIGHT_SEARCH)
        if pinned := int(np.count_nonzero(~self.problem.open)):
            run.notes.append(
                f"classical help: the controller put in the {counted(pinned, 'unknown')} of "
                "infinite weight, so the circuits and any certificate are of what is left"
            )
        effort, training = (
            Effort(run, None, _RETRIES, self.simplify),
            Training(run, self.problem, self.best, self.shots, self.angles),
        )
        while not training.settled:
            growth = Growth(run, run.findings, effort, training.preference())
            if growth.probe_the_rest() is None and training.train(growth):
                continue
            if run.findings.count:
                effort.escalate()  # The system has a solution, so a probe was wrong.
                continue
            growth.finish()
            if run.findings.certificate is not None:
                return
            self._keep_first(run)
            training.train(growth)

    def _keep_first(self, run: Run) -> None:
        """A solution that was measured while the network was being repaired counts too."""
        if self.best.x is None and run.findings.count:
            x = np.where(self.problem.open, run.findings.vectors()[0], self.problem.ideal)
            self.best.keep(x, weight_of(x, self.problem.weights), len(run.history), run.final)

    def _conclude(self, run: Run) -> None:
        best, problem = self.best, self.problem
        self._keep_first(run)
        if run.findings.certificate is not None:
            best.bound = np.inf
        elif best.dropped:
            were = "it was" if best.dropped == 1 else "they were"
            run.notes.append(f"{counted(best.dropped, 'shot')} did not solve, so {were} dropped")
        if best.x is not None and not problem.matrix.solved_by(best.x[None], problem.b):
            raise RuntimeError("the lightest shot failed its check")
