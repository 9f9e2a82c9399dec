"""Which x solves it: `solve` and `kernel`."""

import os
import time
import warnings
from collections.abc import Callable, Mapping
from dataclasses import fields
from typing import Never

from mod2vqls.api.runs import kernel_solver, system_solver
from mod2vqls.errors import InputError, SolverWarning
from mod2vqls.gf2.small import calls
from mod2vqls.inputs.arguments import as_seed
from mod2vqls.inputs.arrays import small_matrix
from mod2vqls.inputs.coerce import as_vector
from mod2vqls.methods.catalogue import METHODS, method_named
from mod2vqls.methods.choice import MethodLike
from mod2vqls.methods.classical.answer import small_result
from mod2vqls.methods.options import Options
from mod2vqls.result import Execution, Result
from mod2vqls.support.display import had_classical_help
from mod2vqls.support.parallel import AnyExecutor
from mod2vqls.support.progress import Reporter
from mod2vqls.support.types import Bits, Seed


def solve(
    A: object,
    b: object = None,
    *,
    method: MethodLike = "auto",
    backend: object = None,
    solutions: int = 1,
    nonzero: bool = False,
    max_executions: int | None = None,
    max_shots: int | None = None,
    max_wait: float | None = None,
    debias: bool | None = None,
    seed: Seed = None,
    callback: Callable[[Execution], object] | None = None,
    progress: Reporter | None = None,
    journal: str | os.PathLike[str] | None = None,
    executor: AnyExecutor = None,
    **misplaced: Never,
) -> Result:
    """Solve A x = b modulo 2.

    >>> solve([[1, 0, 0], [1, 1, 0], [0, 1, 1]], [1, 1, 0]).x.tolist()
    [1, 0, 0]

    Args:
        A: A matrix of integers (lists, NumPy, SciPy sparse, galois, pandas), or a `System`.
        b: The right-hand side; a `System` may bring its own.
        method: 'auto', 'rotations', 'brickwork', 'local', 'adaptive', 'amplify', 'gauss',
            'sparse', 'wiedemann' or 'classical'; or a method's object, such as a `Variational`,
            which holds that method's own options: `shots`, `optimizer`, `threads` and so on.
        backend: A Qiskit `BaseSamplerV2` or `BackendV2`, a `Noisy`, or 'builtin', 'aer',
            'noisy:RATES', 'fake:NAME', 'ibm:NAME' or 'ionq:NAME'. With one, 'auto' never turns to
            a classical method.
        solutions: The most distinct solutions to gather. With fewer, a note says whether more
            exist; if that rests on votes on a noisy back end, there is a `SolverWarning` too.
        nonzero: Do not count the zero vector as a solution.
        max_executions: A hard limit on circuits run; 100 by default on a remote device.
        max_shots: A hard limit on all shots; 100,000 by default on a remote device.
        max_wait: A hard limit on seconds spent waiting for the login and for jobs; an hour on a
            remote device.
        debias: Whether an IonQ device debiases its jobs of 500 shots or more, at a higher least
            price. By default it does not, unless the options of your own backend object say so.
        seed: An integer or a NumPy Generator. `Result.seed` replays the run on a simulator: on
            any machine for 'adaptive' on the built-in one and for the classical methods, and else
            on the same kind of CPU with the same libraries, since optimizers follow the rounding.
        callback: Called with each `Execution`.
        progress: Called with a `Progress` as the work advances.
        journal: A file that keeps every measured bit. The same call replays it and goes on.
        executor: A `concurrent.futures.Executor` or Dask client for block Wiedemann.

    Returns:
        A `Result`. After Ctrl-C it holds what was found so far, and `interrupted` is true.

    Raises:
        InputError: An argument is wrong, or the work would not fit in memory or on the device.
        BackendError: A device failed. Its `result` is the run so far.
    """
    refuse_misplaced(misplaced, "solve")
    budgets = max_executions, max_shots, max_wait
    others = *budgets, backend, debias, callback, progress, journal, executor
    one = type(solutions) is int and solutions == 1 and nonzero is False and b is not None
    if one and _is_plain(method, others):
        seed, began = as_seed(seed), time.perf_counter()
        if (octets := small_matrix(A)) is not None:
            return small_result(octets, as_vector(b, len(octets)), seed, began)
    options = Options.among(locals())
    return system_solver(A, b, solutions, nonzero, options).solve()


def kernel(
    A: object,
    left: bool = False,
    count: int | None = None,
    *,
    method: MethodLike = "classical",
    backend: object = None,
    debias: bool | None = None,
    seed: Seed = None,
    progress: Reporter | None = None,
    executor: AnyExecutor = None,
    **misplaced: Never,
) -> Bits:
    """Independent vectors with A x = 0, a row each: a basis, or up to `count` of them.

    With `left`, vectors with y A = 0. The other arguments are those of `solve`. A method that
    stops short returns what it has, with a `SolverWarning`. So does one on a back end that may be
    noisy, where a wrong vote can hide vectors, and a quantum one that had classical help.

    >>> kernel([[1, 1, 0], [0, 1, 1], [1, 0, 1], [1, 0, 0]], left=True).tolist()
    [[1, 1, 1, 0]]
    """
    refuse_misplaced(misplaced, "kernel")
    plain = _is_plain(method, (count, backend, debias, seed, progress, executor))
    if plain and (octets := small_matrix(A)) is not None:
        return calls.kernel(octets.T.copy() if left else octets)
    options = Options.among(locals())
    solver = kernel_solver(A, left, count, options)
    result = solver.solve()
    if result.interrupted:
        raise KeyboardInterrupt
    if not solver.run.findings.complete:
        message = f"there may be more than these {len(result.solutions)} kernel vectors"
        warnings.warn("; ".join([message, *result.notes]), SolverWarning, stacklevel=2)
    elif helped := [note for note in result.notes if had_classical_help([note])]:
        warnings.warn("; ".join(helped), SolverWarning, stacklevel=2)
    return result.solutions


def _is_plain(method: object, others: tuple[object, ...]) -> bool:
    """Whether a call asks for an elimination and nothing more, so that a small one needs no run."""
    return (
        isinstance(method, str)
        and method in ("classical", "gauss")
        and all(value is None for value in others)
    )


class _MisplacedOption(InputError, TypeError):
    """As for any unknown keyword, `except TypeError` catches it."""


def refuse_misplaced(misplaced: Mapping[str, object], function: str) -> None:
    """A method's option is no keyword of the function: say where it goes."""
    for name in misplaced:
        calls = [
            f"method=mod2vqls.{kind.__name__}({name}=...)"
            for kind in dict.fromkeys(type(method_named(method)) for method in METHODS)
            if name in (field.name for field in fields(kind))
        ]
        if not calls:
            raise TypeError(f"{function}() got an unexpected keyword argument {name!r}")
        raise _MisplacedOption(
            f"{name} is an option of a method, not of {function}: pass {' or '.join(calls)}"
        )
