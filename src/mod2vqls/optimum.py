"""The best vector that a search found, and what is proved about it."""

from dataclasses import dataclass

from mod2vqls.support.types import Bits


@dataclass(frozen=True, eq=False, kw_only=True)
class Optimum:
    """The answer to `lightest`, `nearest` or `distance`. Its vector has been checked."""

    x: Bits | None
    """The best vector found, x0 first; None if there is none, or none was found."""
    weight: float
    """Recomputed from `x`; in `nearest`, of the violated equations. Infinite without `x`."""
    lower_bound: float
    """It is proved that no vector does better than this."""
    method: str
    seed: int
    seconds: float
    executions: int = 0
    """Circuits run."""
    shots: int = 0
    """Shots, summed over the executions."""
    certificate: Bits | None = None
    """`lightest` on an inconsistent system: y with yA = 0 and y.b = 1."""
    interrupted: bool = False
    """Whether Ctrl-C ended the search."""
    notes: tuple[str, ...] = ()

    @property
    def optimal(self) -> bool:
        """Whether the bound meets the weight, which proves that nothing does better."""
        return self.lower_bound >= self.weight
