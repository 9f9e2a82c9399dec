"""Train QAOA's angles. The last execution is kept back, to measure afresh at the best of them."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from mod2vqls.backends.base import Readout
from mod2vqls.backends.builtin.layered import State
from mod2vqls.circuits.layered import Layered, Layers
from mod2vqls.circuits.record import Circuit
from mod2vqls.errors import InputError
from mod2vqls.inputs.arguments import as_angles
from mod2vqls.methods.quantum.light.best import Best
from mod2vqls.methods.quantum.optimizers import Optimizer, minimise
from mod2vqls.methods.quantum.shifts import Derivative
from mod2vqls.running.run import BudgetSpent, Final, Run, Stop
from mod2vqls.support.types import Floats

_GAMMAS, _BETAS = (0.55, 1.7), (-0.94, -0.22)
"""The ramp's two ends, in the units of `_units`. They follow the best angles that are known for
max-cut on regular graphs, which change little from one graph to another."""
_LONG_STEP = 0.25
"""In those units: a good part of the valley that the ramp lies in."""
_SAMPLED_STEPS, _EXACT_STEPS = (0.1, 0.5), (0.003, 0.02)
"""In long steps: the last one worth taking, and that of a central difference. They stay above the
noise of 1,024 shots, or of single precision."""
_BASELINE = 0.15
"""For SPSA: this share of the way from the best cost back to that of guessing."""
_SPENT = "its budget is spent"


def _units(layers: Layers) -> Floats:
    """The scale of each angle. Beta's shrinks as the equations hold more unknowns."""
    unknowns = layers.matrix.row_weights[layers.terms]
    return np.tile([1 / layers.pull, unknowns.mean() ** -0.5 if len(unknowns) else 1], layers.count)


def ramp(layers: Layers) -> Floats:
    """Like an anneal: gamma rises from layer to layer, and beta fades."""
    along = (np.arange(layers.count) + 0.5) / layers.count
    ends = [np.interp(along, (0, 1), pair) for pair in (_GAMMAS, _BETAS)]
    angles: Floats = np.column_stack(ends).ravel() * _units(layers)
    return angles


class _TookOver(Stop):
    """The journal held a descent along another path, and not its end."""


class _Ended(Stop):
    """The journal held all of a run along another path."""


class Training:
    """As a `Landscape`, it takes the angles in long steps."""

    def __init__(
        self,
        run: Run,
        first: Layered,
        best: Best,
        shots: int,
        weigh: Callable[[Readout], float],
        *,
        exact: bool,
    ) -> None:
        """`weigh` keeps an execution's best x, and gives its mean weight."""
        self.run, self._best, self._shots, self._weigh = run, best, shots, weigh
        self._leader, self._lowest, self._exact = first, math.inf, exact
        self._costs_at: dict[bytes, float] = {}
        self._long_step = _LONG_STEP * _units(first.layers)
        self.last_step, self._difference = _EXACT_STEPS if exact else _SAMPLED_STEPS

    @property
    def baseline(self) -> float:
        layers = self._leader.layers
        return self._lowest + _BASELINE * (layers.share(layers.guess) - self._lowest)

    def __call__(self, angles: Floats) -> float:
        return self.batch([angles])[0]

    def batch(self, points: Sequence[Floats]) -> list[float]:
        return self._costs([point * self._long_step for point in points])

    def derivative(self) -> Derivative:
        return Derivative([None] * len(self._long_step), self._difference)

    def train(self, optimizer: Optimizer) -> None:
        try:
            while len(self._leader.layers.terms) and not self._descend(optimizer):
                pass
        except _Ended:
            return
        except Stop as stop:
            # Out of time, a sampled run sends no more. An exact one has yet to measure.
            if self.run.executions_left and (self._exact or isinstance(stop, BudgetSpent)):
                self._finish()
            raise
        self._finish()

    def _descend(self, optimizer: Optimizer) -> bool:
        """False if it should start again, from where the journal got to."""
        start = self._leader.angles.copy()
        try:
            if callable(optimizer):
                optimizer(lambda angles: self._costs([angles])[0], start)
            else:
                minimise(optimizer, self, start / self._long_step)
        except _TookOver:
            return False
        if not self.run.history:
            raise InputError("the optimizer returned without calling the cost function")
        return True

    def _finish(self) -> None:
        """The lowest of many sampled costs is a lucky one. A fresh one is not."""
        if self._exact:
            self._measure(
                [self._leader], self._lowest if self.run.history else self._mean_share(self._leader)
            )
            return
        with suppress(_Ended):
            with suppress(_TookOver):
                if self._leader.angles.tobytes() in self._recall([self._leader]):
                    return
            self._measure([self._leader])

    def _costs(self, points: list[Floats]) -> list[float]:
        count = len(self._long_step)
        circuits = [replace(self._leader, angles=as_angles(point, count)) for point in points]
        if self._exact:
            return [self._exact_cost(circuit) for circuit in circuits]
        paid = self._recall(circuits)
        due = [circuit for circuit in circuits if circuit.angles.tobytes() not in paid]
        spare = self._spare(self._shots) if due else 0
        if due:
            self._measure(due[:spare])
        if spare < len(due):
            raise BudgetSpent(_SPENT)
        return [self._costs_at[circuit.angles.tobytes()] for circuit in circuits]

    def _recall(self, asked: list[Layered]) -> set[bytes]:
        """Score what the journal holds besides, and return its angles.

        Of a run on this path with a lower budget, that is the last execution and a part of a batch.
        """
        on_path = {*self._costs_at, *(circuit.angles.tobytes() for circuit in asked)}
        paid, repeated = set[bytes](), False

        def score(circuit: Circuit | None, readout: Readout) -> float:
            nonlocal repeated
            if isinstance(circuit, Layered):
                repeated = circuit.angles.tobytes() in self._costs_at
                paid.add(circuit.angles.tobytes())
            return self._score(circuit, readout)

        for _ in self.run.catch_up(asked, self._shots, score):
            pass
        if paid - on_path:
            raise _Ended if repeated else _TookOver
        return paid

    def _spare(self, shots: int) -> int:
        """The executions that the budget allows besides the last. Raises BudgetSpent for none."""
        if (spare := self.run.affordable(shots) - 1) > 0:
            return spare
        raise BudgetSpent(_SPENT)

    def _exact_cost(self, circuit: Layered) -> float:
        self._spare(0)
        cost = self._mean_share(circuit)
        # The first is measured too, so that a run that is cut short has an x.
        if not self.run.history and self.run.affordable(self._shots) > 1:
            self._measure([circuit], cost)
        else:
            self._lead(circuit, None, cost)
            self.run.record_exact(circuit, cost)
        return cost

    def _mean_share(self, circuit: Layered) -> float:
        return circuit.layers.share(circuit.layers.guess + State(circuit, self.run).mean_excess())

    def _measure(self, circuits: list[Layered], known: float | None = None) -> None:
        self.run.execute(circuits, self._shots, partial(self._score, known=known))

    def _score(
        self, circuit: Circuit | None, readout: Readout, known: float | None = None
    ) -> float:
        measured = self._leader.layers.share(self._weigh(readout))
        cost = measured if known is None else known
        if isinstance(circuit, Layered):
            self._lead(circuit, readout, cost)
        return cost

    def _lead(self, circuit: Layered, readout: Readout | None, cost: float) -> None:
        self._costs_at[circuit.angles.tobytes()] = cost
        if cost < self._lowest or (readout and np.array_equal(circuit.angles, self._leader.angles)):
            self._leader, self._lowest = circuit, min(cost, self._lowest)
            self._best.final = Final(circuit, readout, circuit.qubits)
