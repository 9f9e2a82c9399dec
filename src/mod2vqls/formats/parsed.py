"""What a parser is told, and what it gives back."""

from dataclasses import dataclass, field
from typing import Any

from mod2vqls.support.types import Bits


@dataclass(frozen=True)
class Options:
    """The caller's answers to what a file may leave open; None means that none was given."""

    format: str | None = None
    augmented: bool | None = None
    xor_only: bool = False
    header: bool | None = None
    labels: bool | None = None
    sheet: str | None = None
    encoding: str | None = None
    integers: bool = False
    """A table's 110 is known to be one number."""
    vector: bool = False
    """The file is a right-hand side, so one row or one column is expected."""


@dataclass
class Parsed:
    A: Any
    b: Bits | None = None
    names: list[str] | None = None
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
