"""What a parser is told, and what it gives back."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

from mod2vqls.support.types import Bits, Floats
from mod2vqls.system import System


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
    lift: int | None = None
    base: int | None = None
    columns: int | None = None
    variable: str | None = None
    stabilizers: bool = False
    gauges: bool = False
    words: bool = False
    """Each entry of b is an integer of any width."""
    comments: tuple[str, ...] = ()
    """The comments above a table, which may say what its columns are."""
    integers: bool = False
    """A table's 110 is known to be one number."""
    vector: bool = False
    """The file is a right-hand side, so one row or one column is expected."""


class Stray(NamedTuple):
    """A table's first entry that is neither 0 nor 1, which suggests another format."""

    entry: str
    line: int | None
    rows: list[list[int]]
    """The table's first rows; none if the entry is in b."""


@dataclass
class Parsed:
    A: Any
    b: Bits | None = None
    names: list[str] | None = None
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    probabilities: Floats | None = None
    observables: Any = None
    words: list[int] | None = None
    """b in full, if `Options.words` asked for it."""
    stray: Stray | None = None
    kind: str | None = None
    """As in `System`."""

    @classmethod
    def of_code(cls, code: System, notes: list[str]) -> Self:
        names, notes = list(code.names or ()), [*notes, *code.notes]
        return cls(code.A, names=names, notes=notes, observables=code.observables, kind="code")
