"""Take a quantum search through a run, within its time, to an `Optimum`."""

from collections.abc import Callable
from dataclasses import replace

from mod2vqls.circuits.synthesis.route import check_buildable
from mod2vqls.errors import BackendError
from mod2vqls.methods.options import Options
from mod2vqls.methods.preview import DryRun, preview
from mod2vqls.methods.quantum.light.method import Instance, Recipe
from mod2vqls.methods.solver import Solver
from mod2vqls.optimum import Optimum, knowing
from mod2vqls.problem import Problem
from mod2vqls.result import Execution, Result
from mod2vqls.running.run import Stop
from mod2vqls.running.samples import angles_of
from mod2vqls.support.limit import TimeLimit

_SET_UP = "choosing the circuit, preparing it for the back end and running it once"
_AFTER_SET_UP = 0.5
"""The share of its time that a search gets however long that took. A device's takes seconds."""


class Search:
    """Making one checks everything that can be checked, and sends and writes nothing."""

    def __init__(
        self,
        problem: Problem,
        recipe: Recipe,
        instance: Instance,
        options: Options,
        limit: TimeLimit,
    ) -> None:
        method, callback = recipe._method(instance), _timed(limit, options.callback)
        self._solver = Solver(method.goal, replace(options, method=method, callback=callback))
        self._problem, self._method, self._limit = problem, method, limit

    def preview(self) -> DryRun:
        plan = preview(self._solver)
        return replace(plan, notes=(*self._method._choices(), *plan.notes))

    def check_buildable(self) -> None:
        """The built-in simulator runs circuits that are too large to build."""
        if (circuit := self._method._first_circuit(self._solver.run)) is not None:
            check_buildable(circuit.two_qubit_gates)

    def run(self) -> Optimum:
        try:
            return self._optimum(self._solver.solve())
        except BackendError as error:
            if error.result is not None:
                error.result = self._optimum(error.result)
            raise

    def _optimum(self, result: Result) -> Optimum:
        run, best = self._solver.run, self._method.best
        self._method._conclude(run)
        angles = None if best.final is None else angles_of(best.final.circuit)
        optimum = Optimum(
            x=best.x,
            weight=best.weight,
            lower_bound=min(best.bound, best.weight),
            method=self._method.name,
            seed=result.seed,
            seconds=result.seconds,
            executions=result.executions,
            shots=result.shots,
            certificate=result.certificate,
            interrupted=result.interrupted,
            notes=(*run.notes, *self._limit.notes(_SET_UP, "one execution")),
            dropped=best.dropped,
            improvements=tuple(best.improvements),
            _run=replace(result, _final=best.final, parameters=angles),
            _panel=getattr(best.final, "draw", None),
            _cost_scale=self._method._cost_scale(),
        )
        return knowing(replace(self._problem, facts=self._method._facts()), optimum)


def _timed(
    limit: TimeLimit, callback: Callable[[Execution], object] | None
) -> Callable[[Execution], None]:
    def check(record: Execution) -> None:
        if callback is not None:
            callback(record)
        if (seconds := limit.seconds) is not None:
            limit.step_ended()
            if limit.elapsed >= max(seconds, (limit.set_up or 0) + _AFTER_SET_UP * seconds):
                raise Stop(f"its time of {seconds:g} s is spent")

    return check
