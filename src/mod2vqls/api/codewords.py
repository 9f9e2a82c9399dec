"""Which vectors count towards a distance, from the arguments of `distance`."""

from dataclasses import replace

import numpy as np

from mod2vqls.api.codes import code_of, holds_operators, logical_operators
from mod2vqls.api.problems import system_or_same
from mod2vqls.errors import InputError
from mod2vqls.gf2.matrix import Matrix
from mod2vqls.inputs.batches import matrix_or_row
from mod2vqls.inputs.matrices import matrix_of
from mod2vqls.inputs.qec import qubits
from mod2vqls.methods.classical.stabilizers import logical_qubits
from mod2vqls.problem import Problem
from mod2vqls.search.distance.words import Codewords, every_error, of_rows, of_side
from mod2vqls.support.caller import warn
from mod2vqls.system import System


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
        tags = every_error(checks.cols // 3)
        notes += ("with no logical qubit, every undetected operator but the identity counts",)
    elif holds_operators(observables):
        tags = _observed(qubits.checks_of(logical_operators(observables, code)), checks)
    else:
        tags = _observed(code.observables if observables is None else observables, checks)
    return Codewords(replace(problem, names=code.names), checks, tags, k, notes, on_qubits=True)


def _binary_words(H: object, dual: object, observables: object, generator: bool) -> Codewords:
    problem = Problem.of("distance", H, matrix_of(H, name="H"))
    if dual is not None:
        return of_side(problem, matrix_or_row(dual, "dual")[0])
    return of_rows(problem, _tags(H, problem.matrix, observables), generator=generator)


def _tags(H: object, checks: Matrix, observables: object) -> Matrix | None:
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
