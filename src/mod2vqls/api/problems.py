"""What callers give in place of a matrix, with all that it says about the problem."""

import re
from collections.abc import Iterator

from mod2vqls.inputs.coerce import as_matrix
from mod2vqls.inputs.qec.model import is_circuit, is_model
from mod2vqls.inputs.qec.paulis import check_spelling, holds_paulis
from mod2vqls.support.caller import warn
from mod2vqls.system import System


def system_or_same(A: object, name: str) -> object:
    """Stim's circuits and models, and Pauli strings, as a `System`; all else as it is."""
    if isinstance(A, Iterator):
        A = list(A)
    elif isinstance(A, str) and holds_paulis(strings := re.findall(r"(?:[-+]i? +)?[^\s,;/]+", A)):
        A = strings
    if isinstance(A, list | tuple) and holds_paulis(A[:1]):
        check_spelling(A, name)
    if holds_paulis(A):
        return System(as_matrix(A, name), kind="paulis")
    return System(A) if is_circuit(A) or is_model(A) else A


def problem_of(A: object) -> object:
    """`system_or_same`, for those who take A x for a syndrome."""
    A = system_or_same(A, "A")
    if isinstance(A, System) and A.kind in ("paulis", "interleaved"):
        warn(
            "the Pauli operators are taken as a bare matrix, so Ax is not the syndrome of the "
            "error x, and Y weighs 2; to decode them as a code, use stabilizer_code (--stabilizers)"
        )
    return A
