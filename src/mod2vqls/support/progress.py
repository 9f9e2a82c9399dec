"""How long work reports on itself."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias


@dataclass(frozen=True, slots=True)
class Progress:
    """`done` of about `total` steps of a named `stage` are finished."""

    stage: str
    done: int
    total: int


Reporter: TypeAlias = Callable[[Progress], object]


def unreported(progress: Progress) -> None:
    """The reporter of work that nobody watches."""
