"""The classical method for large sparse matrices."""

import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from numbers import Real

from mod2vqls.errors import InputError
from mod2vqls.gf2.dense.costs import operations_a_second
from mod2vqls.gf2.factors import span
from mod2vqls.gf2.wiedemann import search
from mod2vqls.gf2.wiedemann.checkpoint import Checkpoint, CheckpointError
from mod2vqls.gf2.wiedemann.sampler import Sampler
from mod2vqls.inputs.arguments import check_integer, check_resumable
from mod2vqls.methods.method import ClassicalMethod, Plan
from mod2vqls.running.findings import Goal
from mod2vqls.running.run import Run, Stop
from mod2vqls.support.machine import check_memory, usable_threads
from mod2vqls.support.parallel import cores_for
from mod2vqls.support.threads import Threads
from mod2vqls.support.types import Bits

_BLOCKS = (64, 128, 256, 512)
_LEAST_SECONDS = 0.3
_SMALL = 2000
"""Below this size the narrowest block wins, and one sequence in one thread is enough."""


@dataclass(frozen=True, kw_only=True)
class Wiedemann(ClassicalMethod):
    """Coppersmith's block Wiedemann algorithm. It needs the least memory; `Sparse` is faster."""

    block: int | None = None
    """Vectors that travel together: 64, 128, 256 or 512. By default chosen from the size."""
    sequences: int | None = None
    """Independent tasks that share the block, 1, 2, 4 or 8; each takes at least 64 vectors."""
    checkpoint: str | os.PathLike[str] | None = None
    """A file that keeps the run's state. If it exists, the run resumes from it."""
    checkpoint_seconds: float = 10.0
    """The time between saves."""
    threads: int | None = None
    """As in `Gauss`; with a local pool of workers, as many as it has."""

    _may_miss = True

    def __post_init__(self) -> None:
        if self.block is not None and check_integer("block", self.block) not in _BLOCKS:
            raise InputError(f"block must be 64, 128, 256 or 512, not {self.block}")
        if self.sequences is not None:
            check_integer("sequences", self.sequences, most=(self.block or 512) // 64)
            if self.sequences not in (1, 2, 4, 8):
                raise InputError(f"sequences must be 1, 2, 4 or 8, not {self.sequences}")
        if not (isinstance(self.checkpoint_seconds, Real) and self.checkpoint_seconds >= 0):
            raise InputError(
                f"checkpoint_seconds must be 0 or more, not {self.checkpoint_seconds!r}"
            )
        if self.threads is not None:
            check_integer("threads", self.threads)

    @property
    def name(self) -> str:
        """What `Result.method` says."""
        return "wiedemann"

    def _plan(self, run: Run) -> Plan:
        matrix = run.goal.matrix
        check_memory(
            30 * matrix.nonzeros + 700 * matrix.cols + 100 * matrix.rows,
            f"block Wiedemann on a {matrix.rows:,} x {matrix.cols:,} matrix",
            "CADO-NFS spreads such a matrix over many machines",
        )
        self._check_checkpoint()
        return Plan()

    def _check_checkpoint(self) -> None:
        if self.checkpoint is not None:
            check_resumable("checkpoint", self.checkpoint)

    def _seconds(self, run: Run) -> float:
        matrix = run.goal.matrix
        product = 3e-9 * (matrix.nonzeros + 10 * matrix.cols)
        return max(_LEAST_SECONDS, wiedemann_seconds(matrix.rows, matrix.cols, product, run.goal))

    def _solve(self, run: Run) -> None:
        goal, matrix = run.goal, run.goal.matrix.sparse()
        with self._sampler(run, min(matrix.rows, matrix.cols)) as sampler:
            gather(
                run,
                kernel=lambda count: search.kernel(matrix, count, sampler),
                solutions=lambda directions: search.solutions(matrix, goal.b, directions, sampler),
                certificate=lambda: search.certificate(matrix, goal.b, sampler),
            )

    @contextmanager
    def _sampler(self, run: Run, size: int) -> Iterator[Sampler]:
        block = self.block or max(64 if size < _SMALL else 512, 64 * (self.sequences or 1))
        sequences = self.sequences or min(2, block // 64)
        threads = usable_threads(self.threads) if self.threads else cores_for(run.executor)
        checkpoint = self._open_checkpoint(run)
        with ExitStack() as stack:
            executor = run.executor
            if executor is None and min(threads, sequences) > 1:
                executor = stack.enter_context(Threads(min(threads, sequences)))
            try:
                yield Sampler(block, sequences, checkpoint, executor, threads, run.progress)
            finally:
                run.products = checkpoint.products
                checkpoint.save(now=True)

    def _open_checkpoint(self, run: Run) -> Checkpoint:
        system = "" if self.checkpoint is None else run.goal.matrix.digest(run.goal.b)
        try:
            checkpoint = Checkpoint(self.checkpoint, system, run.seed, self.checkpoint_seconds)
        except CheckpointError as error:
            raise InputError(str(error)) from None
        if checkpoint.resumed:
            run.seed = checkpoint.seed
            run.notes.append(f"resumed from {self.checkpoint}")
        return checkpoint


def wiedemann_seconds(rows: int, cols: int, product: float, goal: Goal) -> float:
    """A rough model of one core's time, given the seconds of a `product` with 512 vectors."""
    # A whole basis takes a round for every few hundred vectors.
    rounds = 1 + (goal.count or abs(cols - rows)) // 256 * goal.independent
    rank = min(rows, cols)
    return rounds * (rank + 2000) * (3 * product / 512 + rank * 2400 / operations_a_second())


def gather(
    run: Run,
    *,
    kernel: Callable[[int | None], tuple[Bits, bool]],
    solutions: Callable[[int], tuple[Bits | None, bool]],
    certificate: Callable[[], Bits | None],
) -> None:
    """Meet the run's goal with three searches, which answer as those in `search` do."""
    goal, findings = run.goal, run.findings
    if goal.independent:
        vectors, finished = kernel(goal.count)
        findings.accept(vectors[: goal.count])
    else:
        basis, finished = solutions(((goal.count or 1) - 1 + goal.bars_zero).bit_length())
        if basis is None:
            y = certificate()
            finished = y is not None and findings.refute(y)
        else:
            count = goal.bars_zero + goal.reachable(len(basis) - 1, at_once=True)
            findings.accept(span(basis[0], basis[1:], count)[int(goal.bars_zero) :])
    if not finished:
        raise Stop("its random starts were unlucky; another seed may do")
    findings.wanted = findings.count
