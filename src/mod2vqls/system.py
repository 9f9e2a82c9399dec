"""A linear system modulo 2."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from mod2vqls.errors import InputError
from mod2vqls.inputs.coerce import CheckedSystem, as_matrix, as_vector
from mod2vqls.inputs.qec.circuits import analysed
from mod2vqls.inputs.qec.model import is_circuit, model_of
from mod2vqls.inputs.qec.paulis import holds_paulis
from mod2vqls.inputs.qec.qubits import PAULI_KINDS, BitArray, are_checks, error_names
from mod2vqls.inputs.weights import as_probabilities
from mod2vqls.support.types import Bits, Floats

if TYPE_CHECKING:
    import stim


@dataclass(frozen=True, eq=False, init=False)
class System(CheckedSystem):
    """The system Ax = b. It checks its arguments and keeps its own copies, reduced modulo 2.

    A Stim circuit or error model in place of A also gives `probabilities` and `observables`.

    >>> System([[3, 2, 1], [0, 1, 1]], "10").A.tolist()
    [[1, 0, 1], [0, 1, 1]]
    """

    A: Any
    """A uint8 NumPy array of 0 and 1, or a uint8 SciPy `csr_array` that stores only ones."""
    b: Bits | None
    """One bit for each row, or None for a matrix alone."""
    names: tuple[str, ...] | None
    """A distinct name for each unknown, or None."""
    format: str | None
    """The format of the file that the system was read from, or None."""
    notes: tuple[str, ...]
    """What the reader left out or decided, for showing to a person."""
    probabilities: Floats | None = None
    """For each column, the chance that its error occurs; or None."""
    observables: Any = None
    """A matrix like `A`, with a row for each logical observable that columns flip; or None."""
    kind: str | None = None
    """What the source says that the rows are, if it does. 'paulis': Pauli operators, the X part and
    then the Z part. 'interleaved': the same, qubit by qubit. 'code': stabilisers, as
    `stabilizer_code` lays them out. 'generator': probably words that span a code."""

    def __init__(
        self,
        A: object,
        b: object = None,
        names: Iterable[str] | None = None,
        *,
        format: str | None = None,
        notes: Iterable[str] = (),
        probabilities: object = None,
        observables: object = None,
        kind: str | None = None,
    ) -> None:
        if kind not in (None, "generator", *PAULI_KINDS):
            raise InputError(f"kind must be {', '.join(PAULI_KINDS)} or generator, not {kind!r}")
        A = list(A) if isinstance(A, Iterator) else A
        kind = "paulis" if holds_paulis(A) else kind
        if is_circuit(A):
            A, note = analysed(cast("stim.Circuit", A))
            notes = (*notes, note)
        if (model := model_of(A)) is not None:
            A = model.detectors
            probabilities = model.probabilities if probabilities is None else probabilities
            observables = model.observables if observables is None else observables
        matrix = as_matrix(A)
        rows, cols = matrix.shape
        object.__setattr__(self, "A", matrix)
        object.__setattr__(self, "b", None if b is None else as_vector(b, rows))
        object.__setattr__(self, "names", None if names is None else _as_names(names, cols))
        object.__setattr__(self, "format", format)
        object.__setattr__(self, "notes", tuple(notes))
        if probabilities is not None:
            object.__setattr__(self, "probabilities", as_probabilities(probabilities, cols))
        if observables is not None:
            object.__setattr__(self, "observables", _as_observables(observables, cols))
        object.__setattr__(self, "kind", _fitting(kind, matrix, self.names))


def _fitting(kind: str | None, matrix: BitArray, names: tuple[str, ...] | None) -> str | None:
    """A code is also known by its names, which files keep. A changed matrix may lose its kind."""
    cols = matrix.shape[1]
    if kind == "code" or (names and names[0] == "X0" and names == error_names(cols // 3)):
        return "code" if cols and are_checks(matrix) else None
    return None if kind in PAULI_KINDS and cols % 2 else kind


def _as_observables(value: object, cols: int) -> Any:
    if isinstance(value, list | tuple) and not value:
        return np.zeros((0, cols), np.uint8)
    matrix = as_matrix(value, "observables")
    if matrix.shape[1] != cols:
        raise InputError(f"observables has {matrix.shape[1]} columns, but A has {cols}")
    return matrix


def _as_names(value: object, cols: int) -> tuple[str, ...]:
    if isinstance(value, str) or not isinstance(value, Iterable):
        raise InputError(f"names must be a sequence of strings, not {value!r}")
    names = tuple(value)
    for name in names:
        if not isinstance(name, str) or not name:
            raise InputError(f"names must be strings that are not empty, but one is {name!r}")
    if len(names) != cols:
        raise InputError(f"names has {len(names)} entries, but A has {cols} columns")
    if len(set(names)) != cols:
        name, count = Counter(names).most_common(1)[0]
        raise InputError(f"names must differ, but {name!r} occurs {count} times")
    return tuple(map(str, names))
