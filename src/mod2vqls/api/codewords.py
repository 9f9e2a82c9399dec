"""Which vectors count towards a distance, from the arguments of `distance`."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from mod2vqls.api.codes import code_of, holds_operators, logical_operators
from mod2vqls.api.problems import system_or_same, warn
from mod2vqls.errors import InputError
from mod2vqls.gf2.bits import pack
from mod2vqls.gf2.matrix import Dense, Matrix
from mod2vqls.inputs.batches import matrix_or_row
from mod2vqls.inputs.matrices import matrix_of
from mod2vqls.inputs.qec import qubits
from mod2vqls.methods.classical.factorize import factorize
from mod2vqls.methods.classical.logicals import logicals
from mod2vqls.optimum import Optimum
from mod2vqls.support.machine import check_memory
from mod2vqls.support.text import counted
from mod2vqls.support.types import Floats
from mod2vqls.system import System


@dataclass(frozen=True)
class Codewords:
    checks: Matrix
    tags: Matrix | None
    """A word must flip one of these rows; None if every word but zero counts."""
    notes: tuple[str, ...] = ()
    on_qubits: bool = False
    """Each three columns are X, Y and Z on a qubit."""
    kept: NDArray[np.bool_] | None = None
    """Which of the caller's columns these are, if not all."""

    def answer(self, found: Optimum) -> Optimum:
        """What a search of these words found, in the caller's terms."""
        found = replace(found, notes=self.notes + found.notes)
        if found.x is None:
            return found
        if self.kept is not None:
            x = np.zeros(len(self.kept), np.uint8)
            x[self.kept] = found.x
            return replace(found, x=x)
        if not self.on_qubits:
            return found
        x = qubits.one_column_a_qubit(found.x)
        return replace(found, x=x, weight=float(np.count_nonzero(x)))

    def by_chance(self, probabilities: Floats) -> "Codewords":
        """Without the columns in which no two possible sets of errors differ."""
        kept = (probabilities > 0) & (probabilities < 1)
        if kept.all():
            return self
        notes = tuple(
            f"left out {counted(count, 'column')} of probability {chance}, {why}"
            for chance, why in ((0, "which cannot occur"), (1, "whose effect is always known"))
            if (count := int(np.count_nonzero(probabilities == chance)))
        )
        tags = None if self.tags is None else self.tags.columns(kept)
        return Codewords(self.checks.columns(kept), tags, self.notes + notes, kept=kept)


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
        if observables is None and isinstance(H, System) and H.kind != "code":
            observables = (
                H.observables if H.observables is None else System(H.observables, kind=H.kind)
            )
        words = _logical_errors(code := code_of(H, dual), observables)
        words = words if code is H else replace(words, notes=code.notes + words.notes)
    else:
        if generator is None and dual is None and isinstance(H, System) and H.kind == "generator":
            warn(
                "the file calls the matrix a generator or G, but its rows are taken as parity "
                "checks; --generator (generator=True) takes them as spanning the code, and "
                "--no-generator says that they are checks"
            )
        checks = _checks_for(matrix_of(H, name="H")) if generator else matrix_of(H, name="H")
        words = Codewords(checks, _tags(H, checks, dual, observables))
    chances = H.probabilities if isinstance(H, System) else None
    fits = chances is not None and len(chances) == words.checks.cols
    return words.by_chance(chances) if chances is not None and fits else words


def _logical_errors(code: System, observables: object) -> Codewords:
    checks = matrix_of(code)
    words = Codewords(checks, None, on_qubits=True)
    if observables is None and not code.observables.shape[0]:
        import scipy.sparse as sp

        everything = sp.csr_array(sp.identity(checks.cols // 3 * 2, np.uint8))
        note = "with no logical qubit, the distance is the least weight of a stabiliser"
        return replace(words, tags=matrix_of(qubits.checks_of(everything)), notes=(note,))
    rows = code.observables if observables is None else _as_checks(observables, code)
    tags = _observed(rows, checks)
    return replace(words, tags=tags, on_qubits=qubits.are_checks(tags.sparse().as_scipy()))


def _as_checks(observables: object, code: System) -> object:
    """Pauli operators as rows for the code's columns; all else as it is."""
    spelled = isinstance(observables, str) and not set(observables).isdisjoint("IXYZ")
    if spelled or holds_operators(observables):
        return qubits.checks_of(logical_operators(observables, code))
    return observables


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
    if isinstance(H, System) and H.observables is not None and H.observables.shape[0]:
        return matrix_of(H.observables)
    return None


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
