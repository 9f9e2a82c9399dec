"""The rows of runs.csv, version 1. No cell holds free text, so none needs quoting."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, fields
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
    """Of the solutions proposed: see `runs.proposals`."""
    executions: int = 0
    shots: int = 0
    qubits: int = 0
    two_qubit_gates: int = 0
    products: int = 0
    floor: float | None = None
    """Noise study: the cost that is measured at the angles of a true solution."""
    seconds: float = 0.0
    """The fields below are columns only of a study that names them in `Study.columns`."""
    first_shots: int | None = None
    """Up to the end of the execution that gave the first solution."""
    most_gates: int | None = None
    """The two-qubit gates of the largest circuit."""
    solving: float | None = None
    """The share of the final execution's shots whose x is a solution."""
    degree: int | None = None
    satisfied: float | None = None
    error: float | None = None
    kept: float | None = None
    """DQI: its degree, the mean of satisfied equations, its standard error, and the shots kept."""


_TYPES = {field.name: field.type for field in (*fields(Case), *fields(Outcome))}
COLUMNS = tuple(_TYPES)[: list(_TYPES).index("seconds") + 1]
"""Those of every study, after the version."""
_PARSERS: dict[Any, Callable[[str], Any]] = {
    bool | None: {"": None, "True": True, "False": False}.__getitem__,
    int | None: lambda cell: int(cell) if cell else None,
    float | None: lambda cell: float(cell) if cell else None,
}


@dataclass(frozen=True)
class Row:
    case: Case
    outcome: Outcome

    def line(self, columns: Sequence[str]) -> str:
        values = asdict(self.case) | asdict(self.outcome)
        cells = VERSION, *(values[name] for name in columns)
        return ",".join("" if cell is None else str(cell) for cell in cells)

    @classmethod
    def parse(cls, line: str, columns: Sequence[str]) -> "Row":
        """Raises ValueError or KeyError on a damaged line."""
        version, *cells = line.split(",")
        if int(version) != VERSION:
            raise ValueError(f"version {version}")
        values = {
            name: _PARSERS.get(_TYPES[name], _TYPES[name])(cell)  # type: ignore[operator]
            for name, cell in zip(columns, cells, strict=True)
        }
        return cls(Case(*(values.pop(field.name) for field in fields(Case))), Outcome(**values))
