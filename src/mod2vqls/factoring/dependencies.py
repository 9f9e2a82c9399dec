"""Ask the chosen method for kernel vectors, within one budget for the whole factorisation."""

import os
from dataclasses import replace
from typing import Any

from mod2vqls.api.runs import Options, kernel_solver
from mod2vqls.errors import InputError
from mod2vqls.factoring.errors import NotSplitError
from mod2vqls.factoring.ledger import Ledger
from mod2vqls.result import Result
from mod2vqls.support.text import counted

_SMALL_SIDE = 10
"""Up to this many rows, "auto" lets the paper's method try; beyond, the sieve wants speed."""
_ADVICE = "adaptive and classical suit any size"


class DependencyFinder:
    def __init__(self, options: Options, ledger: Ledger) -> None:
        """Refuse now, not after the sieve, options that would fail on any matrix."""
        run = kernel_solver([[1, 1]], False, 1, options).run
        # A remote device has default limits, and these too must cover all the calls.
        self._options = replace(options, max_executions=run.max_executions, max_shots=run.max_shots)
        self._ledger = ledger

    def find(self, A: Any, count: int) -> Result:
        """A result with from 1 to `count` independent solutions of Ax = 0."""
        ledger, options = self._ledger, self._next_options(A)
        matrix = f"the {A.shape[0]:,} x {A.shape[1]:,} matrix"
        try:
            solver = kernel_solver(A, False, count, options)
        except InputError as error:
            raise NotSplitError(f"{options.method_name} cannot take {matrix}: {error}", A) from None
        result = solver.solve(any_will_do=True)
        if result.interrupted:
            raise KeyboardInterrupt
        if not ledger.workings:
            ledger.seed = result.seed
        ledger.executions += result.executions
        ledger.shots += result.shots
        if not len(result.solutions):
            advice = _ADVICE if result.converged is not None else "raise the budget"
            raise NotSplitError(
                f"{result.method} found no kernel vector of {matrix} in {self._spent()}; {advice}",
                A,
            )
        ledger.notes += [note for note in result.notes if note not in ledger.notes]
        return result

    def _next_options(self, A: Any) -> Options:
        ledger, options = self._ledger, self._options
        unsaid = options.method == "auto" and options.backend is None and options.journal is None
        if unsaid and min(A.shape) > _SMALL_SIDE:
            options = replace(options, method="classical")
        if not (calls := len(ledger.workings)):
            return options
        executions = options.max_executions and options.max_executions - ledger.executions
        shots = options.max_shots and options.max_shots - ledger.shots
        if executions == 0 or shots == 0:
            raise NotSplitError(f"no split within the budget of {self._spent()}", A)
        return replace(
            options,
            max_executions=executions,
            max_shots=shots,
            seed=ledger.seed + calls,
            journal=options.journal and f"{os.fspath(options.journal)}.{calls + 1}",
        )

    def _spent(self) -> str:
        ledger = self._ledger
        return f"{counted(ledger.executions, 'execution')} and {counted(ledger.shots, 'shot')}"
