"""What the quantum methods of `nearest` share: each measured x is weighed by its own product."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from mod2vqls.backends.base import Readout
from mod2vqls.gf2.bits import filled, unpack
from mod2vqls.inputs.weights import weight_of
from mod2vqls.methods.quantum.light.best import Best
from mod2vqls.methods.quantum.light.method import Instance, SearchMethod
from mod2vqls.running.findings import Goal
from mod2vqls.running.run import Final, Run
from mod2vqls.support.types import Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class NearestMethod(SearchMethod):
    weights: Floats

    @classmethod
    def of(cls, instance: Instance, **own: object) -> Self:
        # At best, the equations that fail are those of negative weight, and those that must.
        fails = np.where(instance.matrix.row_weights == 0, instance.b, instance.weights < 0)
        goal, best = Goal(instance.matrix, instance.b), Best(weight_of(fails, instance.weights))
        return cls(goal=goal, best=best, weights=instance.weights, **own)  # type: ignore[arg-type]

    def _weigh(self, run: Run, readout: Readout, final: Final | None) -> tuple[float, float]:
        """Keep the best x. Returns the mean weight of the shots, and the least."""
        matrix, inputs = self.goal.matrix, readout.block[: self.goal.matrix.cols]
        residuals = matrix.times(inputs) ^ filled(self.goal.b, readout.shots)
        fails, xs = unpack(residuals, readout.shots), unpack(inputs, readout.shots).T
        weights = (fails * self.weights[:, None]).sum(axis=0)
        shot = int(weights.argmin())
        least = weight_of(fails[:, shot], self.weights)
        self.best.count(xs, matrix.cols)
        self.best.keep(xs[shot], least, len(run.history) + 1, final)
        return float(weights.mean()), least

    def _conclude(self, run: Run) -> None:
        x, goal = self.best.x, self.goal
        if x is not None and self.best.weight != weight_of(
            goal.b ^ goal.matrix.image(x), self.weights
        ):
            raise RuntimeError("the nearest shot failed its check")
