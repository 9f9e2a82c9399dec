"""Train the angles on one network, and choose the pivots of the next, from measured shots."""

from typing import Literal, TypeAlias

import numpy as np

from mod2vqls.backends.base import Readout
from mod2vqls.circuits.adaptive import Superposition, Tilted
from mod2vqls.circuits.record import Circuit
from mod2vqls.gf2.bits import pack, unpack
from mod2vqls.inputs.weights import weight_of
from mod2vqls.methods.quantum.growth import Growth
from mod2vqls.methods.quantum.light.best import Best, angles_for
from mod2vqls.methods.quantum.light.pinned import Pinned
from mod2vqls.running.run import Final, Run
from mod2vqls.support.types import Bits, Floats

Angles: TypeAlias = Literal["trained", "untrained", "uniform"]

_FLIPS = 2.0
"""How many free qubits a shot turns away from their lighter value, before training."""
_THRIFT = 3.0
"""The log odds of a turn fall by this for each median weight that it costs."""
_DEAREST = 3.0
"""In medians: no column counts as heavier at the start, so that each still gets its turn."""
_ELITE = 16
"""The cost is the mean weight of the lightest one in so many shots: a CVaR."""
_RATE = 0.4
"""How far an execution moves the chances towards its light shots."""
_TRUST = 20.0
"""How much the light shots count, against chance, in the choice of pivots."""
_STEPS = 0.5
"""Executions on one network, for each probe that it took to grow."""
_LEAST_STEPS = 8
_DENSE_SIGNAL = 0.05
"""What even a dense system shows, from the shots that turn no qubit."""


def _signal(pivots: Bits) -> float:
    """From 0, when the pivots read like fair coins, to nearly 1 when they are certain.

    In a dense system one turned qubit scrambles every pivot, so the light shots are light by luck
    and following them only narrows the search. Training is scaled by this.
    """
    if not pivots.size:
        return 1.0
    return max(0.0, float(np.mean((1 - 2 * pivots.mean(axis=0)) ** 2)) - _DENSE_SIGNAL)


def _lightest_distinct(shots: Bits, prices: Floats, count: int) -> Bits:
    """Copies are left out, or the likeliest shot would teach only itself."""
    order = np.argsort(prices, kind="stable")
    rows, seen = pack(shots), dict[bytes, int]()
    for shot in order.tolist():
        seen.setdefault(rows[shot].tobytes(), shot)
        if len(seen) == count:
            break
    return shots[list(seen.values())]


class Training:
    """Learns which unknowns the light shots turn away from their lighter value."""

    def __init__(self, run: Run, problem: Pinned, best: Best, shots: int, angles: Angles) -> None:
        self._run, self._problem, self._best = run, problem, best
        self._shots, self._angles = shots, angles
        self._prices = np.where(self._problem.open, np.abs(self._problem.weights), 0)
        priced = self._prices[self._prices > 0]
        usual = np.median(priced) if len(priced) else 1
        self._dearness = np.minimum(self._prices, _DEAREST * usual) / usual
        self._elite = np.zeros(len(self._prices))
        """How often each unknown was turned in the latest light shots."""
        self._signal = 0.0
        self.settled = False

    def preference(self) -> Floats:
        """A pivot can be turned for nothing, so the likely unknowns go first, give or take."""
        rng, count = self._run.rng, len(self._prices)
        belief = _TRUST * self._elite * rng.random(count)
        preference: Floats = belief + rng.random(count) - self._dearness
        return preference

    def train(self, growth: Growth) -> bool:
        """Run one network at changing angles. False if it gave no solution."""
        problem, state = self._problem, growth.state()
        free = np.flatnonzero(state.network.free[:-1])
        searched = problem.open[free]
        count = int(np.count_nonzero(searched))
        odds = np.exp(-_THRIFT * self._dearness[free]) * searched
        start = _FLIPS * odds / (odds.sum() or 1)
        # Among few qubits, every setting should come up.
        least = np.maximum(start / 2, min(0.25, 8 / max(1, count) ** 2)).clip(max=0.25) * searched
        chances = searched / 2 if self._angles == "uniform" else np.clip(start, least, 0.5)
        steps = max(_LEAST_STEPS, round(_STEPS * state.network.size))
        step, misses, surely = 0, 0, self._run.backend.traits.noisy is False
        while (step < steps or self._angles == "uniform") and not self.settled:
            angles = angles_for(np.abs(problem.ideal[free] - chances))
            elite = self._measure(growth, state, angles, count)
            step += 1
            misses += elite is None
            if misses == step and (surely or misses == 2):
                return False
            if elite is not None and self._angles == "trained":
                self._elite = self._signal * elite
                chances += _RATE * self._signal * (elite[free] - chances)
                chances = np.clip(chances, least, (1 - least) * searched)
            self.settled = self._best.settled(self._run, count, surely=surely)
        return True

    def _measure(
        self, growth: Growth, state: Superposition, angles: Floats, free: int
    ) -> Floats | None:
        """One execution. Returns the mean of its light shots, if any shot solves.

        One that a journal holds at other angles stands in for it. The next network is chosen from
        the shots alone, so the run then stays on the journal's networks. If it has left them, it
        weighs all that they measured first.
        """
        run, best, problem = self._run, self._best, self._problem
        elite: Floats | None = None
        on_this_network = False

        def score(circuit: Circuit | None, readout: Readout) -> float | None:
            nonlocal elite, on_this_network
            on_this_network = circuit is not None
            growth.note_help(state)
            xs = self._solving(readout)
            best.dropped += readout.shots - len(xs)
            if not len(xs):
                return None
            turned = xs ^ problem.ideal
            # A matrix product would round by the CPU, and break ties where a journal did not.
            prices = (turned * self._prices).sum(axis=1)
            light = np.argsort(prices, kind="stable")[: -(-len(xs) // _ELITE)]
            x = xs[light[0]]
            final = None if circuit is None else Final(circuit, readout, state.bits)
            weight = weight_of(x, problem.weights)
            best.count(xs, free)
            best.keep(x, weight, len(run.history) + 1, final)
            elite = _lightest_distinct(turned, prices, len(light)).mean(axis=0)
            self._signal = _signal(turned[:, state.network.free[:-1] == 0])
            return weight + float(prices[light].mean() - prices[light[0]])

        asked = [Tilted(state, angles)]
        for _ in run.catch_up(asked, self._shots, score):
            if on_this_network or best.weight <= best.bound:
                return elite
        elite = None
        run.execute(asked, self._shots, score)
        return elite

    def _solving(self, readout: Readout) -> Bits:
        """The shots that solve, a row each."""
        findings, problem, block = self._run.findings, self._problem, readout.block
        if not findings.count:
            findings.offer(block, readout.shots)
        solves = findings.matching(block, findings.goal.matrix.times(block), readout.shots)
        xs: Bits = unpack(block, readout.shots).T[unpack(solves, readout.shots) == 1]
        xs[:, ~problem.open] = problem.ideal[~problem.open]
        return xs
