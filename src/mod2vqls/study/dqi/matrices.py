"""Matrices for DQI. Each is named for its code: the y with A^T y = 0."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from mod2vqls.support.machine import check_memory
from mod2vqls.support.types import Bits

if TYPE_CHECKING:
    from scipy.sparse import csr_array


def cube() -> Bits:
    """Max-cut on the cube: an equation for each edge. The code holds its cycles: [12, 5, 4]."""
    edges = [(i, i | 1 << k) for i in range(8) for k in range(3) if not i >> k & 1]
    return np.array([np.isin(np.arange(8), edge) for edge in edges], np.uint8)


def reed_muller() -> Bits:
    """The monomials of five bits up to degree 2, at each point. The code is [32, 16, 8]."""
    points = np.arange(32)[:, None]
    monomials = np.flatnonzero(np.bitwise_count(np.arange(32)) <= 2)
    return np.array(points & monomials == monomials, np.uint8)


def golay() -> Bits:
    """The transposed generator of the self-dual [24, 12, 8] code."""
    generator = [1, 0, 1, 0, 1, 1, 1, 0, 0, 0, 1, 1]
    return np.array([[0] * i + generator + [0] * (11 - i) + [1] for i in range(12)], np.uint8).T


def gallager(rng: np.random.Generator, cols: int, in_row: int, in_column: int) -> csr_array:
    """Gallager's ensemble, with so many ones in each row and each column.

    The unknowns, rounded up to a multiple of `in_row`, form that many blocks. The unknowns of a
    block share out the equations at random.
    """
    from scipy.sparse import csr_array

    block = -(-cols // in_row)
    rows = block * in_column
    check_memory(40 * rows * in_row, f"a system of {rows:,} equations", "choose smaller sizes")
    picks = np.stack([rng.permutation(rows) // in_column + k * block for k in range(in_row)], 1)
    arrays = np.ones(picks.size, np.uint8), picks.ravel(), in_row * np.arange(rows + 1)
    return csr_array(arrays, shape=(rows, block * in_row))
