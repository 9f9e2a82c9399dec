"""M4RI and FLINT's block Lanczos, through ctypes.

M4RI must be version 20200125 (Debian 12's libm4ri-dev), whose struct layout is declared here.
FLINT comes from the python-flint wheel; `block_lanczos` is an internal symbol of its sieve.
"""

import ctypes
import time
from functools import cache, partial
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from _common import OwnTime, timed

from mod2vqls.gf2.wiedemann.prune import prune
from mod2vqls.inputs.matrices import matrix_of


class _Mzd(ctypes.Structure):
    _fields_ = (
        ("sizes", ctypes.c_int * 6),
        ("flags", ctypes.c_uint8 * 16),
        ("high_bitmask", ctypes.c_uint64),
        ("blocks", ctypes.c_void_p),
        ("rows", ctypes.POINTER(ctypes.c_void_p)),
    )


@cache
def _m4ri():
    try:
        library = ctypes.CDLL("libm4ri-0.0.20200125.so")
    except OSError:
        raise SystemExit("this benchmark needs M4RI 20200125: apt install libm4ri-dev") from None
    library.mzd_init.restype = ctypes.POINTER(_Mzd)
    return library


def _to_mzd(packed, cols):
    matrix = _m4ri().mzd_init(len(packed), cols)
    rows, base, step = matrix.contents.rows, packed.ctypes.data, packed.shape[1]
    for i in range(len(packed)):
        ctypes.memmove(rows[i], base + i * step, step)
    return matrix


def _m4ri_call(name, matrices, *arguments, before=()):
    """The seconds of NumPy's packing and of one routine. Copying the rows in is left out."""
    packing, packed = timed(lambda: [np.packbits(A, axis=1, bitorder="little") for A in matrices])
    own = [_to_mzd(rows, A.shape[1]) for rows, A in zip(packed, matrices, strict=True)]
    seconds, _ = timed(lambda: getattr(_m4ri(), name)(*before, *own, *arguments))
    for matrix in (*before, *own):
        _m4ri().mzd_free(matrix)
    return OwnTime(packing + seconds)


def m4ri_solvers(A, b):
    """M4RI's ways to a solution of a square system. Reducing [A | b] is the fastest; the
    back-substitution that it leaves is not counted, in M4RI's favour.
    """
    augmented = np.column_stack([A, b])
    return [
        partial(_m4ri_call, "mzd_solve_left", [A, b[:, None]], 0, 1),
        partial(_m4ri_call, "mzd_echelonize_m4ri", [augmented], 0, 0),
        partial(_m4ri_call, "mzd_echelonize_pluq", [augmented], 0),
    ]


def m4ri_reducers(A):
    """Its routines for the reduced form, which they leave packed."""
    routines = ("mzd_echelonize_m4ri", 1, 0), ("mzd_echelonize_pluq", 1), ("mzd_echelonize", 1)
    return [partial(_m4ri_call, name, [A], *arguments) for name, *arguments in routines]


def m4ri_multipliers(A, B):
    """Strassen-Winograd and Four Russians, which leave the product packed."""

    def multiply(name):
        return _m4ri_call(name, [A, B], 0, before=[_m4ri().mzd_init(len(A), B.shape[1])])

    return [partial(multiply, name) for name in ("mzd_mul", "mzd_mul_m4rm")]


def lanczos_seconds(A):
    """Seconds inside FLINT's block Lanczos, for the attempt that gives kernel vectors.

    Pruning, without which it returns zero vectors, is done for it and is not in its time.
    """
    site = Path(find_spec("flint").origin).parents[1]
    flint = ctypes.CDLL(str(next(site.glob("python_flint.libs/libflint*"))))
    flint.block_lanczos.restype = ctypes.c_void_p
    flint.block_lanczos.argtypes = [ctypes.c_void_p, *[ctypes.c_long] * 3, ctypes.c_void_p]
    flint.flint_free.argtypes = [ctypes.c_void_p]
    core = prune(matrix_of(A), 64).matrix
    by_column = core.transposed()
    entries = by_column.indices.astype(np.int64)
    addresses = entries.ctypes.data + 8 * by_column.indptr[:-1]
    columns = np.column_stack([addresses, by_column.row_weights, np.arange(core.cols)])
    state = (ctypes.c_uint64 * 32)()
    (getattr(flint, "flint_rand_init", None) or flint.flint_randinit)(state)
    for _ in range(5):
        start = time.perf_counter()
        found = flint.block_lanczos(state, core.rows, 0, core.cols, columns.ctypes.data)
        seconds = time.perf_counter() - start
        if found:
            words = np.frombuffer(ctypes.string_at(found, 8 * core.cols), np.uint64).copy()
            flint.flint_free(found)
            if words.any() and not core.times(words[:, None]).any():
                return seconds
    raise RuntimeError("FLINT's block Lanczos found no kernel vector")
