"""What a format's module is shown and told, and what it gives back."""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from typing import Any

from mod2vqls.formats.text.lines import Line, lines
from mod2vqls.support.types import Bits, Floats

_HEAD_LINES = 12


@dataclass
class Sample:
    """Content whose format is sought: raw for a binary format, decoded for the others."""

    data: bytes

    def first(self, comments: bytes = b"") -> list[Line]:
        """The first few lines that do not start with one of `comments`."""
        return list(islice(lines(self.data, comments), _HEAD_LINES))

    @cached_property
    def head(self) -> list[Line]:
        return self.first(b"#%")

    @cached_property
    def numeric(self) -> list[Line]:
        """The lines of the head that start with a digit."""
        return [line for line in self.head if line.text[:1].isdigit()][:9]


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
    probabilities: Floats | None = None
    observables: Any = None
