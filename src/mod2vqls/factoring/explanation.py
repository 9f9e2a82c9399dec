"""Show, step by step, how a matrix split a number."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from mod2vqls.support.text import bit_string, counted
from mod2vqls.support.types import Bits

if TYPE_CHECKING:
    from mod2vqls.factoring.matrix import RelationMatrix

_MOST_SHOWN = 32
_SAMPLE_SHOWN = 5


@dataclass(frozen=True, eq=False)
class Attempt:
    """A kernel vector, its x^2 = y^2, and the (composite, divisor) pairs that x - y split."""

    vector: Bits
    x: int
    y: int
    splits: list[tuple[int, int]]


@dataclass(frozen=True, eq=False)
class Working:
    """One call of the solver, and what came of its vectors."""

    matrix: RelationMatrix
    method: str
    attempts: list[Attempt]


def power_product(powers: Iterable[tuple[int, int]]) -> str:
    """'-1 * 2^3 * 5'."""
    return " * ".join(f"{value}^{e}" if e > 1 else f"{value}" for value, e in powers) or "1"


def explain(working: Working) -> str:
    matrix = working.matrix
    whole = matrix.A.shape[1] <= _MOST_SHOWN
    sections = [_relations(matrix, whole), _matrix(matrix, whole)]
    sections += [_attempt(working, attempt, whole) for attempt in working.attempts]
    return "\n\n".join("\n".join(lines) for lines in sections)


def _relations(matrix: RelationMatrix, whole: bool) -> Iterator[str]:
    count = matrix.A.shape[1]
    yield f"Relations: squares that are products of small primes, modulo {matrix.n}"
    squares = [
        " * ".join(f"{root}^2" for root in roots)
        for roots in matrix.roots[: count if whole else _SAMPLE_SHOWN]
    ]
    for column, square in enumerate(squares):
        product = _product(matrix, (np.arange(count) == column).astype(np.uint8))
        yield f"  {f'r{column}':<3} {square:>{max(map(len, squares))}} = {product}"
    if not whole:
        yield f"  and {count - len(squares):,} more"


def _matrix(matrix: RelationMatrix, whole: bool) -> Iterator[str]:
    rows, columns = matrix.A.shape
    yield f"Matrix: their exponents modulo 2, {rows:,} x {columns:,}, a column for each relation"
    if not whole:
        yield f"  too large to show: {matrix.A.nnz:,} ones"
        return
    yield " " * 6 + "".join(f"{f'r{column}':>4}" for column in range(columns))
    for place, row in zip(matrix.rows, matrix.A.toarray(), strict=True):
        yield f"{matrix.values[place]:>6}" + "".join(f"{bit:>4}" for bit in row)


def _attempt(working: Working, attempt: Attempt, whole: bool) -> Iterator[str]:
    matrix, x, y = working.matrix, attempt.x, attempt.y
    chosen = np.flatnonzero(attempt.vector).tolist()
    if whole:
        names = " ".join(f"r{column}" for column in chosen)
        roots = " * ".join(str(root) for column in chosen for root in matrix.roots[column])
        yield f"Kernel vector from {working.method}: {bit_string(attempt.vector)}, that is {names}"
        yield f"  ({roots})^2 = {_product(matrix, attempt.vector)}"
    else:
        yield f"Kernel vector from {working.method}: {counted(len(chosen), 'relation')}"
    yield f"  congruence of squares: {x}^2 = {y}^2 (mod {matrix.n})"
    for composite, divisor in attempt.splits:
        yield f"  gcd({x} - {y}, {composite}) = {divisor}"
    if not attempt.splits:
        yield f"  the gcd with {x} - {y} gives no new factor"


def _product(matrix: RelationMatrix, vector: Bits) -> str:
    large = [(matrix.large[column], 2) for column in np.flatnonzero(vector)]
    powers = [*matrix.powers(vector), *large]
    return power_product((v, e) for v, e in powers if v != 1 and (v != -1 or e % 2))
