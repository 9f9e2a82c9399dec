"""The adaptive ansatz: a CNOT network grown by one measured equation an execution.

Its circuits are Clifford circuits, and the whole is elimination shared between circuit and
controller. It is no quantum speed-up.
"""

import math
from bisect import bisect_left
from dataclasses import dataclass, replace

import numpy as np

from mod2vqls.backends.base import Backend, Readout
from mod2vqls.circuits.adaptive import Probe, Superposition
from mod2vqls.circuits.network import Network
from mod2vqls.circuits.record import Circuit
from mod2vqls.errors import InputError
from mod2vqls.gf2.bits import filled
from mod2vqls.inputs.arguments import check_integer, check_memory
from mod2vqls.methods.method import Plan, QuantumMethod
from mod2vqls.methods.quantum.voting import leads, vote
from mod2vqls.running.findings import Findings, Goal
from mod2vqls.running.run import Final, Run, Stop
from mod2vqls.support.types import Bits

_VOTING_SHOTS = 32
_MOST_VOTING_SHOTS = 4096
_MOST_SAMPLE_SHOTS = 1 << 14
_FRUITLESS_SAMPLES = 8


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

    def __post_init__(self) -> None:
        if self.shots is not None:
            check_integer("shots", self.shots)
        check_integer("retries", self.retries, least=0)

    @property
    def name(self) -> str:
        """What `Result.method` says."""
        return "adaptive"

    def _plan(self, run: Run) -> Plan:
        goal, traits = run.goal, run.backend.traits
        rows, cols = goal.matrix.rows, goal.matrix.cols
        _check_fits(run, goal, self.shots or 1)
        samples = _FRUITLESS_SAMPLES + 40 * (goal.count or cols) // _MOST_SAMPLE_SHOTS
        one_pass = rows + cols + 3
        if traits.noisy is False:
            executions, most = one_pass + 4 * samples, self.shots or 1
        else:
            executions = 4 * (one_pass + samples) + 8 * self.retries
            most = max(self.shots or 1, _MOST_VOTING_SHOTS)
        if goal.count != 1 or goal.bars_zero:
            most = max(most, _MOST_SAMPLE_SHOTS)
        return Plan(executions, min(most, traits.most_shots))

    def _rehearse(self, run: Run, simulator: Backend) -> None:
        QuantumMethod._rehearse(replace(self, shots=None), run, simulator)

    def _solve(self, run: Run) -> None:
        run.expected = len(run.history) + run.goal.matrix.rows + 1
        effort = _Effort(run, self)
        growth = _Growth(run, run.findings, effort)
        while (conflict := growth.settle()) is not None:
            if _prove_inconsistent(run, conflict, effort):
                return
            effort.escalate()
            growth.forget_from(0)


def _check_fits(run: Run, goal: Goal, shots: int) -> None:
    rows, cols = goal.matrix.rows, goal.matrix.cols
    check_memory(
        min(rows, cols) * (cols + 512) / 8,
        f"the adaptive network of a {rows:,} x {cols:,} system",
        "use the method wiedemann",
    )
    run.backend.check(Probe(goal.matrix, goal.b, Network(cols, 0), 0), shots)


class _Effort:
    """How many shots a circuit starts with. It grows each time that a probe proves wrong."""

    def __init__(self, run: Run, options: Adaptive) -> None:
        traits = run.backend.traits
        self.shots = options.shots or (_VOTING_SHOTS if traits.noisy else 1)
        self.most = min(max(self.shots, _MOST_VOTING_SHOTS), traits.most_shots)
        self._retries = options.retries

    def escalate(self) -> None:
        if not self._retries:
            raise Stop("the back end's readings contradict each other")
        self._retries -= 1
        self.shots = min(self.most, max(_VOTING_SHOTS, 2 * self.shots))


class _Growth:
    """Grows the network for one system and samples it."""

    def __init__(self, run: Run, findings: Findings, effort: _Effort) -> None:
        self._run, self._findings, self._effort = run, findings, effort
        self._matrix, self._b = findings.goal.matrix, findings.goal.b
        self._network = Network(self._matrix.cols, min(self._matrix.rows, self._matrix.cols))
        self._pivot_rows: list[int] = []
        self._probed = 0

    def settle(self) -> int | None:
        """Gather solutions, or return an equation that seems to contradict those before it."""
        while True:
            conflict = self._probe_the_rest()
            if conflict is not None and self._effort.shots == 1:
                return conflict
            doubtful = self._sample()
            if doubtful is None or doubtful >= self._probed:
                return doubtful
            self._effort.escalate()
            self.forget_from(doubtful)

    def forget_from(self, row: int) -> None:
        del self._pivot_rows[bisect_left(self._pivot_rows, row) :]
        self._network.truncate(len(self._pivot_rows))
        self._probed = row
        self._run.final = None

    def _probe_the_rest(self) -> int | None:
        matrix, network = self._matrix, self._network
        # Once no qubit is free the state is one x, and measuring it tests all remaining equations.
        while self._probed < matrix.rows and network.size < matrix.cols:
            row = self._probed
            if matrix.row_weights[row] or self._b[row]:
                reading = self._read(Probe(matrix, self._b, network, row)) & network.free
                if reading[:-1].any():
                    network.add(reading)
                    self._pivot_rows.append(row)
                elif reading[-1]:
                    return row
            self._probed += 1
        return None

    def _read(self, probe: Probe) -> Bits:
        readouts: list[Readout] = []
        shots = self._effort.shots
        while True:
            self._run.execute([probe], shots, lambda _, readout: readouts.append(readout))
            reading, clear = vote(readouts)
            if clear or shots == self._effort.most:
                return reading
            shots = min(4 * shots, self._effort.most)

    def _sample(self) -> int | None:
        """Draw solutions. If none comes, return the first equation that the shots violate."""
        findings, matrix = self._findings, self._matrix
        state = Superposition(matrix, self._network)
        free = matrix.cols - self._network.size
        wanted = findings.goal.reachable(free)
        violated, total, fruitless = np.zeros(matrix.rows, np.int64), 0, 0

        def score(_: Circuit, readout: Readout) -> None:
            nonlocal total, violated
            findings.offer(readout.block, readout.shots)
            self._run.final = Final(state, readout, matrix.cols)
            residuals = matrix.times(readout.block) ^ filled(self._b, readout.shots)
            violated += np.bitwise_count(residuals).sum(axis=1, dtype=np.int64)
            total += readout.shots

        while True:
            before, shots = findings.count, self._sample_shots(wanted, free, fruitless)
            self._run.execute([state], shots, score)
            doubtful = np.flatnonzero((violated > 0) & ~leads(total - violated, violated))
            if findings.count >= wanted and (findings.count or not len(doubtful)):
                findings.wanted = findings.count
                return None
            fruitless += findings.count == before
            clearly = total == 1 or fruitless > 2 or leads(violated, total / 4)[doubtful[:1]].any()
            if len(doubtful) and clearly and not findings.count:
                return int(doubtful[0])
            if fruitless == _FRUITLESS_SAMPLES:
                raise Stop("the final circuit gives no further solution")

    def _sample_shots(self, wanted: int, free: int, fruitless: int) -> int:
        """Enough that one execution nearly always completes the collection."""
        goal, held = self._findings.goal, self._findings.count
        missing, exist = wanted - held, 1 << min(free, 62)
        if wanted <= 1 and not (wanted and goal.bars_zero):
            draws = 1
        elif goal.independent:
            draws = missing + 16
        else:
            draws = math.ceil(exist * math.log1p(missing / (exist - wanted + 0.01)) * 1.1) + 16
        most = self._effort.most if draws == 1 else max(self._effort.most, _MOST_SAMPLE_SHOTS)
        shots = min(max(draws, self._effort.shots) << 2 * fruitless, most)
        if self._run.max_shots is not None:
            shots = min(shots, max(1, self._run.max_shots - self._run.shots))
        return min(shots, self._run.backend.traits.most_shots)


def _prove_inconsistent(run: Run, conflict: int, effort: _Effort) -> bool:
    """Solve [A | b]^T y = (0, ..., 0, 1) on the equations up to `conflict`, by the same method."""
    matrix, b, rows = run.goal.matrix, run.goal.b, conflict + 1
    unit = np.zeros(matrix.cols + 1, np.uint8)
    unit[-1] = 1
    dual = Findings(Goal(matrix.head(rows).with_column(b[:rows]).transposed(), unit))
    try:
        _check_fits(run, dual.goal, effort.shots)
    except InputError as error:
        raise Stop(f"the system looks inconsistent, but for a certificate {error}") from None
    run.expected = len(run.history) + matrix.cols + 2
    if _Growth(run, dual, effort).settle() is not None:
        return False
    return run.findings.refute(np.pad(dual.vectors()[0], (0, matrix.rows - rows)))
