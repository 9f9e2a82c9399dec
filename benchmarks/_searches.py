"""Plain searches to measure the classical lightest, nearest and distance against."""

import time

import numba
import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

import mod2vqls as mv
from mod2vqls.gf2.simd import popcount, trailing_zeros


@numba.njit
def _grow(s0, s1, s2, logical, left, cols, rows, banned):
    if not (s0 | s1 | s2):
        return logical != 0
    if popcount(s0) + popcount(s1) + popcount(s2) > 3 * left:
        return False
    i = trailing_zeros(s0) if s0 else 64 + trailing_zeros(s1) if s1 else 128 + trailing_zeros(s2)
    tried, found = 0, False
    for k in range(rows.shape[1]):
        j = rows[i, k]
        if not banned[j] and not found:
            banned[j] = True
            tried |= 1 << k
            words = s0 ^ cols[j, 0], s1 ^ cols[j, 1], s2 ^ cols[j, 2], logical ^ cols[j, 3]
            found = _grow(words[0], words[1], words[2], words[3], left - 1, cols, rows, banned)
    for k in range(rows.shape[1]):
        if tried >> k & 1:
            banned[rows[i, k]] = False
    return found


def bicycle_distance(Hx, Hz, *, symmetric):
    """Cluster growth for bicycle codes alone: three ones a column, a syndrome in three registers,
    and if `symmetric` only the two roots that the unshuffled code needs.
    """
    n, logicals = Hx.shape[1], mv.logicals(Hx, Hz)[0]
    bits = np.zeros((256, n), np.uint8)
    bits[: len(Hx)], bits[192 : 192 + len(logicals)] = Hx, logicals
    cols = np.ascontiguousarray(np.packbits(bits.T, axis=1, bitorder="little")).view(np.uint64)
    rows = np.array([np.flatnonzero(row) for row in Hx])
    for weight in range(2, n, 2):
        banned = np.zeros(n, np.bool_)
        for j in (0, n // 2) if symmetric else range(n):
            banned[: j + 1] = True
            if _grow(*cols[j], weight - 1, cols, rows, banned):
                return weight
    return None


def integer_program(A, b):
    """The least weight by HiGHS: A x - 2 k = b, with x binary and k bounded by its row."""
    rows, cols = A.shape
    parity = LinearConstraint(np.hstack([A, -2 * np.eye(rows)]), b, b)
    bounds = Bounds(0, np.append(np.ones(cols), A.sum(axis=1) // 2))
    found = milp(np.arange(cols + rows) < cols, constraints=parity, integrality=1, bounds=bounds)
    return round(found.fun)


@numba.njit
def anneal(starts, equations, b, sweeps):
    """One replica of Metropolis, cooled evenly from 0.8 to 0.2: the fewest that it violates."""
    violated = b.copy()
    count = fewest = violated.sum()
    for temperature in np.linspace(0.8, 0.2, sweeps):
        chances = np.exp(-np.arange(64) / temperature)
        for j in range(len(starts) - 1):
            rise = 0
            for at in range(starts[j], starts[j + 1]):
                rise += 1 - 2 * violated[equations[at]]
            if rise <= 0 or np.random.random() < chances[min(rise, 63)]:
                count += rise
                for at in range(starts[j], starts[j + 1]):
                    violated[equations[at]] ^= 1
        fewest = min(fewest, count)
    return fewest


def random_halves(rng, A, b, seconds):
    """The fewest violated by solutions of a basis among a random half of the equations."""
    fewest, end = len(b), time.perf_counter() + seconds
    while time.perf_counter() < end:
        half = rng.permutation(len(b))[: len(b) // 2]
        basis = half[mv.decompose(A[half]).independent_rows]
        x = mv.solve(A[basis], b[basis], method="classical").x
        fewest = min(fewest, np.count_nonzero(A @ x & 1 ^ b))
    return fewest
