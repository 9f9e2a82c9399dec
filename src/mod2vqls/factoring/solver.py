"""Ask the chosen method for kernel vectors, within one budget for the whole factorisation."""

import os
from dataclasses import dataclass
from typing import Any

import numpy as np

from mod2vqls import api
from mod2vqls._support.progress import Reporter
from mod2vqls._support.text import counted
from mod2vqls.factoring.errors import NotSplitError
from mod2vqls.factoring.ledger import Ledger
from mod2vqls.result import Result

_SMALL_SIDE = 10
"""Up to this many rows, "auto" lets the paper's method try; beyond, the sieve wants speed."""


@dataclass(frozen=True, kw_only=True)
class Solver:
    method: Any
    backend: Any
    seed: int
    max_executions: int | None
    max_shots: int | None
    max_wait: float | None
    journal: str | os.PathLike[str] | None
    progress: Reporter | None

    def kernel_vectors(self, A: Any, count: int, ledger: Ledger) -> Result:
        """A result with from 1 to `count` non-zero solutions of Ax = 0."""
        call = len(ledger.workings)
        executions = _left(self.max_executions, ledger.executions)
        shots = _left(self.max_shots, ledger.shots)
        if executions == 0 or shots == 0:
            raise NotSplitError(f"the budget ran out before a split, {_spent(ledger)}", A)
        by_default = self.method == "auto" and self.backend is None
        journal = self.journal
        result = api.solve(
            A,
            np.zeros(A.shape[0], np.uint8),
            method="classical" if by_default and min(A.shape) > _SMALL_SIDE else self.method,
            backend=self.backend,
            solutions=count,
            nonzero=True,
            max_executions=executions,
            max_shots=shots,
            max_wait=self.max_wait,
            seed=self.seed + call,
            progress=self.progress,
            journal=f"{os.fspath(journal)}.{call + 1}" if journal and call else journal,
        )
        if result.interrupted:
            raise KeyboardInterrupt
        ledger.executions += result.executions
        ledger.shots += result.shots
        if not len(result.solutions):
            limited = executions is not None or shots is not None
            raise NotSplitError(
                f"{result.method} found no kernel vector of the {A.shape[0]:,} x {A.shape[1]:,} "
                f"matrix, {_spent(ledger)}; {'raise the budget, or ' if limited else ''}"
                "use a method that suits any size: adaptive or classical",
                A,
            )
        ledger.notes += [note for note in result.notes if note not in ledger.notes]
        return result


def _left(budget: int | None, spent: int) -> int | None:
    return None if budget is None else max(0, budget - spent)


def _spent(ledger: Ledger) -> str:
    return f"after {counted(ledger.executions, 'execution')} and {counted(ledger.shots, 'shot')}"
