"""Which solution is lightest, and which x comes nearest: `lightest` and `nearest`."""

import os
from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from typing import ParamSpec

import numpy as np

from mod2vqls.api.searches import DQI, QAOA, Request, lightest_search, nearest_search
from mod2vqls.optimum import Optimum
from mod2vqls.result import Execution
from mod2vqls.support.caller import warn
from mod2vqls.support.parallel import AnyExecutor
from mod2vqls.support.progress import Reporter
from mod2vqls.support.types import Seed

_P = ParamSpec("_P")


def _doubting_third(function: Callable[_P, Optimum]) -> Callable[_P, Optimum]:
    """A decoder takes probabilities where `lightest` takes weights."""

    @wraps(function)
    def call(*arguments: _P.args, **keywords: _P.kwargs) -> Optimum:
        given = np.zeros(0)
        if len(arguments) > 2:
            with suppress(TypeError, ValueError):  # The function itself says what is wrong.
                given = np.real(np.asarray(arguments[2])).astype(np.float64)
        if given.size and ((given > 0) & (given < 1)).all():
            warn(
                "the third argument is taken as weights, though all lie between 0 and 1: pass "
                "probabilities=... if they are chances, or weights=... to say that they are not"
            )
        return function(*arguments, **keywords)

    return call


@_doubting_third
def lightest(
    A: object,
    b: object = None,
    weights: object = None,
    probabilities: object = None,
    method: str = "classical",
    prove: bool = False,
    *,
    seconds: float | None = None,
    shots: int | None = None,
    simplify: bool = True,
    backend: object = None,
    max_executions: int | None = None,
    max_shots: int | None = None,
    max_wait: float | None = None,
    debias: bool | None = None,
    seed: Seed = None,
    callback: Callable[[Execution], object] | None = None,
    progress: Reporter | None = None,
    journal: str | os.PathLike[str] | None = None,
    executor: AnyExecutor = None,
) -> Optimum:
    """The solution of A x = b modulo 2 whose ones weigh least, as far as a search finds it.

    >>> lightest([[1, 1, 0], [0, 1, 1]], [1, 1], [1, 3, 1], method="variational").x.tolist()
    [1, 0, 1]

    Args:
        A: A matrix, or a `System`, whose b and probabilities are then the defaults.
        b: The right-hand side.
        weights: One for each column; 1 by default. Infinity bars a column, and minus infinity
            requires it and adds nothing to the weight.
        probabilities: In place of weights: each column then weighs log((1 - p) / p).
        method: 'classical', or 'variational' for trained circuits on a back end.
        prove: Classical: spend most of the time, and more of it, on proving the answer lightest.
        seconds: Stop after so long, with the best so far. A job in progress is waited for. Without
            it the classical method does a fixed amount of work, which a seed replays.
        shots: Variational: the shots of each trained execution; 256 by default.
        simplify: False sends the method's own CNOTs, as in `Adaptive` and `Variational`.
        executor: Classical: a `concurrent.futures.Executor` or Dask client, to share a long proof.

    The other arguments are those of `solve`; `max_executions` is 2,000 by default on a simulator.

    Returns:
        An `Optimum`, with a certificate if there is no solution. After Ctrl-C it holds the best
        so far, and `interrupted` is true.

    Raises:
        InputError: An argument is wrong, or the work would not fit in memory or on the device.
        BackendError: A device or a worker failed. Its `result` is the `Optimum` so far.
    """
    return lightest_search(A, b, weights, probabilities, Request.among(locals())).run()


def nearest(
    A: object,
    b: object = None,
    weights: object = None,
    method: str | DQI | QAOA = "classical",
    prove: bool = False,
    *,
    seconds: float | None = None,
    shots: int | None = None,
    simplify: bool = True,
    backend: object = None,
    max_executions: int | None = None,
    max_shots: int | None = None,
    max_wait: float | None = None,
    debias: bool | None = None,
    seed: Seed = None,
    callback: Callable[[Execution], object] | None = None,
    progress: Reporter | None = None,
    journal: str | os.PathLike[str] | None = None,
    executor: AnyExecutor = None,
) -> Optimum:
    """The x whose violated equations of A x = b modulo 2 weigh least, as far as a search finds it.

    `weights` has a finite number for each equation, 1 by default. `method` is 'classical';
    'local' for the rotations circuit on a back end; 'qaoa' or a `QAOA`; or 'dqi' or a `DQI`, which
    needs equal weights and runs once unless `max_executions` or `seconds` allows more. All else is
    as in `lightest`.

    >>> nearest([[1, 0], [1, 0], [1, 0], [0, 1]], [1, 0, 1, 0], method="local").x.tolist()
    [1, 0]
    """
    return nearest_search(A, b, weights, Request.among(locals())).run()
