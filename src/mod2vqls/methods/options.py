"""The caller's back end, budgets and journal, and the `Run` that they make."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, fields
from numbers import Real

from mod2vqls.backends import open_backend
from mod2vqls.backends.journal.replay import Journal
from mod2vqls.errors import InputError
from mod2vqls.inputs.arguments import (
    as_seed,
    check_executor,
    check_integer,
    check_resumable,
    sole_writer,
)
from mod2vqls.methods.choice import MethodLike, check_method, is_classical
from mod2vqls.result import Execution
from mod2vqls.running.findings import Goal
from mod2vqls.running.run import Run
from mod2vqls.support.parallel import AnyExecutor
from mod2vqls.support.progress import Reporter
from mod2vqls.support.types import Seed

REMOTE_EXECUTIONS = 100
REMOTE_SHOTS = 100_000


@dataclass(frozen=True, kw_only=True)
class Options:
    """The arguments that `solve` and `kernel` share, checked."""

    method: MethodLike
    backend: object = None
    max_executions: int | None = None
    max_shots: int | None = None
    max_wait: float | None = None
    debias: bool | None = None
    seed: Seed = None
    callback: Callable[[Execution], object] | None = None
    progress: Reporter | None = None
    journal: str | os.PathLike[str] | None = None
    executor: AnyExecutor = None

    @classmethod
    def among(cls, arguments: Mapping[str, object], **others: object) -> Options:
        """Those of a public function's `locals()` that are options; `others` take precedence."""
        given = {**arguments, **others}
        chosen = {field.name: given[field.name] for field in fields(cls) if field.name in given}
        return cls(**chosen)  # type: ignore[arg-type]

    def __post_init__(self) -> None:
        check_method(self.method)
        check_executor(self.executor)
        for name in "max_executions", "max_shots":
            if getattr(self, name) is not None:
                check_integer(name, getattr(self, name))
        if not (self.max_wait is None or (isinstance(self.max_wait, Real) and self.max_wait > 0)):
            raise InputError(f"max_wait must be a number of seconds above 0, not {self.max_wait!r}")
        if not (self.debias is None or isinstance(self.debias, bool)):
            raise InputError(f"debias must be True, False or None, not {self.debias!r}")
        for name in "callback", "progress":
            if not (getattr(self, name) is None or callable(getattr(self, name))):
                raise InputError(f"{name} must be callable, not {getattr(self, name)!r}")
        if self.journal is not None:
            check_resumable("journal", self.journal)
        if is_classical(self.method):
            if self.backend not in (None, "builtin"):
                raise InputError(f"the method {self.method_name} runs on no back end: leave it out")
            if self.journal is not None:
                raise InputError(f"the method {self.method_name} measures nothing for a journal")

    @property
    def method_name(self) -> str:
        return self.method if isinstance(self.method, str) else self.method.name

    @property
    def threads(self) -> int | None:
        return getattr(self.method, "threads", None)

    def open_run(self, goal: Goal) -> Run:
        """It logs in, and sends and writes nothing."""
        seed, backend = as_seed(self.seed), open_backend(self.backend, self.max_wait, self.debias)
        remote = backend.traits.remote
        return Run(
            goal,
            backend,
            seed,
            max_executions=self.max_executions or (REMOTE_EXECUTIONS if remote else None),
            max_shots=self.max_shots or (REMOTE_SHOTS if remote else None),
            callback=self.callback,
            progress=self.progress,
            executor=self.executor,
        )

    @contextmanager
    def journalled(self, run: Run, method: str) -> Iterator[None]:
        """Within the block the run replays the journal, if there is one, and adds to it."""
        if self.journal is None:
            yield
            return
        with sole_writer(self.journal):  # Two runs would both pay.
            journal = Journal(self.journal, run.backend, run.goal.matrix.digest(run.goal.b), method)
            run.reseed(journal.agree_on_seed(run.seed, insist=self.seed is not None))
            run.backend = run.journal = journal
            yield
