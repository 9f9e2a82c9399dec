"""The errors and warnings that the library raises on purpose."""

from typing import Any


class InputError(ValueError):
    """An argument or a file is wrong. `line` is the file's line, from 1, when one is at fault."""

    def __init__(self, message: str, *, line: int | None = None) -> None:
        super().__init__(message if line is None else f"line {line}: {message}")
        self.line = line


class BackendError(RuntimeError):
    """A device failed. `job` is the job's id, if it had one; `result` is the run so far."""

    def __init__(self, message: str, *, job: str | None = None) -> None:
        super().__init__(message if job is None else f"{message} (job {job})")
        self.job = job
        self.result: Any = None


class InputWarning(UserWarning):
    """A file was read, but other readers may take it differently."""


class SolverWarning(UserWarning):
    """A run is likely to disappoint, or did something that the caller should know of."""
