"""Codes with published parameters."""

import numpy as np

STEANE = np.array([[0, 0, 0, 1, 1, 1, 1], [0, 1, 1, 0, 0, 1, 1], [1, 0, 1, 0, 1, 0, 1]], np.uint8)

_B = [(0, 3), (1, 0), (2, 0)]
BICYCLES = {  # Bravyi and others (arXiv 2308.07915): l, m, and the powers of x and y.
    (72, 12, 6): (6, 6, [(3, 0), (0, 1), (0, 2)], _B),
    (90, 8, 10): (15, 3, [(9, 0), (0, 1), (0, 2)], [(0, 0), (2, 0), (7, 0)]),
    (108, 8, 10): (9, 6, [(3, 0), (0, 1), (0, 2)], _B),
    (144, 12, 12): (12, 6, [(3, 0), (0, 1), (0, 2)], _B),
    (288, 12, 18): (12, 12, [(3, 0), (0, 2), (0, 7)], _B),
}


def bicycle(*parameters):
    """Hx and Hz of the bivariate bicycle code with this n, k and d."""
    across, down, a, b = BICYCLES[parameters]

    def shift(i, j):
        x, y = np.eye(across, dtype=np.uint8), np.eye(down, dtype=np.uint8)
        return np.kron(np.roll(x, i, 1), np.roll(y, j, 1))

    A, B = (sum(shift(*term) for term in terms) % 2 for terms in (a, b))
    return np.hstack([A, B]), np.hstack([B.T, A.T])


def extended_residue_code(p):
    """Rows that span, and so check, a self-dual code: [24, 12, 8] for 23, [48, 24, 12] for 47."""
    row = np.isin(np.arange(p), np.arange(1, p) ** 2 % p).astype(np.uint8)
    return np.array([[*np.roll(row, shift), 1] for shift in range(p)], np.uint8)
