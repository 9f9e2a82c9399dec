"""Sparse matrices of the kinds that users bring, shuffled so that no order gives them away."""

import numpy as np
import scipy.sparse as sp


def _shuffled(rows, cols, shape, rng):
    rows, cols = (
        rng.permutation(size)[np.ravel(at)] for size, at in zip(shape, (rows, cols), strict=True)
    )
    A = sp.csr_array((np.ones(len(rows), np.uint8), (rows, cols)), shape=shape)
    A.data &= 1
    A.eliminate_zeros()
    return A


def band(rng, n, taps=(0, 1), *, ring=False):
    """A shift register. The rank is n - max(taps) when open, and n - 1 for a ring of two taps."""
    i = np.arange(n if ring else n - max(taps))
    return _shuffled([i] * len(taps), [(i + tap) % n for tap in taps], (len(i), n), rng)


def toric_code(side):
    """Hx and Hz, each of rank side^2 - 1."""
    ring = sp.eye_array(side) + sp.eye_array(side, k=1) + sp.eye_array(side, k=1 - side)
    down, across = sp.kron(ring, sp.eye_array(side)), sp.kron(sp.eye_array(side), ring)
    blocks = [down, across], [across.T, down.T]
    return tuple(sp.csr_array(sp.hstack(pair), dtype=np.uint8) for pair in blocks)


def toric(rng, side):
    checks = toric_code(side)[0]
    return _shuffled(*checks.nonzero(), checks.shape, rng)


def toric_faces(rng, side):
    """The face checks of a three-dimensional toric code, of rank 2 side^3 - 2."""
    n = side**3
    v = np.arange(n).reshape(side, side, side)
    rows, cols = [], []
    for face, (a, b) in enumerate([(0, 1), (1, 2), (2, 0)]):
        rows += [face * n + v] * 4
        cols += [a * n + v, a * n + np.roll(v, -1, b), b * n + v, b * n + np.roll(v, -1, a)]
    return _shuffled(rows, cols, (3 * n, 3 * n), rng)


def lights_out(rng, side):
    """The nullity is 2 at side 5, 16 at 19, 20 at 30, and 0 at 1,000."""
    v = np.arange(side**2).reshape(side, side)
    pairs = [(v, v), (v[1:], v[:-1]), (v[:-1], v[1:]), (v[:, 1:], v[:, :-1]), (v[:, :-1], v[:, 1:])]
    rows, cols = (np.concatenate([pair[k].ravel() for pair in pairs]) for k in (0, 1))
    return _shuffled(rows, cols, (side**2, side**2), rng)


def xorsat(rng, n, ratio=0.9):
    """Equations of three unknowns, just under the ratio 0.918 where solutions vanish."""
    m = int(n * ratio)
    return _shuffled(np.repeat(np.arange(m), 3), rng.integers(0, n, 3 * m), (m, n), rng)


def regular(rng, n):
    """A random parity-check matrix with three ones a column and six a row."""
    cols = rng.permutation(np.repeat(np.arange(n), 3))
    return _shuffled(np.repeat(np.arange(n // 2), 6), cols, (n // 2, n), rng)


def ring(n):
    return np.eye(n, dtype=np.uint8) + np.roll(np.eye(n, dtype=np.uint8), 1, axis=1)


def heawood():
    """An equation for each edge of the cubic graph of girth 6."""
    chords = [np.isin(np.arange(14), (i, (i + 5) % 14)) for i in range(0, 14, 2)]
    return np.vstack([ring(14), chords])
