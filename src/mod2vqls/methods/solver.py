"""Set a run up from the caller's arguments, and take it through its stages."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Mapping
from contextlib import nullcontext
from dataclasses import dataclass, fields, replace
from numbers import Real

from mod2vqls.backends import open_backend
from mod2vqls.backends.journal.replay import Journal
from mod2vqls.errors import BackendError, InputError, SolverWarning
from mod2vqls.inputs.arguments import (
    as_seed,
    check_executor,
    check_integer,
    check_resumable,
    sole_writer,
)
from mod2vqls.methods.choice import MethodLike, check_method, is_classical, stages
from mod2vqls.methods.method import Plan, Stage
from mod2vqls.methods.verdict import doubt, rests_on_votes, verdict
from mod2vqls.problem import Problem
from mod2vqls.result import Execution, Result
from mod2vqls.running.findings import Goal
from mod2vqls.running.run import Run, Stop
from mod2vqls.support.interrupts import plain_interrupts
from mod2vqls.support.parallel import AnyExecutor
from mod2vqls.support.progress import Reporter
from mod2vqls.support.text import counted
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


class Solver:
    """Making one checks everything that can be checked, and sends and writes nothing."""

    def __init__(self, goal: Goal, options: Options, given: object = None) -> None:
        """`given` is the caller's A, whose names and notes the result keeps."""
        seed = as_seed(options.seed)
        backend = open_backend(options.backend, options.max_wait, options.debias)
        remote = backend.traits.remote
        self._options = options
        self._problem = Problem.of("solve", given, goal.matrix, goal.b)
        self.run = Run(
            goal,
            backend,
            seed,
            max_executions=options.max_executions or (REMOTE_EXECUTIONS if remote else None),
            max_shots=options.max_shots or (REMOTE_SHOTS if remote else None),
            callback=options.callback,
            progress=options.progress,
            executor=options.executor,
        )
        chosen = stages(options.method, self.run, own_backend=options.backend is not None)
        self.stages = [(stage, stage.method._plan(self.run)) for stage in chosen]

    def allowance(self, stage: Stage, plan: Plan) -> int:
        """The most executions of one stage. The caller's own limit replaces the method's."""
        return stage.executions or self._options.max_executions or plan.executions

    @property
    def rests_on_votes(self) -> bool:
        """After `solve`: whether noise may have hidden solutions that the run rules out."""
        return rests_on_votes(self.run)

    def solve(self, *, any_will_do: bool = False) -> Result:
        """`any_will_do` says that the caller does not rely on getting all the vectors there are."""
        path = self._options.journal
        with nullcontext() if path is None else sole_writer(path):  # Two runs would both pay.
            result = self._solve()
        if self.rests_on_votes and not any_will_do:
            warnings.warn(doubt(self.run), SolverWarning, stacklevel=3)
        return result

    def _solve(self) -> Result:
        run, options = self.run, self._options
        if options.journal is not None:
            system = run.goal.matrix.digest(run.goal.b)
            journal = Journal(options.journal, run.backend, system, options.method_name)
            run.reseed(journal.agree_on_seed(run.seed, insist=options.seed is not None))
            run.backend = run.journal = journal
        try:
            with plain_interrupts():
                self._run_stages()
        except KeyboardInterrupt:
            run.interrupted = True
            run.notes.append("interrupted; this is what was found so far")
        except BackendError as error:
            error.result = self._result()
            raise
        return self._result()

    def _result(self) -> Result:
        run, journal, path = self.run, self.run.journal, self._options.journal
        if journal is not None and journal.replayed:
            run.notes.append(f"{journal.replayed:,} of the executions came from {path}")
        if journal is not None and journal.recalled:
            run.notes.append(
                "the optimizer took another path than in the journal, so the run took over "
                f"{counted(journal.recalled, 'execution')} from the old path"
            )
        if journal is not None and journal.unfetched:
            run.notes.append(f"not fetched, and still in {path}: {', '.join(journal.unfetched)}")
        if (note := verdict(run)) is not None:
            run.notes.append(note)
        problem = self._problem if run.history else self._problem.thinned()
        notes = problem.noting(run.notes)
        return replace(run.result(), nullity=run.findings.nullity, notes=notes, _problem=problem)

    def _run_stages(self) -> None:
        run = self.run
        for stage, plan in self.stages:
            if stage.note is not None:
                run.notes.append(stage.note)
            if plan.warning is not None:
                warnings.warn(plan.warning, stacklevel=5)
            run.begin(
                stage.method.name, self.allowance(stage, plan), opening=bool(stage.executions)
            )
            try:
                stage.method._solve(run)
            except Stop as stop:
                if stage.executions is None:
                    run.notes.append(f"{run.method} stopped: {stop}")
            if run.findings.complete:
                return
