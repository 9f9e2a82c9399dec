"""Set a run up from the caller's arguments, and take it through its stages."""

from __future__ import annotations

from mod2vqls.errors import BackendError, SolverWarning
from mod2vqls.methods.choice import stages
from mod2vqls.methods.method import Plan, Stage
from mod2vqls.methods.options import Options
from mod2vqls.methods.verdict import doubt, rests_on_votes, verdict
from mod2vqls.problem import Problem
from mod2vqls.result import Result
from mod2vqls.running.findings import Goal
from mod2vqls.running.run import Stop
from mod2vqls.support.caller import warn
from mod2vqls.support.interrupts import plain_interrupts
from mod2vqls.support.text import counted


class Solver:
    """Making one checks everything that can be checked, and sends and writes nothing."""

    def __init__(self, goal: Goal, options: Options, given: object = None) -> None:
        """`given` is the caller's A, whose names and notes the result keeps."""
        self._options, self.run = options, options.open_run(goal)
        self._problem = Problem.of("solve", given, goal.matrix, goal.b)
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
        options = self._options
        name = getattr(options.method, "_journal_name", options.method_name)
        with options.journalled(self.run, name):
            result = self._solve()
        if self.rests_on_votes and not any_will_do:
            warn(doubt(self.run), SolverWarning)
        return result

    def _solve(self) -> Result:
        run = self.run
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
        return run.result(problem)

    def _run_stages(self) -> None:
        run = self.run
        for stage, plan in self.stages:
            if stage.note is not None:
                run.notes.append(stage.note)
            if plan.warning is not None:
                warn(plan.warning, SolverWarning)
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
