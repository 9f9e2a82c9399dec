"""The adaptive ansatz: a CNOT network grown by one measured equation an execution.

Its circuits are Clifford circuits, and the whole is elimination shared between circuit and
controller. It is no quantum speed-up.
"""

from dataclasses import dataclass, replace

from mod2vqls.backends.base import Backend
from mod2vqls.errors import InputError
from mod2vqls.inputs.arguments import check_integer
from mod2vqls.methods.method import Plan, QuantumMethod
from mod2vqls.methods.quantum import notes
from mod2vqls.methods.quantum.growth import (
    FRUITLESS_SAMPLES,
    MOST_SAMPLE_SHOTS,
    MOST_VOTING_SHOTS,
    Effort,
    Growth,
    check_fits,
)
from mod2vqls.running.run import Run


@dataclass(frozen=True, kw_only=True)
class Adaptive(QuantumMethod):
    """Pick it to solve any system on a quantum back end.

    Without noise it takes at most m + 1 executions of one shot each, and it ends with a uniformly
    drawn solution. A certificate of inconsistency takes at most n + 2 executions more.
    """

    shots: int | None = None
    """The first shots of each probe: by default 1, or 32 on a back end known to be noisy. A close
    vote gets more, and so does every probe once one has proved wrong."""
    retries: int = 8
    """How many wrong probes the run may recover from."""
    simplify: bool = True
    """Whether the controller shortens each network before a device gets it. That withstands more
    noise, but does part of the solving classically, which the result's notes then say."""

    def __post_init__(self) -> None:
        if self.shots is not None:
            check_integer("shots", self.shots)
        check_integer("retries", self.retries, least=0)
        if self.simplify not in (True, False):
            raise InputError(f"simplify must be True or False, not {self.simplify!r}")

    @property
    def name(self) -> str:
        """What `Result.method` says."""
        return "adaptive"

    def _plan(self, run: Run) -> Plan:
        goal, traits = run.goal, run.backend.traits
        rows, cols = goal.matrix.rows, goal.matrix.cols
        check_fits(run, goal, self.shots or 1)
        samples = FRUITLESS_SAMPLES + 40 * (goal.count or cols) // MOST_SAMPLE_SHOTS
        one_pass = rows + cols + 3
        if traits.noisy is False:
            executions, most = one_pass + 4 * samples, self.shots or 1
        else:
            executions = 4 * (one_pass + samples) + 8 * self.retries
            most = max(self.shots or 1, MOST_VOTING_SHOTS)
        if goal.count != 1 or goal.bars_zero:
            most = max(most, MOST_SAMPLE_SHOTS)
        return Plan(executions, min(most, traits.most_shots))

    def _classical_work(self, *, builtin: bool) -> tuple[str, ...]:
        simplified = self.simplify and not builtin
        return notes.ELIMINATION, *(notes.SIMPLIFIED, notes.SPELLED_OUT_X) * simplified

    def _rehearse(self, run: Run, simulator: Backend) -> None:
        QuantumMethod._rehearse(replace(self, shots=None), run, simulator)

    def _solve(self, run: Run) -> None:
        run.expected = len(run.history) + run.goal.matrix.rows + 1
        Growth(run, run.findings, self._effort(run)).finish()

    def _effort(self, run: Run) -> Effort:
        return Effort(run, self.shots, self.retries, bool(self.simplify))
