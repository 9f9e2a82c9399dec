"""Shots of amplitude amplification, from its closed form.

After k rounds a shot solves with the chance sin^2((2k + 1) t), where sin t = 2^(-rank / 2). It is
then uniform among the solutions, and otherwise among the rest. To draw it, the simulator
eliminates the system. The controller sees only the shots.
"""

import numpy as np

from mod2vqls.circuits.amplified import Amplified, solving_chance
from mod2vqls.gf2.bits import filled, pack, word_count
from mod2vqls.gf2.dense.elimination import eliminate, working_bytes
from mod2vqls.support.machine import check_memory
from mod2vqls.support.types import Words


def check(circuit: Amplified) -> None:
    needed = working_bytes(circuit.matrix.rows, circuit.matrix.cols)
    check_memory(needed, "simulating amplification", "use the method classical")


class Amplifier:
    """Serves the circuits of one system."""

    def __init__(self, like: Amplified) -> None:
        self._matrix, self._b = like.matrix, like.b
        self._echelon = eliminate(like.matrix)
        self._consistent = self._echelon.is_consistent(like.b)

    def covers(self, circuit: Amplified) -> bool:
        return circuit.matrix is self._matrix and circuit.b is self._b

    def measure(self, circuit: Amplified, shots: int, seed: int) -> Words:
        rng, matrix = np.random.default_rng(seed), self._matrix
        every, b = pack(np.ones(shots, np.uint8)), filled(self._b, shots)

        def guesses(marks: Words) -> Words:
            return marks & rng.integers(2**64, size=(matrix.cols, word_count(shots)), dtype="u8")

        xs = guesses(every)
        if not (self._consistent and self._echelon.rank):
            return xs
        chance = solving_chance(circuit.rounds, self._echelon.rank)
        solving = pack((rng.random(shots) < chance).view(np.uint8))
        # Adding a solution of the residual sends equally many guesses to each solution.
        if solving.any():
            xs ^= self._echelon.solve((matrix.times(xs) ^ b) & solving)
        while (lucky := every & ~solving & ~np.bitwise_or.reduce(matrix.times(xs) ^ b)).any():
            xs ^= guesses(lucky)
        return xs
