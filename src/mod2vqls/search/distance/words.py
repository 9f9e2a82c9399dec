"""Which vectors count towards a distance, and what a search of them says of the caller's code."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from mod2vqls.gf2.bits import pack
from mod2vqls.gf2.factorize import factorize
from mod2vqls.gf2.logicals import logicals
from mod2vqls.gf2.matrix import Dense, Matrix
from mod2vqls.inputs.matrices import matrix_of
from mod2vqls.inputs.qec import qubits
from mod2vqls.optimum import Optimum, knowing, with_facts
from mod2vqls.problem import Problem
from mod2vqls.support.machine import check_memory
from mod2vqls.support.text import counted
from mod2vqls.support.types import Bits, Flags, Floats


@dataclass(frozen=True)
class Codewords:
    problem: Problem
    """As the caller sees it, with all its columns."""
    checks: Matrix
    tags: Matrix | None
    """A word must flip one of these rows; None if every word but zero counts."""
    k: int | None
    """The code's logical bits or qubits; None unless the distance is that of a whole code."""
    notes: tuple[str, ...] = ()
    on_qubits: bool = False
    """Each three columns are X, Y and Z on a qubit."""
    kept: Flags | None = None
    """Which of the caller's columns these are, if not all."""

    def answer(self, found: Optimum, at_least: int | None) -> Optimum:
        """What a search of these words found, in the caller's terms."""
        if found.x is not None:
            x = self._in_full(found.x)
            found = replace(found, x=x, weight=float(np.count_nonzero(x)))
        columns = self.problem.matrix.cols
        facts: dict[str, object] = {"n": columns // 3 if self.on_qubits else columns, "k": self.k}
        if self.on_qubits:
            facts["pauli"] = None if found.x is None else qubits.spelled_error(found.x)
        if at_least is not None:
            facts["at_least"] = reaches(found, at_least)
        return knowing(replace(self.problem, facts=facts), found)

    def by_chance(self, probabilities: Floats) -> Self:
        """Without the columns in which no two possible sets of errors differ."""
        kept = (probabilities > 0) & (probabilities < 1)
        if kept.all():
            return self
        notes = self.notes + tuple(
            f"left out {counted(count, 'column')} of probability {chance}, {why}"
            for chance, why in ((0, "which cannot occur"), (1, "whose effect is always known"))
            if (count := int(np.count_nonzero(probabilities == chance)))
        )
        checks, tags = self.checks.columns(kept), self.tags and self.tags.columns(kept)
        return replace(self, checks=checks, tags=tags, k=None, notes=notes, kept=kept)

    def _in_full(self, x: Bits) -> Bits:
        if self.kept is not None:
            full = np.zeros(len(self.kept), np.uint8)
            full[self.kept] = x
            return full
        if self.on_qubits and self.tags is not None:
            # A search that was cut short may hold two errors on a qubit, where one will do.
            merged = qubits.one_column_a_qubit(x)
            if self.tags.image(merged).any() and not self.checks.image(merged).any():
                return merged
        return x


def reaches(found: Optimum, least: int) -> bool | None:
    """Whether the distance is at least that; None if the bounds leave it open."""
    return False if found.weight < least else True if found.lower_bound >= least else None


def of_rows(problem: Problem, tags: Matrix | None, *, generator: bool) -> Codewords:
    """Of a binary code, whose rows check it or else span it."""
    checks = _checks_for(problem.matrix) if generator else problem.matrix
    if tags is not None:
        return Codewords(problem, checks, tags, None)
    rank = checks.rows if generator else factorize(checks, "the checks are too dense").rank
    return Codewords(problem, checks, None, checks.cols - rank)


def of_side(problem: Problem, dual: Matrix) -> Codewords:
    """Of a CSS code: the words outside the rows' span are those that flip a logical operator."""
    tags = Dense(pack(logicals(problem.matrix, dual, "H", "dual")[0]), dual.cols)
    return Codewords(problem, problem.matrix, tags, tags.rows)


def every_error(count: int) -> Matrix:
    """Tags of which each operator on so many qubits has one, but the identity."""
    import scipy.sparse as sp

    return matrix_of(qubits.checks_of(sp.csr_array(sp.identity(2 * count, np.uint8))))


def of_both(sides: list[Optimum], at_least: int | None) -> Optimum:
    """The lighter side, with the lower bound of both. A side not searched proves nothing."""
    lighter = min(sides, key=lambda side: side.weight)
    whose = f"x is of the lighter side: {'H' if lighter is sides[0] else 'dual'} does not detect it"
    notes = [line for side in sides for line in side.notes] + [whose] * (lighter.x is not None)
    both = replace(
        lighter,
        lower_bound=min([math.inf if sides[1:] else 1.0, *(side.lower_bound for side in sides)]),
        seconds=sum(side.seconds for side in sides),
        interrupted=any(side.interrupted for side in sides),
        notes=tuple(dict.fromkeys(notes)),
        sides=tuple(sides),
    )
    return both if at_least is None else with_facts(both, at_least=reaches(both, at_least))


def _checks_for(generator: Matrix) -> Matrix:
    """A basis of the dual code."""
    factors = factorize(generator, "the generator is too dense")
    count = factors.cols - factors.rank
    what = f"holding the code's {count:,} checks"
    check_memory(1.5 * count * factors.cols, what, "give its parity checks as a sparse matrix")
    checks = matrix_of(factors.kernel(count))
    if generator.times(checks.transposed().packed()).any():
        raise RuntimeError("the computed parity checks failed their check")
    return checks
