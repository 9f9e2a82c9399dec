"""What an answer keeps of its problem, so that it can describe and draw itself."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from mod2vqls.gf2.matrix import Matrix
from mod2vqls.support.types import Bits, Indices
from mod2vqls.system import System

_DRAWN_ROWS = 250
_ALWAYS_KEPT = 1 << 22
"""Entries up to which a matrix is too small to be worth thinning."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Problem:
    question: str
    """The function that was called: 'solve', 'lightest', 'nearest' or 'distance'."""
    matrix: Matrix
    """A, or after `thinned` only the rows that a picture shows."""
    rows: int
    """A's."""
    b: Bits | None = None
    names: tuple[str, ...] | None = None
    notes: tuple[str, ...] = ()
    """What the reader left out or decided."""
    facts: Mapping[str, object] = field(default_factory=dict)
    """Further fields for `to_dict`."""

    @classmethod
    def of(cls, question: str, given: object, matrix: Matrix, b: Bits | None = None) -> Problem:
        """`given` is the caller's A. If it is a `System`, its names and notes are kept."""
        names, notes = (given.names, given.notes) if isinstance(given, System) else (None, ())
        return cls(
            question=question, matrix=matrix, rows=matrix.rows, b=b, names=names, notes=notes
        )

    def noting(self, notes: Sequence[str]) -> tuple[str, ...]:
        """An answer's notes, after those of its system that it lacks."""
        return (*(note for note in self.notes if note not in notes), *notes)

    def drawn_rows(self) -> Indices:
        """The rows of A that a picture shows: all, or an even sample."""
        return np.linspace(0, self.rows - 1, min(self.rows, _DRAWN_ROWS)).astype(np.int64)

    def drawn_matrix(self) -> Matrix:
        whole = self.matrix.rows > _DRAWN_ROWS
        return self.matrix.take(self.drawn_rows()) if whole else self.matrix

    def thinned(self) -> Problem:
        """For an answer that ran no circuit, and so need not keep a large matrix alive."""
        if self.matrix.rows * self.matrix.cols <= _ALWAYS_KEPT:
            return self
        return replace(self, matrix=self.drawn_matrix())


def described(problem: Problem | None, notes: Sequence[str]) -> dict[str, object]:
    """The fields of `to_dict` that tell of the problem. An old pickle's answer has kept none."""
    if problem is None:
        return {"rows": None, "cols": None, "names": None, "notes": list(notes)}
    return {
        "rows": problem.rows,
        "cols": problem.matrix.cols,
        **problem.facts,
        "names": None if problem.names is None else list(problem.names),
        "notes": list(problem.noting(notes)),
    }
