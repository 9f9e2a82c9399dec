"""Grow a network from probes, and recover from wrong ones, up to solutions or a certificate."""

import math
from bisect import bisect_left

import numpy as np

from mod2vqls.backends.base import Readout
from mod2vqls.circuits.adaptive import Probe, Superposition
from mod2vqls.circuits.network import Network
from mod2vqls.circuits.record import Circuit
from mod2vqls.errors import InputError
from mod2vqls.gf2.bits import filled
from mod2vqls.methods.quantum.notes import SIMPLIFIED, SPELLED_OUT_X, SPELLED_OUT_Y
from mod2vqls.methods.quantum.voting import leads, vote
from mod2vqls.running.findings import Findings, Goal
from mod2vqls.running.run import Final, Run, Stop
from mod2vqls.support.machine import check_memory
from mod2vqls.support.types import Bits, Floats

_VOTING_SHOTS = 32
MOST_VOTING_SHOTS = 4096
MOST_SAMPLE_SHOTS = 1 << 14
FRUITLESS_SAMPLES = 8


def check_fits(run: Run, goal: Goal, shots: int) -> None:
    rows, cols = goal.matrix.rows, goal.matrix.cols
    check_memory(
        min(rows, cols) * (cols + 512) / 8,
        f"the adaptive network of a {rows:,} x {cols:,} system",
        "use the method wiedemann",
    )
    run.backend.check(Probe(goal.matrix, goal.b, Network(cols, 0), 0), shots)


class Effort:
    """How circuits are sent: their form, and their shots, which grow with each wrong probe."""

    def __init__(self, run: Run, shots: int | None, retries: int, simplify: bool) -> None:
        traits = run.backend.traits
        self.simplify = simplify
        self.shots = shots or (_VOTING_SHOTS if traits.noisy else 1)
        self.most = min(max(self.shots, MOST_VOTING_SHOTS), traits.most_shots)
        self._retries = retries

    def escalate(self) -> None:
        if not self._retries:
            raise Stop("the back end's readings contradict each other")
        self._retries -= 1
        self.shots = min(self.most, max(_VOTING_SHOTS, 2 * self.shots))


class Growth:
    """Grows the network for one system and samples it."""

    def __init__(
        self, run: Run, findings: Findings, effort: Effort, preference: Floats | None = None
    ) -> None:
        self._run, self._findings, self._effort = run, findings, effort
        self._matrix, self._b = findings.goal.matrix, findings.goal.b
        rows, cols = self._matrix.rows, self._matrix.cols
        self.network = Network(cols, min(rows, cols), preference)
        self._pivot_rows: list[int] = []
        self._probed = 0

    def finish(self) -> None:
        """Go on until the wanted solutions are held, or a certificate."""
        while (conflict := self.settle()) is not None:
            if _prove_inconsistent(self._run, conflict, self._effort):
                return
            self._effort.escalate()
            self._forget_from(0)

    def state(self) -> Superposition:
        return Superposition(self._matrix, self.network, self._effort.simplify)

    def note_help(self, record: Probe | Superposition) -> None:
        """Say what the controller did towards a circuit that has run."""
        run, network = self._run, record.network
        # The built-in simulator runs each network as it is.
        if not (record.simplify and network.size) or run.backend.traits.name == "builtin":
            return
        notes = [SIMPLIFIED]
        if isinstance(record, Superposition) and network.size == network.inputs:
            own = self._findings is run.findings
            notes.append(SPELLED_OUT_X if own else SPELLED_OUT_Y)
        run.notes += [note for note in notes if note not in run.notes]

    def settle(self) -> int | None:
        """Gather solutions, or return an equation that seems to contradict those before it."""
        while True:
            conflict = self.probe_the_rest()
            if conflict is not None and self._effort.shots == 1:
                return conflict
            doubtful = self._sample()
            if doubtful is None or doubtful >= self._probed:
                return doubtful
            self._effort.escalate()
            self._forget_from(doubtful)

    def _forget_from(self, row: int) -> None:
        del self._pivot_rows[bisect_left(self._pivot_rows, row) :]
        self.network.truncate(len(self._pivot_rows))
        self._probed = row
        self._run.final = None

    def probe_the_rest(self) -> int | None:
        """Return the equation, if any, that seems to contradict those before it."""
        matrix, network = self._matrix, self.network
        # Once no qubit is free the state is one x, and measuring it tests all remaining equations.
        while self._probed < matrix.rows and network.size < matrix.cols:
            row = self._probed
            if matrix.row_weights[row] or self._b[row]:
                probe = Probe(matrix, self._b, network, row, self._effort.simplify)
                reading = self._read(probe) & network.free
                if reading[:-1].any():
                    network.add(reading)
                    self._pivot_rows.append(row)
                elif reading[-1]:
                    return row
            self._probed += 1
        if self._run.backend.traits.noisy is False:
            self._findings.nullity = matrix.cols - network.size
        return None

    def _read(self, probe: Probe) -> Bits:
        readouts: list[Readout] = []
        shots = self._effort.shots

        def score(_: Circuit, readout: Readout) -> None:
            readouts.append(readout)
            self.note_help(probe)

        while True:
            self._run.execute([probe], shots, score)
            reading, clear = vote(readouts)
            if clear or shots == self._effort.most:
                return reading
            shots = min(4 * shots, self._effort.most)

    def _sample(self) -> int | None:
        """Draw solutions. If none comes, return the first equation that the shots violate."""
        findings, matrix = self._findings, self._matrix
        state = self.state()
        free = matrix.cols - self.network.size
        wanted = findings.goal.reachable(free)
        violated, total, fruitless = np.zeros(matrix.rows, np.int64), 0, 0

        def score(_: Circuit, readout: Readout) -> None:
            nonlocal total, violated
            findings.offer(readout.block, readout.shots)
            self.note_help(state)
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
            if fruitless == FRUITLESS_SAMPLES:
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
        most = self._effort.most if draws == 1 else max(self._effort.most, MOST_SAMPLE_SHOTS)
        shots = min(max(draws, self._effort.shots) << 2 * fruitless, most)
        if self._run.max_shots is not None:
            shots = min(shots, max(1, self._run.max_shots - self._run.shots))
        return min(shots, self._run.backend.traits.most_shots)


def _prove_inconsistent(run: Run, conflict: int, effort: Effort) -> bool:
    """Solve [A | b]^T y = (0, ..., 0, 1) on the equations up to `conflict`, by the same method."""
    matrix, b, rows = run.goal.matrix, run.goal.b, conflict + 1
    unit = np.zeros(matrix.cols + 1, np.uint8)
    unit[-1] = 1
    dual = Findings(Goal(matrix.head(rows).with_column(b[:rows]).transposed(), unit))
    try:
        check_fits(run, dual.goal, effort.shots)
    except InputError as error:
        raise Stop(f"the system looks inconsistent, but for a certificate {error}") from None
    run.expected = len(run.history) + matrix.cols + 2
    if Growth(run, dual, effort).settle() is not None:
        return False
    return run.findings.refute(np.pad(dual.vectors()[0], (0, matrix.rows - rows)))
