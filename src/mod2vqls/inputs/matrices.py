"""From the arguments that callers give to the matrices that the kernels take."""

import numpy as np

from mod2vqls.errors import InputError
from mod2vqls.gf2.matrix import Dense, Matrix, Sparse
from mod2vqls.inputs.coerce import CheckedSystem, as_matrix, as_vector, warn_of_signs
from mod2vqls.support.machine import check_memory, usable_threads
from mod2vqls.support.types import Bits


def matrix_of(A: object, threads: int | None = None, *, name: str = "A") -> Matrix:
    """A private copy of a matrix, or of a System's."""
    if isinstance(A, Matrix):
        return A
    if isinstance(A, CheckedSystem):
        A = A.A
    # Packing reads only each byte's parity, so these arrays need no pass of their own.
    if type(A) is np.ndarray and A.ndim == 2 and A.dtype in (np.uint8, np.int8, np.bool_):
        check_memory(A.size / 8 + 8 * len(A), f"packing {name}", "give it as a sparse matrix")
        if A.dtype == np.int8 and A[:1].all():
            warn_of_signs(A, name)
        return Dense.from_bytes(A.view(np.uint8), usable_threads(threads))
    checked = as_matrix(A, name)
    if isinstance(checked, np.ndarray):
        return matrix_of(np.asarray(checked), threads)
    if max(checked.shape) >= 2**31 - 1:
        raise InputError(f"{name} has shape {checked.shape}, but each side must be below 2^31 - 1")
    what = f"working with {name}, of shape {checked.shape},"
    check_memory(16 * sum(checked.shape), what, "drop its empty rows and columns")
    return Sparse(checked.indptr, checked.indices, checked.shape[1])


def system_of(A: object, b: object, threads: int | None = None) -> tuple[Matrix, Bits]:
    """The matrix and right-hand side. A given `b` takes the place of a System's own."""
    if b is None and isinstance(A, CheckedSystem):
        b = A.b
    matrix = matrix_of(A, threads)
    if b is None:
        raise InputError(f"b is missing: A has {matrix.rows} rows, so give that many bits")
    return matrix, as_vector(b, matrix.rows)
