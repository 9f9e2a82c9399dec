"""Turn what callers hold into 0/1 matrices and vectors, without changing their objects."""

from typing import Any

import numpy as np
import scipy.sparse as sp

from mod2vqls._support.types import Bits
from mod2vqls.errors import InputError


def as_matrix(value: object, name: str = "A") -> Any:
    """A 2-D uint8 array of 0 and 1, or a canonical uint8 `csr_array` that stores only ones."""
    if sp.issparse(value):
        matrix = sp.csr_array(value, dtype=np.int64, copy=True)
        matrix.sum_duplicates()
        matrix.data &= 1
        matrix.eliminate_zeros()
        return matrix.astype(np.uint8)
    array = np.asarray(value)
    if array.ndim != 2:
        raise InputError(f"{name} must have two dimensions, but its shape is {array.shape}")
    return (array % 2).astype(np.uint8)


def as_vector(value: object, rows: int, name: str = "b") -> Bits:
    """A new uint8 vector of 0 and 1 with one entry for each of the matrix's `rows`."""
    if isinstance(value, str):
        value = [int(bit) for bit in value]
    vector = (np.asarray(value).ravel() % 2).astype(np.uint8)
    if len(vector) != rows:
        raise InputError(f"{name} has {len(vector)} entries, but A has {rows} rows")
    return vector
