"""Amplitude amplification (Grover; Boyer, Brassard, Høyer and Tapp), with the block as oracle."""

import math
from dataclasses import dataclass
from functools import cache, partial
from typing import Literal

import numpy as np

from mod2vqls.backends.base import Backend, Readout
from mod2vqls.circuits.amplified import Amplified
from mod2vqls.circuits.record import Circuit
from mod2vqls.errors import InputError
from mod2vqls.gf2.bits import filled, unpack
from mod2vqls.inputs.arguments import check_integer
from mod2vqls.methods.method import Plan, QuantumMethod
from mod2vqls.methods.quantum.notes import CLOSED_FORM
from mod2vqls.methods.quantum.rounds import Belief, rounds_for
from mod2vqls.running.run import Final, Run, Stop
from mod2vqls.support.text import counted

_EXECUTIONS = 300
"""Three times what it takes to rule out every rank."""
_MOST_RANK = 64
"""Its 3 billion rounds would take a device years."""
_MOST_ROUNDS = 10**12
"""Beyond it, rounding would show in the closed form."""
_MOST_SENT_GATES = 200_000
"""Before routing: minutes of transpiling, and far past what any device survives."""
_NOISY_SHOTS, _NOISY_TRUST = 32, 0.1
"""Under noise one miss says little, so an execution counts as three shots."""
_MOST_SHOTS = 4096
_REPEATS = 40
"""While a solution is missing, each hit is new with a chance of a half or more, if the number
held is a power of two or the vectors are to be independent. So many in a row say that none is."""


@dataclass(frozen=True)
class Amplify(QuantumMethod):
    """Grover's search with the paper's block as its oracle. Pick it to study that speed-up.

    It runs the block about 2 x 2^(rank / 2) times, where guessing takes 2^rank tries. Elimination
    is far quicker than both. It cannot prove that a system has no solution.

    Args:
        rounds: Of every execution; each runs the block twice. By default they are chosen from m, n
            and the hits and misses so far, since the rank is not known.
        shots: Of each execution. 'auto' is 1, or 32 under noise, and more while further solutions
            are wanted.
    """

    rounds: int | None = None
    shots: int | Literal["auto"] = "auto"

    _exhaustive = False

    def __post_init__(self) -> None:
        if self.rounds is not None:
            check_integer("rounds", self.rounds, least=0, most=_MOST_ROUNDS)
        if not (isinstance(self.shots, str) and self.shots == "auto"):
            check_integer("shots", self.shots)

    @property
    def name(self) -> str:
        """What `Result.method` says."""
        return "amplify"

    def _plan(self, run: Run) -> Plan:
        goal, traits, rank = run.goal, run.backend.traits, _most_rank(run)
        if self.rounds is None and rank > _MOST_RANK:
            digits = math.log10(math.pi / 4) + rank * math.log10(2) / 2
            raise _hopeless(rank, f"about 10^{digits:.0f} rounds")
        longest, shots = self._longest(run), self._fewest_shots(run)
        if self.shots != "auto" and shots > (run.max_shots or shots):
            raise InputError(f"one execution takes {shots} shots, but max_shots is {run.max_shots}")
        if traits.name != "builtin" and (gates := longest.two_qubit_gates) > _MOST_SENT_GATES:
            size = f"{counted(longest.rounds, 'round')} and {gates:,} two-qubit gates"
            if self.rounds is None:
                raise _hopeless(rank, size)
            raise InputError(f"a circuit of {size} is too long to send: ask for fewer rounds")
        if self.shots == "auto" and (goal.count != 1 or goal.bars_zero):
            shots = min(_MOST_SHOTS, traits.most_shots)
        run.backend.check(longest, shots)
        wanted = goal.reachable(goal.matrix.cols)
        return Plan(_EXECUTIONS + _REPEATS * wanted // shots * (wanted > 1), shots)

    def _longest(self, run: Run) -> Amplified:
        rounds = rounds_for(_most_rank(run)) if self.rounds is None else int(self.rounds)
        return Amplified(run.goal.matrix, run.goal.b, rounds)

    def _first_circuit(self, run: Run) -> Amplified:
        return Amplified(run.goal.matrix, run.goal.b, self._belief(run).rounds())

    def _fewest_shots(self, run: Run) -> int:
        if self.shots != "auto":
            return int(self.shots)
        traits = run.backend.traits
        return 1 if traits.noisy is False else min(_NOISY_SHOTS, traits.most_shots)

    def _belief(self, run: Run) -> Belief:
        trust = 1.0 if run.backend.traits.noisy is False else _NOISY_TRUST
        return Belief(min(_most_rank(run), _MOST_RANK), trust=trust, fixed=self.rounds)

    def _classical_work(self, *, builtin: bool) -> tuple[str, ...]:
        return (CLOSED_FORM,) * builtin

    def _rehearse(self, run: Run, simulator: Backend) -> None:
        simulator.size(self._longest(run))

    def _solve(self, run: Run) -> None:
        run.notes += self._classical_work(builtin=run.backend.traits.name == "builtin")
        try:
            self._search(run)
        finally:
            if run.final is not None and isinstance(last := run.final.circuit, Amplified):
                rounds = counted(last.rounds, "round")
                run.notes.append(f"the final circuit has {rounds}; each runs the block twice")

    def _search(self, run: Run) -> None:
        goal, belief, tally = run.goal, self._belief(run), _Tally(run)
        circuit_of = cache(partial(Amplified, goal.matrix, goal.b))
        while not run.findings.complete:
            circuit, shots = circuit_of(belief.rounds()), self._next_shots(run, tally)
            run.affordable(shots)
            run.weigh_faults(circuit)
            run.execute([circuit], shots, partial(tally.score, circuit, belief))
            if not tally.hits and belief.rules_out_every_rank:
                raise Stop("no shot solved, though at any rank one should have")
            if tally.has_all:
                if run.backend.traits.noisy is not False:
                    raise Stop(f"its last {tally.repeats:,} solutions were all repeats")
                run.findings.wanted = run.findings.count

    def _next_shots(self, run: Run, tally: "_Tally") -> int:
        """They double while they hit, so that few are spent at the wrong rounds."""
        if self.shots != "auto":
            return int(self.shots)
        findings = run.findings
        missing = (findings.wanted or run.goal.matrix.cols) - findings.count
        shots = max(self._fewest_shots(run), min(tally.hits, max(missing, tally.repeats)))
        left = shots if run.max_shots is None else max(1, run.max_shots - run.shots)
        return min(shots, left, _MOST_SHOTS, run.backend.traits.most_shots)


class _Tally:
    def __init__(self, run: Run) -> None:
        self._run = run
        self.hits = 0
        """Shots with Ax = b, a barred zero vector included."""
        self.repeats = 0
        """Of those, the ones since the last execution that gave something new."""

    @property
    def has_all(self) -> bool:
        goal, findings = self._run.goal, self._run.findings
        whole = goal.independent or (findings.count + goal.bars_zero).bit_count() == 1
        return whole and self.repeats >= _REPEATS and not findings.complete

    def score(self, circuit: Amplified, belief: Belief, _: Circuit, readout: Readout) -> None:
        run, xs, shots = self._run, readout.block, readout.shots
        wrong = np.bitwise_or.reduce(run.goal.matrix.times(xs) ^ filled(run.goal.b, shots))
        hits, held = shots - int(unpack(wrong, shots).sum()), run.findings.count
        run.findings.offer(xs, shots)
        belief.observe(circuit.rounds, shots, hits)
        if hits or not self.hits:
            run.final = Final(circuit, readout, circuit.bits)
        self.hits += hits
        self.repeats = 0 if run.findings.count > held else self.repeats + hits
        run.products += circuit.blocks * shots


def _most_rank(run: Run) -> int:
    matrix = run.goal.matrix
    return min(int(np.count_nonzero(matrix.row_weights)), matrix.cols)


def _hopeless(rank: int, size: str) -> InputError:
    return InputError(
        f"the rank may be {rank:,}, at which one shot of amplify takes {size}: use the method "
        "adaptive or classical, or set rounds if you know that the rank is lower"
    )
