"""Arguments that stay arrays of bytes: a small matrix, and a stack of matrices."""

import numpy as np

from mod2vqls.gf2.small.planes import SIDE
from mod2vqls.inputs.coerce import as_bits, warn_of_signs
from mod2vqls.support.types import Bits

_BYTE, _FLAG = np.dtype(np.uint8), np.dtype(np.bool_)


def small_matrix(A: object, name: str = "A") -> Bits | None:
    """Bytes with its parities, if it is a plain array of integers that `gf2.small` can take.

    They may be the caller's own. Anything else gives None, and goes the general way.
    """
    if type(A) is not np.ndarray or A.ndim != 2:
        return None
    (rows, cols), dtype = A.shape, A.dtype
    if not (0 < rows <= SIDE and 0 < cols <= SIDE):
        return None
    if dtype is _BYTE or dtype is _FLAG:
        octets = A if dtype is _BYTE else A.view(_BYTE)
        return octets if A.flags.carray else octets.copy()
    if dtype.kind not in "iu":
        return None
    octets = A.astype(_BYTE, "C")
    if 0xFF in octets.tobytes():  # As -1 has.
        warn_of_signs(A, name)
    return octets


def is_stack(A: object) -> bool:
    """Whether it has more than two dimensions."""
    depth = 0
    while isinstance(A, list | tuple) and A:
        A, depth = A[0], depth + 1
    return depth + getattr(A, "ndim", isinstance(A, list | tuple)) > 2


def as_stack(A: object, name: str) -> Bits:
    """C-ordered bytes with its parities, which may be the caller's own."""
    if type(A) is np.ndarray and A.dtype in (_BYTE, _FLAG) and A.flags.carray:
        return A.view(_BYTE)
    return as_bits(A, name)
