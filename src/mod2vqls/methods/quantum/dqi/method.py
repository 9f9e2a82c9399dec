"""DQI as a search: run one circuit, and keep the best shot whose errors cleared."""

from dataclasses import dataclass

import numpy as np

from mod2vqls.backends.base import Readout
from mod2vqls.circuits.record import Circuit
from mod2vqls.inputs.weights import weight_of
from mod2vqls.methods.method import Plan
from mod2vqls.methods.quantum.dqi.choice import Choice
from mod2vqls.methods.quantum.dqi.kept import Kept
from mod2vqls.methods.quantum.light.weighing import NearestMethod
from mod2vqls.methods.quantum.notes import WEIGHED
from mod2vqls.running.run import Run
from mod2vqls.support.text import counted


@dataclass(frozen=True, eq=False, kw_only=True)
class Interferometry(NearestMethod):
    """Its weights are all equal."""

    choice: Choice
    executions: int
    """Unless the caller sets a limit."""

    @property
    def name(self) -> str:
        return "dqi"

    def _plan(self, run: Run) -> Plan:
        self._check_shots(run)
        # An equation of negative weight is the opposite equation with a positive one.
        self.choice.make(run.backend, self.goal.b ^ (self.weights < 0))
        return Plan(self.executions, self.shots)

    def _choices(self) -> tuple[str, ...]:
        if not (empty := int(np.count_nonzero(self.goal.matrix.row_weights == 0))):
            return self.choice.notes
        advice = f"A has {counted(empty, 'equation')} without unknowns, which no decoder can clear"
        return (*self.choice.notes, f"{advice}: more shots are kept without")

    def _facts(self) -> dict[str, object]:
        return {"degree": self.choice.circuit.degree, "decoder": self.choice.circuit.decoder}

    def _first_circuit(self, run: Run) -> Circuit:
        return self.choice.circuit

    def _solve(self, run: Run) -> None:
        if run.journal is not None:
            self.choice.follow(run.journal)
        run.notes += [*self._choices(), WEIGHED]
        run.weigh_faults(self.choice.circuit)

        def score(circuit: Circuit, readout: Readout) -> float | None:
            return self._keep(Kept.among(readout, circuit, self.goal), len(run.history) + 1)

        while run.executions_left:
            run.execute([self.choice.circuit], self.shots, score)
            if self.best.settled(run, self.goal.matrix.cols, surely=True):
                return

    def _keep(self, kept: Kept, execution: int) -> float | None:
        """Keep the best x, and return the mean weight of the kept shots."""
        matrix, best = self.goal.matrix, self.best
        best.dropped, best.final = best.dropped + kept.dropped, kept
        if not len(xs := kept.inputs()):
            return None
        weights = (matrix.rows - kept.satisfied()) * self.weights[:1].sum()
        x = xs[weights.argmin()]
        best.count(xs, matrix.cols)
        best.keep(x, weight_of(matrix.image(x) ^ self.goal.b, self.weights), execution, kept)
        return float(weights.mean())

    def _conclude(self, run: Run) -> None:
        super()._conclude(run)
        if self.best.x is None and run.shots:
            noise = "" if run.backend.traits.noisy is False else ", a less noisy device"
            run.notes.append(
                f"no shot was kept: in all {self.best.dropped:,} the errors did not clear; try "
                f"more shots{noise} or a lower degree"
            )
