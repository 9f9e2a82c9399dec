"""What the ways of simulating a noisy circuit have in common."""

from collections.abc import Callable
from typing import Protocol, TypeAlias

from mod2vqls.support.types import Bits, Floats

Tick: TypeAlias = Callable[[int], object]
"""Told the shots that are done, about once a second or oftener. It may raise, to stop the work."""


class Simulation(Protocol):
    @property
    def slow_way(self) -> str | None:
        """How it simulates, if that takes time exponential in the qubits."""

    def seconds(self, shots: int) -> float:
        """A rough time for one execution on one core, from counted work."""

    def sample(self, point: Floats, shots: int, seed: int, tick: Tick) -> Bits:
        """A row for each shot, with classical bit 0 first, in random order."""


def after(tick: Tick, earlier: int, shots: int) -> None:
    """Tick for a part of the work that so many shots came before."""
    tick(earlier + shots)
