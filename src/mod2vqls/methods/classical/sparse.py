"""The classical method for sparse matrices: peel, set aside, then solve a small core."""

import os
from dataclasses import dataclass

from mod2vqls.gf2 import factorize
from mod2vqls.gf2.dense.elimination import working_bytes
from mod2vqls.gf2.sparse.core import Peeled
from mod2vqls.gf2.sparse.elimination import SparseFactors, Support, find_support
from mod2vqls.gf2.wiedemann import on_core
from mod2vqls.inputs.arguments import check_choice
from mod2vqls.methods.classical.answer import answer_from
from mod2vqls.methods.classical.wiedemann import Wiedemann, gather, wiedemann_seconds
from mod2vqls.methods.method import ClassicalMethod, Plan
from mod2vqls.running.run import Run, Stop
from mod2vqls.support.machine import fits_in_memory, usable_threads

_ALWAYS_DENSE_SECONDS = 0.5


@dataclass(frozen=True, kw_only=True)
class Sparse(ClassicalMethod):
    """Peeling with a small core. Pick it for any large matrix with few ones in a row."""

    core: str = "auto"
    """How the core is solved: 'dense' elimination, which is exact, or block 'wiedemann'. 'auto'
    takes the quicker, but eliminates for a whole basis whenever the core fits in memory."""
    checkpoint: str | os.PathLike[str] | None = None
    """This and the next two are as in `Wiedemann`, for a core that goes to it."""
    checkpoint_seconds: float = 10.0
    sequences: int | None = None
    threads: int | None = None
    """As in `Gauss`."""

    def __post_init__(self) -> None:
        check_choice("core", self.core, ("auto", "dense", "wiedemann"))
        self._wiedemann()

    @property
    def name(self) -> str:
        """What `Result.method` says."""
        return "sparse"

    def _wiedemann(self, sequences: int | None = None) -> Wiedemann:
        return Wiedemann(
            sequences=sequences if self.sequences is None else self.sequences,
            checkpoint=self.checkpoint,
            checkpoint_seconds=self.checkpoint_seconds,
            threads=self.threads,
        )

    def _plan(self, run: Run) -> Plan:
        if run.goal.matrix.rows * run.goal.matrix.cols > 1 << 30:
            factorize.check_sparse(run.goal.matrix)
        self._wiedemann()._check_checkpoint()
        return Plan()

    def _seconds(self, run: Run) -> float:
        """At worst it is block Wiedemann on a smaller matrix."""
        worst = 0.9 * self._wiedemann()._seconds(run)
        return min(factorize.sparse_seconds(run.goal.matrix), worst)

    def _solve(self, run: Run) -> None:
        peeled = factorize.peel(run.goal.matrix, run.progress)
        support = find_support(peeled)
        rows, cols = map(len, support)
        fits = fits_in_memory(working_bytes(rows, cols))
        if self.core == "wiedemann" or (self.core == "auto" and not fits):
            return self._iterate(run, peeled)
        if self.core == "auto" and self._iterating_wins(run, peeled, support):
            try:
                return self._iterate(run, peeled)
            except Stop:
                run.notes.append("its random starts were unlucky, so elimination took over")
        factorize.check_dense(rows, cols, "leave core as 'auto'", "core")
        factors = SparseFactors(peeled, support, usable_threads(self.threads), run.progress)
        return answer_from(factors, run)

    def _iterating_wins(self, run: Run, peeled: Peeled, support: Support) -> bool:
        if self.checkpoint is not None and os.path.exists(self.checkpoint):
            return True
        dense = factorize.core_seconds(peeled, support)
        if run.goal.count is None or dense < _ALWAYS_DENSE_SECONDS:
            return False
        rows, cols = map(len, support)
        return wiedemann_seconds(rows, cols, factorize.pass_seconds(peeled), run.goal) < dense

    def _iterate(self, run: Run, peeled: Peeled) -> None:
        b, (rows, cols) = run.goal.b, peeled.core_shape
        run.notes.append(f"peeling left a {rows:,} x {cols:,} core, which went to block Wiedemann")
        # A pass over the triangle costs nearly the same at any width, so one thread takes it whole.
        alone = run.executor is None and usable_threads(self.threads) == 1
        with self._wiedemann(1 if alone else None)._sampler(run, min(rows, cols)) as sampler:
            gather(
                run,
                kernel=lambda count: on_core.kernel(peeled, count, sampler),
                solutions=lambda directions: on_core.solutions(peeled, b, directions, sampler),
                certificate=lambda: on_core.certificate(peeled, b, sampler),
            )
