"""What a call would send to its back end: `dry_run`."""

import inspect
import reprlib
from collections.abc import Callable

from mod2vqls.api.optimizing import lightest, nearest
from mod2vqls.api.runs import DryRun, Options, kernel_solver, preview, system_solver
from mod2vqls.api.searches import Request, lightest_search, nearest_search
from mod2vqls.api.solving import kernel, refuse_misplaced, solve
from mod2vqls.errors import InputError

__all__ = ["DryRun", "dry_run"]


def dry_run(function: Callable[..., object], /, *arguments: object, **keywords: object) -> DryRun:
    """The size of the circuits, and the most that `function(*arguments, **keywords)` may spend.

    It logs in to a remote device and transpiles, but sends no job and writes no journal.

    >>> plan = dry_run(solve, ["101", "110"], "10", method="rotations", max_executions=20)
    >>> plan.qubits, plan.two_qubit_gates, plan.executions, plan.shots, plan.jobs
    (5, 4, 20, 20480, 20)

    Args:
        function: `solve`, `kernel`, `lightest` or `nearest` itself.

    Raises:
        InputError: The call would be refused, or its method is classical.
    """
    if not any(function is ours for ours in (solve, kernel, lightest, nearest)):
        raise InputError(
            "dry_run takes solve, kernel, lightest or nearest and then its arguments, as in "
            f"dry_run(mod2vqls.solve, A, b), not {reprlib.repr(function)}"
        )
    call = inspect.signature(function).bind(*arguments, **keywords)
    call.apply_defaults()
    given = call.arguments
    refuse_misplaced(given.get("misplaced", {}), function.__name__)
    if function is lightest:
        weights = given["weights"], given["probabilities"]
        return lightest_search(given["A"], given["b"], *weights, Request.among(given)).preview()
    if function is nearest:
        request = Request.among(given)
        return nearest_search(given["A"], given["b"], given["weights"], request).preview()
    options = Options.among(given)
    if function is kernel:
        return preview(kernel_solver(given["A"], given["left"], given["count"], options))
    wanted = given["solutions"], given["nonzero"]
    return preview(system_solver(given["A"], given["b"], *wanted, options))
