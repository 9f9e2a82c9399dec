"""The rows of runs.csv, version 1. No cell holds free text, so none needs quoting."""

from collections.abc import Callable
from dataclasses import astuple, dataclass, fields
from typing import Any

VERSION = 1


@dataclass(frozen=True, order=True)
class Case:
    """The parameters of one run."""

    matrix: str
    n: int
    method: str
    repeat: int
    gate_error: float = 0.0
    readout_error: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Outcome:
    seed: int
    rows: int
    cols: int
    rank: int
    status: str
    """A `Status`, or 'refused' if the method or the back end could not take the size."""
    converged: bool | None = None
    valid: int = 0
    invalid: int = 0
    """Of the solutions proposed: see `_runs.proposals`."""
    executions: int = 0
    shots: int = 0
    qubits: int = 0
    two_qubit_gates: int = 0
    products: int = 0
    floor: float | None = None
    """Noise study: the cost that is measured at the angles of a true solution."""
    seconds: float = 0.0


_CASE, _OUTCOME = fields(Case), fields(Outcome)
HEADER = ",".join(["version", *(field.name for field in (*_CASE, *_OUTCOME))])
_PARSERS: dict[Any, Callable[[str], Any]] = {
    bool | None: {"": None, "True": True, "False": False}.__getitem__,
    float | None: lambda cell: float(cell) if cell else None,
}


@dataclass(frozen=True)
class Row:
    case: Case
    outcome: Outcome

    def line(self) -> str:
        cells = VERSION, *astuple(self.case), *astuple(self.outcome)
        return ",".join("" if cell is None else str(cell) for cell in cells)

    @classmethod
    def parse(cls, line: str) -> "Row":
        """Raises ValueError or KeyError on a damaged line."""
        version, *cells = line.split(",")
        if int(version) != VERSION:
            raise ValueError(f"version {version}")
        values = {
            field.name: _PARSERS.get(field.type, field.type)(cell)  # type: ignore[operator]
            for field, cell in zip((*_CASE, *_OUTCOME), cells, strict=True)
        }
        return cls(Case(*(values.pop(field.name) for field in _CASE)), Outcome(**values))
