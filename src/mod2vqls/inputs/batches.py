"""Arguments that may be one vector or a matrix."""

from collections.abc import Iterator, Sized
from typing import Any

import numpy as np

from mod2vqls.errors import InputError
from mod2vqls.gf2.matrix import Matrix
from mod2vqls.inputs.matrices import matrix_of
from mod2vqls.inputs.qec.paulis import is_pauli


def matrix_or_row(value: Any, name: str) -> tuple[Matrix, bool]:
    """The matrix, and whether it was given as a single vector, which is then its one row."""
    if isinstance(value, Iterator):
        value = list(value)
    if isinstance(value, str):
        single = len(value.replace("/", "\n").replace(";", "\n").strip(" ").split("\n")) == 1
        return matrix_of(value, name=name), single
    if isinstance(value, list | tuple):
        single = not value or not _is_row(value[0])
        return matrix_of([value] if single else value, name=name), single
    if getattr(value, "ndim", 2) != 1 or (len(value.shape) == 1 and _holds_rows(value)):
        return matrix_of(value, name=name), False
    row = value.reshape(1, -1) if hasattr(value, "reshape") else [value]
    return matrix_of(row, name=name), True


def _holds_rows(vector: Any) -> bool:
    return vector.dtype.kind in "OUS" and any(map(_is_row, vector[:1]))


def _is_row(entry: object) -> bool:
    return is_pauli(entry) or (isinstance(entry, Sized) and getattr(entry, "ndim", 1) > 0)


def as_batch(value: object, rows: int, name: str) -> tuple[Matrix, bool]:
    """Right-hand sides, a row each, for a matrix of so many rows; as `matrix_or_row`."""
    if isinstance(value, list | tuple) and not value and rows:
        return matrix_of(np.zeros((0, rows), np.uint8)), False
    batch, single = matrix_or_row(value, name)
    if batch.cols != rows:
        each = f"{name} has" if single else f"each row of {name} has"
        turned = "; a batch holds a vector a row, so transpose it" * (batch.rows == rows > 1)
        raise InputError(f"{each} {batch.cols:,} entries, but A has {rows:,} rows{turned}")
    return batch, single
