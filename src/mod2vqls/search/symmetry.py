"""Find permutations of the columns that keep a code as it is, and the orbits of their groups.

Candidates come from cyclic shifts of blocks and from the automorphisms of the Tanner graph, which
survive any shuffling. Neither is trusted: the caller's exact test passes each before it is used.
"""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from mod2vqls.gf2.draws import STRIDE, mixed
from mod2vqls.gf2.matrix import Sparse
from mod2vqls.gf2.unions import root_of
from mod2vqls.search.engine import costs
from mod2vqls.support.jit import compiled, in_place
from mod2vqls.support.types import Indices, Words

_DEEPEST = 24
"""Columns singled out. A code that needs more has many alike, which the shifts serve."""
_TRIES_A_LEVEL = 4
"""Columns of one colour are mostly all images, or none."""
_FACTORS = 20, 40
"""In a random product: enough to lose sight of the generators."""


def generators(matrix: Sparse, keeps: Callable[[Indices], bool], effort: float) -> list[Indices]:
    """Permutations that `keeps` accepts. Given the effort, they generate all the graph's own."""
    shifts = [shift for shift in _block_shifts(matrix.cols) if keeps(shift)]
    return shifts + _Automorphisms(matrix, keeps, effort).generators(shifts)


def orbits(permutations: Sequence[Indices], cols: int) -> Indices:
    """For each column, the first of its orbit."""
    firsts = np.arange(cols)
    _join_orbits(np.array(permutations, np.int64).reshape(len(permutations), cols), firsts)
    return firsts


def random_element(permutations: Sequence[Indices], rng: np.random.Generator) -> Indices:
    """A random product of them, to a power that divides its order: small orders are rare else."""
    element = np.arange(len(permutations[0]))
    for k in rng.integers(len(permutations), size=rng.integers(*_FACTORS)):
        element = permutations[k][element]
    lengths = np.bincount(orbits([element], len(element)))
    longest = int(lengths.max())
    exponent = int(rng.choice(_divisors(longest)[: -1 if longest > 1 else None]))
    power = np.arange(len(element))
    for digit in f"{exponent:b}":
        power = element[power[power]] if digit == "1" else power[power]
    return power


def _divisors(number: int) -> list[int]:
    return [int(k) + 1 for k in np.flatnonzero(number % np.arange(1, number + 1) == 0)]


def _block_shifts(cols: int) -> Iterator[Indices]:
    """By one place in blocks of any size, and by one such block in the whole or in each half."""
    columns, sizes = np.arange(cols), _divisors(cols)
    moves = {move for size in sizes for move in ((size, 1), (cols, size), (cols // 2, size))}
    for block, step in sorted(moves):
        if step < block and cols % block == 0 and block % step == 0:
            yield columns - columns % block + (columns + step) % block


class _Automorphisms:
    """Columns are singled out in turn, until colour refinement tells all apart. An automorphism
    is another sequence of columns that gives the same colours.
    """

    def __init__(self, matrix: Sparse, keeps: Callable[[Indices], bool], effort: float) -> None:
        self._matrix, self._keeps, self._effort = matrix, keeps, effort
        self._base: list[int] = []
        self._colours = [self._refined(np.zeros(matrix.cols, np.uint64))]
        """Before each column of the base is singled out, and after the last."""
        while len(self._base) < _DEEPEST and self._effort > 0 and matrix.cols:
            _, firsts, sizes = np.unique(self._colours[-1], return_index=True, return_counts=True)
            if sizes.max() == 1:
                break
            self._base.append(int(firsts[sizes.argmax()]))
            self._colours.append(self._refined(self._colours[-1], self._base[-1]))

    def generators(self, known: list[Indices]) -> list[Indices]:
        """For each column of the base, those that move it and fix the earlier ones."""
        found: list[Indices] = []
        for level, source in enumerate(self._base):
            colours, fixed = self._colours[level], self._base[:level]
            group = [each for each in known + found if np.array_equal(each[fixed], fixed)]
            untried, target = colours == colours[source], source
            while self._effort > 0:
                labels = orbits(group, len(colours))
                untried &= (labels != labels[source]) & (labels != labels[target])
                if not untried.any():
                    break
                target = int(untried.argmax())
                if (mapping := self._mapping(level, colours, target)) is not None:
                    group.append(mapping)
                    found.append(mapping)
        return found

    def _mapping(self, level: int, colours: Words, target: int) -> Indices | None:
        """One that takes that level's column to `target`, if the colours and `keeps` allow."""
        wanted, colours = self._colours[level + 1], self._refined(colours, target)
        if wanted.sum() != colours.sum():
            return None
        if level + 1 == len(self._base):
            mapping = np.empty(len(colours), np.int64)
            mapping[np.argsort(wanted, kind="stable")] = np.argsort(colours, kind="stable")
            self._effort -= costs.symmetry_test(len(colours))
            return mapping if self._keeps(mapping) else None
        alike = np.flatnonzero(colours == wanted[self._base[level + 1]])
        for column in alike[:_TRIES_A_LEVEL].tolist():
            if (
                self._effort > 0
                and (found := self._mapping(level + 1, colours, column)) is not None
            ):
                return found
        return None

    def _refined(self, colours: Words, singled: int | None = None) -> Words:
        colours, matrix = colours.copy(), self._matrix
        if singled is not None:
            colours[singled] = ~colours[singled]
        rounds = _refine(matrix.indptr, matrix.indices, colours)
        self._effort -= costs.refinement(matrix, rounds)
        return colours


@compiled
def _refine(starts: Indices, columns: Indices, colours: Words) -> int:
    """Hash the colours around each column into its own until no more differ; returns the rounds."""
    around, seen = np.empty(len(colours), np.uint64), np.empty(4 * len(colours) + 1, np.uint64)
    rounds, kinds, before = 0, 0, -1
    while kinds > before:
        rounds, kinds, before = rounds + 1, 0, kinds
        for j in range(len(colours)):
            around[j] = 0
        for i in range(len(starts) - 1):
            total = STRIDE
            for at in range(starts[i], starts[i + 1]):
                total += colours[columns[at]]
            for at in range(starts[i], starts[i + 1]):
                around[columns[at]] += mixed(total)
        for slot in range(len(seen)):
            seen[slot] = 0
        for j in range(len(colours)):
            colours[j] = mixed(mixed(colours[j]) + around[j] + STRIDE)
            slot = int(np.int64(colours[j] >> np.uint64(34))) * len(seen) >> 30
            while seen[slot] and seen[slot] != colours[j]:
                slot = slot + 1 if slot + 1 < len(seen) else 0
            kinds += not seen[slot]
            seen[slot] = colours[j]
    return rounds


@in_place
def _join_orbits(permutations: Indices, firsts: Indices) -> None:
    for k in range(len(permutations)):
        for j in range(len(firsts)):
            one, other = root_of(firsts, j), root_of(firsts, permutations[k, j])
            firsts[max(one, other)] = min(one, other)
    for j in range(len(firsts)):
        firsts[j] = firsts[firsts[j]]
