"""Plain, slow answers that share no code with the library."""

from itertools import product

import numpy as np


def bits(text):
    """'110/011' as a matrix, '110' as a vector."""
    rows = [[int(bit) for bit in row] for row in text.split("/") if row]
    return np.array(rows if "/" in text else rows[0], np.uint8)


def dense(A):
    return np.asarray(A.toarray() if hasattr(A, "toarray") else A)


def strings(vectors):
    return {"".join(map(str, vector)) for vector in vectors}


def times(A, x):
    """A x modulo 2; sums in uint8 wrap around and keep their parity."""
    return (A @ np.asarray(x, np.uint8)) & 1


def rank(A):
    """Rank by elimination on Python integers."""
    basis = {}
    for row in np.packbits(dense(A) & 1, axis=1):
        value = int.from_bytes(row.tobytes())
        while value and value.bit_length() in basis:
            value ^= basis[value.bit_length()]
        if value:
            basis[value.bit_length()] = value
    return len(basis)


def brute_force(A, b):
    """Every solution, as bit strings."""
    return strings(x for x in product((0, 1), repeat=A.shape[1]) if (times(A, x) == b).all())


def planted(rng, rows, cols):
    """A uniformly random matrix and a b that some x reaches."""
    A = rng.integers(0, 2, (rows, cols), dtype=np.uint8)
    return A, times(A, rng.integers(0, 2, cols))


def proves_inconsistent(y, A, b):
    return not times(A.T, y).any() and int(np.sum(y & b)) % 2 == 1
