"""Random systems, each with a solution planted in it or certain to have one."""

from typing import Any

import numpy as np
import scipy.sparse as sp

from mod2vqls.support.machine import check_memory
from mod2vqls.support.types import Bits

_COLUMNS_AT_ONCE = 10_000


def dense(rng: np.random.Generator, rows: int, cols: int) -> tuple[Bits, Bits]:
    """The paper's systems: A and x uniformly random. Returns A and x."""
    check_memory(2 * rows * cols, f"a dense {rows:,} x {cols:,} system", "choose smaller sizes")
    return rng.integers(2, size=(rows, cols), dtype=np.uint8), _random_bits(rng, cols)


def xorsat(rng: np.random.Generator, rows: int, cols: int) -> tuple[Any, Bits]:
    """Planted 3-XORSAT: three distinct unknowns in each equation. Returns A and x."""
    check_memory(200 * cols, f"a system of {cols:,} unknowns", "choose smaller sizes")
    weight = min(3, cols)
    picks = rng.integers(cols, size=(rows, weight))
    while (repeated := (np.diff(np.sort(picks)) == 0).any(axis=1)).any():
        picks[repeated] = rng.integers(cols, size=(np.count_nonzero(repeated), weight))
    arrays = np.ones(picks.size, np.uint8), np.sort(picks).ravel(), weight * np.arange(rows + 1)
    return sp.csr_array(arrays, shape=(rows, cols)), _random_bits(rng, cols)


def factoring_like(rng: np.random.Generator, cols: int, excess: int = 100, weight: int = 30) -> Any:
    """Like a sieve's matrix: each column has up to `weight` rows, row i drawn with odds 1/i."""
    check_memory(30 * weight * cols, f"a matrix of {cols:,} columns", "choose smaller sizes")
    rows = cols - excess
    odds = np.cumsum(1 / np.arange(1, rows + 1))
    indices, weights = [], []
    for first in range(0, cols, _COLUMNS_AT_ONCE):
        shape = min(_COLUMNS_AT_ONCE, cols - first), 3 * weight
        draws = np.searchsorted(odds / odds[-1], rng.random(shape))
        order = np.argsort(draws, kind="stable")
        is_new = np.empty(shape, np.bool_)
        in_order = np.take_along_axis(draws, order, axis=1)
        np.put_along_axis(is_new, order, np.diff(in_order, prepend=-1) > 0, axis=1)
        kept = is_new & (np.cumsum(is_new, axis=1) <= weight)
        indices.append(draws[kept].astype(np.int32))
        weights.append(kept.sum(axis=1))
    indptr = np.append(0, np.cumsum(np.concatenate(weights)))
    arrays = np.ones(indptr[-1], np.uint8), np.concatenate(indices), indptr
    return sp.csc_array(arrays, shape=(rows, cols)).tocsr()


def light(rng: np.random.Generator, cols: int, weight: int) -> Bits:
    """A uniformly drawn x with so many ones."""
    return (rng.permutation(cols) < weight).astype(np.uint8)


def image(A: Any, x: Bits) -> Bits:
    """A x. Sums in uint8 wrap around, which keeps their parity."""
    b: Bits = (A @ x) & 1
    return b


def _random_bits(rng: np.random.Generator, count: int) -> Bits:
    return rng.integers(2, size=count, dtype=np.uint8)
