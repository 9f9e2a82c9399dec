"""The classical method for dense matrices."""

from dataclasses import dataclass

from mod2vqls.gf2.dense.costs import elimination_seconds
from mod2vqls.gf2.dense.elimination import eliminate
from mod2vqls.gf2.factorize import check_dense
from mod2vqls.inputs.arguments import check_integer
from mod2vqls.methods.classical.answer import answer_from
from mod2vqls.methods.method import ClassicalMethod, Plan
from mod2vqls.running.run import Run
from mod2vqls.support.machine import usable_threads


@dataclass(frozen=True, kw_only=True)
class Gauss(ClassicalMethod):
    """Bit-packed elimination. Pick it whenever rows x columns / 8 bytes fit in memory."""

    threads: int | None = None
    """By default every core allowed by the affinity, NUMBA_NUM_THREADS and OMP_NUM_THREADS."""

    def __post_init__(self) -> None:
        if self.threads is not None:
            check_integer("threads", self.threads)

    @property
    def name(self) -> str:
        """What `Result.method` says."""
        return "gauss"

    def _plan(self, run: Run) -> Plan:
        check_dense(
            run.goal.matrix.rows, run.goal.matrix.cols, "use the method sparse or wiedemann"
        )
        return Plan()

    def _seconds(self, run: Run) -> float:
        return elimination_seconds(run.goal.matrix.rows, run.goal.matrix.cols)

    def _solve(self, run: Run) -> None:
        threads = usable_threads(self.threads)
        answer_from(eliminate(run.goal.matrix, threads=threads, progress=run.progress), run)
