"""A linear system modulo 2."""

from dataclasses import dataclass
from typing import Any

from mod2vqls._support.types import Bits


@dataclass(frozen=True, eq=False)
class System:
    """A matrix `A`, a right-hand side `b` (or None), and the unknowns' `names` (or None)."""

    A: Any
    b: Bits | None = None
    names: tuple[str, ...] | None = None
