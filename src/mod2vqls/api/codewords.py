"""Which vectors count towards a distance, from the arguments of `distance`."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from mod2vqls.api.codes import code_of, holds_operators, logical_operators
from mod2vqls.api.problems import system_or_same
from mod2vqls.errors import InputError
from mod2vqls.gf2.bits import pack
from mod2vqls.gf2.matrix import Dense, Matrix
from mod2vqls.inputs.batches import matrix_or_row
from mod2vqls.inputs.matrices import matrix_of
from mod2vqls.inputs.qec import qubits
from mod2vqls.methods.classical.factorize import factorize
from mod2vqls.methods.classical.logicals import logicals
from mod2vqls.methods.classical.stabilizers import logical_qubits
from mod2vqls.optimum import Optimum, answering
from mod2vqls.problem import Problem
from mod2vqls.support.caller import warn
from mod2vqls.support.machine import check_memory
from mod2vqls.support.text import counted
from mod2vqls.support.types import Bits, Floats
from mod2vqls.system import System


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
    kept: NDArray[np.bool_] | None = None
    """Which of the caller's columns these are, if not all."""

    def answer(self, found: Optimum, at_least: int | None) -> Optimum:
        """What a search of these words found, in the caller's terms."""
        found = replace(found, notes=self.notes + found.notes)
        if found.x is not None:
            x = self._in_full(found.x)
            found = replace(found, x=x, weight=float(np.count_nonzero(x)))
        columns = self.problem.matrix.cols
        facts: dict[str, object] = {"n": columns // 3 if self.on_qubits else columns, "k": self.k}
        if self.on_qubits:
            facts["pauli"] = None if found.x is None else qubits.spelled_error(found.x)
        if at_least is not None:
            facts["at_least"] = reaches(found, at_least)
        return answering(replace(self.problem, facts=facts), lambda: found)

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


def codewords_of(H: object, dual: object, observables: object, generator: object) -> Codewords:
    if not (generator is None or isinstance(generator, bool | np.bool_)):
        raise InputError(f"generator must be True or False, not {generator!r}")
    if dual is not None and (observables is not None or generator):
        raise InputError(f"give dual or {'generator' if generator else 'observables'}, not both")
    H, dual = system_or_same(H, "H"), system_or_same(dual, "dual")
    observables = system_or_same(observables, "observables")
    if holds_operators(H) or holds_operators(dual):
        if generator:
            raise InputError(
                "generator is for a classical code's matrix; "
                "Pauli operators are taken as stabilisers without it"
            )
        words = _logical_errors(H, dual, observables)
    else:
        if generator is None and dual is None and isinstance(H, System) and H.kind == "generator":
            warn(
                "the file calls the matrix a generator or G, but its rows are taken as parity "
                "checks; --generator (generator=True) takes them as spanning the code, and "
                "--no-generator says that they are checks"
            )
        words = _binary_words(H, dual, observables, bool(generator))
    chances = H.probabilities if isinstance(H, System) else None
    if chances is None or len(chances) != words.checks.cols:  # Those of bare strings fit no code.
        return words
    return words.by_chance(chances)


def _logical_errors(H: object, dual: object, observables: object) -> Codewords:
    code = code_of(H, dual)
    checks = matrix_of(code)
    problem, notes = Problem.of("distance", H, checks), () if code is H else code.notes
    layout = H.kind if isinstance(H, System) else None
    if observables is None and isinstance(H, System) and layout != "code":
        observables = H.observables
    if observables is not None and not holds_operators(observables):
        given = matrix_or_row(observables, "observables")[0]
        if 3 * given.cols == 2 * checks.cols:  # Operators, in the order of H's columns.
            kind = layout if layout == "interleaved" else "paulis"
            observables = System(given.sparse().as_scipy(), kind=kind)
    k = None if observables is not None else logical_qubits(code)
    if k == 0:
        import scipy.sparse as sp

        rows: object = qubits.checks_of(sp.csr_array(sp.identity(checks.cols // 3 * 2, np.uint8)))
        notes += ("with no logical qubit, every undetected operator but the identity counts",)
    elif holds_operators(observables):
        rows = qubits.checks_of(logical_operators(observables, code))
    else:
        rows = code.observables if observables is None else observables
    problem = replace(problem, names=code.names)
    return Codewords(problem, checks, _observed(rows, checks), k, notes, on_qubits=True)


def _binary_words(H: object, dual: object, observables: object, generator: bool) -> Codewords:
    given = matrix_of(H, name="H")
    checks = _checks_for(given) if generator else given
    tags = _tags(H, checks, dual, observables)
    if tags is not None:
        k = None if dual is None else tags.rows
    else:
        rank = checks.rows if generator else factorize(checks, "the checks are too dense").rank
        k = checks.cols - rank
    return Codewords(Problem.of("distance", H, given), checks, tags, k)


def _tags(H: object, checks: Matrix, dual: object, observables: object) -> Matrix | None:
    if dual is not None:
        other = matrix_or_row(dual, "dual")[0]
        return Dense(pack(logicals(checks, other, "H", "dual")[0]), checks.cols)
    if holds_operators(observables):
        raise InputError(
            "observables holds Pauli operators, but H is a plain matrix: "
            "make it a code with stabilizer_code (--stabilizers)"
        )
    if observables is not None:
        return _observed(observables, checks)
    if not isinstance(H, System) or H.observables is None:
        return None
    if not H.observables.shape[0] and H.probabilities is not None:
        raise InputError(
            "the circuit or error model has no logical observable, so no error can fail it: add "
            "OBSERVABLE_INCLUDE to the circuit, or give observables (--observables). To take its "
            "detectors as a classical code's checks, pass System(model).A (or convert it to .mtx)"
        )
    return matrix_of(H.observables) if H.observables.shape[0] else None


def _observed(observables: object, checks: Matrix) -> Matrix:
    tags = matrix_or_row(observables, "observables")[0]
    if tags.cols != checks.cols:
        raise InputError(f"observables has {tags.cols:,} columns, but H has {checks.cols:,}")
    return tags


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
