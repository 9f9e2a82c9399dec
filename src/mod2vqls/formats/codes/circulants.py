"""Between a table of shifts and the matrix of shifted identities that it stands for."""

from typing import Any

import numpy as np

from mod2vqls.errors import InputError
from mod2vqls.formats.limits import check_shape
from mod2vqls.formats.text.entries import as_sparse
from mod2vqls.support.machine import check_memory


def lifted(shifts: Any, lift: int, line: int | None = None) -> Any:
    """-1 is a block of zeros; s puts the one of row i in column (i + s) mod `lift`."""
    import scipy.sparse as sp

    rows, cols = shifts.shape
    weights = (shifts >= 0).sum(axis=1)
    entries = int(weights.sum()) * lift
    check_shape(rows * lift, cols * lift, entries, line=line)
    check_memory(20 * (entries + rows * lift), f"a lift of {lift:,}", "check the lift")
    indptr = np.append(0, np.cumsum(np.repeat(weights, lift))).astype(np.int32)
    indices = np.empty(entries, np.int32)
    for row, listed in enumerate(shifts):
        blocks = np.flatnonzero(listed >= 0)
        columns = (np.arange(lift)[:, None] + listed[blocks]) % lift + blocks * lift
        indices[indptr[row * lift] : indptr[(row + 1) * lift]] = columns.ravel()
    parts = np.ones(entries, np.uint8), indices, indptr
    return sp.csr_array(parts, shape=(rows * lift, cols * lift))


def shifts_of(A: Any, lift: int) -> Any:
    """The table that `lifted` turns into A."""
    rows, cols = A.shape
    if not rows or not cols or rows % lift or cols % lift:
        raise InputError(f"a lift of {lift} does not fit a {rows} x {cols} matrix")
    check_memory(20 * (rows // lift) * (cols // lift), "the table of shifts", "use a larger lift")
    A = as_sparse(A)
    tops = A[::lift].tocoo()
    shifts = np.full((rows // lift, cols // lift), -1)
    shifts[tops.row, tops.col // lift] = tops.col % lift
    if (wrong := (lifted(shifts, lift) != A).tocoo()).nnz:
        raise InputError(
            f"a lift of {lift} does not fit: the block in row {wrong.row[0] // lift + 1} and "
            f"column {wrong.col[0] // lift + 1} is neither zero nor a shifted identity"
        )
    return shifts
