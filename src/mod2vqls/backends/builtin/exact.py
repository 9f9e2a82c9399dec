"""The exact cost, which only a simulator can give."""

import math

import numpy as np

from mod2vqls.backends.builtin import statevector
from mod2vqls.circuits.ansatz import Rotations, bit_odds
from mod2vqls.circuits.trial import Template
from mod2vqls.errors import InputError
from mod2vqls.gf2.dense.chance import SolutionSet
from mod2vqls.support.types import Floats, Indices


class ExactCost:
    """The chance that a shot solves the system, which no device can give.

    To know it, the simulator eliminates the system. The controller sees only the number.
    """

    def __init__(self, template: Template, *, nonzero: bool, any_angles: bool) -> None:
        matrix = template.matrix
        self._ansatz = template.ansatz
        self._solutions = solutions = SolutionSet(matrix, template.b)
        self._without_zero = nonzero and not template.b.any()
        if any_angles and not solutions.summable:
            raise InputError(
                f"the exact cost has 2^{min(solutions.rank, solutions.nullity)} terms here, too "
                "many to sum; use shots, the sweep optimizer, or the method adaptive"
            )
        self._states = None if isinstance(self._ansatz, Rotations) else self._solving_states()

    def log2_success(self, angles: Floats) -> float:
        """A logarithm, because the chance itself underflows past rank 1,074."""
        if not isinstance(self._ansatz, Rotations):
            chance = statevector.probabilities(self._ansatz, angles)[self._states].sum()
            return min(0.0, math.log2(chance)) if chance else -math.inf
        odds = bit_odds(angles)
        log_chance = self._solutions.log2_chance(odds)
        if not (self._without_zero and odds[:, 0].all()):
            return log_chance
        rest = 1 - math.exp2(min(0.0, np.log2(odds[:, 0]).sum() - log_chance))
        return log_chance + math.log2(rest) if rest > 1e-12 else -math.inf

    def _solving_states(self) -> Indices:
        if not self._solutions.consistent:
            return np.empty(0, np.int64)
        x, basis = self._solutions.span
        weights = 1 << np.arange(len(x))
        states = np.array([x @ weights])
        for direction in basis @ weights:
            states = np.append(states, states ^ direction)
        return states[states != 0] if self._without_zero else states
