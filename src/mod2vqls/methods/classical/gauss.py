"""The classical method for dense matrices."""

from dataclasses import dataclass

from mod2vqls.gf2.dense import elimination
from mod2vqls.gf2.dense.costs import elimination_seconds
from mod2vqls.gf2.matrix import Matrix
from mod2vqls.inputs.arguments import check_integer, check_memory
from mod2vqls.methods.method import ClassicalMethod, Plan
from mod2vqls.running.run import Run
from mod2vqls.support.machine import allowed_threads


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
        check_fits(run.goal.matrix)
        return Plan()

    def _seconds(self, run: Run) -> float:
        return elimination_seconds(run.goal.matrix.rows, run.goal.matrix.cols)

    def _solve(self, run: Run) -> None:
        goal, findings, threads = run.goal, run.findings, self.threads or allowed_threads()
        echelon = elimination.eliminate(goal.matrix, goal.b, threads=threads, progress=run.progress)
        if not echelon.consistent:
            del echelon
            y = elimination.certificate(goal.matrix, goal.b, threads=threads, progress=run.progress)
            if not findings.refute(y):
                raise RuntimeError("a computed certificate failed its check")
            return
        findings.wanted = count = goal.reachable(goal.matrix.cols - echelon.rank)
        if goal.independent:
            findings.accept(echelon.kernel(count))
        else:
            findings.accept(echelon.solutions(elimination.counting(goal.bars_zero, count)))


def check_fits(matrix: Matrix, copies: int = 1, advice: str = "use the method wiedemann") -> None:
    check_memory(
        copies * elimination.working_bytes(matrix.rows, matrix.cols),
        f"eliminating a {matrix.rows:,} x {matrix.cols:,} matrix",
        advice,
    )
