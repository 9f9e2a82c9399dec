"""Run an optimizer again and again, until the objective has what the run came for."""

from collections.abc import Callable
from contextlib import suppress
from itertools import count

from mod2vqls.errors import InputError
from mod2vqls.methods.quantum import local, optimizers
from mod2vqls.methods.quantum.objective import Finished, Objective, Restart, Resume
from mod2vqls.methods.quantum.sweep import sweep
from mod2vqls.support.types import Floats

_SPREAD = 0.3
"""Of a restart around the first angles, in radians: it stays near the uniform state."""


def train(
    objective: Objective,
    optimizer: str | Callable[..., object],
    first: Floats,
    restarts: int | None,
) -> None:
    run = objective.run
    for attempt in count() if restarts is None else range(restarts + 1):
        start: Floats | None = first
        before = len(run.history)
        if attempt:
            start = first + run.rng.normal(0, _SPREAD, len(first))
        while start is not None:
            angles, start = start.copy(), None
            try:
                with suppress(Restart):
                    _descend(objective, optimizer, angles, attempt)
            except Resume as resume:
                start = resume.angles
            except Finished:
                return
        if len(run.history) == before:
            raise InputError("the optimizer returned without calling the cost function")
        # SciPy's minimisers also end when they are told that the budget is spent.
        ended = run.executions_left or callable(optimizer)
        if objective.target is None and ended and objective.has_scored:
            run.converged = True
            if run.findings.complete:
                return
        if not len(first) and (run.converged or not run.goal.matrix.cols):
            return
    run.notes.append(f"{run.method} stopped: it has used its restarts")


def _descend(
    objective: Objective, optimizer: str | Callable[..., object], start: Floats, attempt: int
) -> None:
    if optimizer == "sweep":
        sweep(objective, at_random=attempt > 0)
    elif not len(start):
        objective(start)
    elif callable(optimizer):
        optimizer(objective.__call__, start)
    elif optimizer == "gradient":
        local.descend(objective, start)
    else:
        optimizers.minimise(optimizer, objective, start)
