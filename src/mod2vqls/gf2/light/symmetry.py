"""Find permutations of the columns that keep a code as it is, and so its columns' orbits.

Candidates come from cyclic shifts of blocks and from the automorphisms of the Tanner graph, which
survive any shuffling. Neither is trusted: the caller's exact test passes each before it is used.
"""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from mod2vqls.gf2.matrix import Sparse
from mod2vqls.support.types import Indices, Words

_DEEPEST = 8
_TRIES_A_LEVEL = 4
_EFFORT_A_ROUND = 60_000


def orbits(matrix: Sparse, keeps: Callable[[Indices], bool], effort: float) -> Indices:
    """A label for each column, shared only by those that verified symmetries join."""
    labels = np.arange(matrix.cols)
    for shift in _block_shifts(matrix.cols):
        if (labels != labels[shift]).any() and keeps(shift):
            labels = _merged(labels, shift)
    refiner, settled = _Refiner(matrix, effort), np.zeros(matrix.cols, np.bool_)
    colours = refiner.refined(np.zeros(matrix.cols, np.uint64))
    while refiner.effort > 0 and not settled.all():
        source = int(settled.argmin())
        untried = (colours == colours[source]) & ~settled & (labels != labels[source])
        path = refiner.path(colours, source) if untried.any() else []
        while refiner.effort > 0 and untried.any():
            target = int(untried.argmax())
            mapping = refiner.mapping(path, colours, target)
            if mapping is not None and keeps(mapping):
                labels = _merged(labels, mapping)
            untried &= (labels != labels[target]) & (labels != labels[source])
        settled |= labels == labels[source]
        refiner.effort -= 3 * matrix.cols
    return labels


def _block_shifts(cols: int) -> Iterator[Indices]:
    """By one place in blocks of any size, and by one such block in the whole or in each half."""
    columns = np.arange(cols)
    for size in (np.flatnonzero(cols % np.arange(1, cols + 1) == 0) + 1).tolist():
        for block, step in (size, 1), (cols, size), (cols // 2, size):
            if step < block and cols % block == 0 and block % step == 0:
                yield columns - columns % block + (columns + step) % block


def _merged(labels: Indices, mapping: Indices) -> Indices:
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    size = len(labels)
    links = coo_array((np.ones(size), (labels, labels[mapping])), shape=(size, size))
    merged: Indices = connected_components(links, directed=False)[1][labels]
    return merged


class _Refiner:
    """Colour refinement: a column's colour is a hash of the colours around it."""

    def __init__(self, matrix: Sparse, effort: float) -> None:
        self._matrix: Any = matrix.as_scipy().astype(np.uint64)
        self._transposed = self._matrix.T.tocsr()
        self.effort = effort

    def refined(self, colours: Words, singled: int | None = None) -> Words:
        if singled is not None:
            colours = colours.copy()
            colours[singled] = ~colours[singled]
        kinds = 0
        while kinds < (kinds := _kinds(colours)):
            colours = _hashed(colours + self._transposed @ _hashed(self._matrix @ _hashed(colours)))
            self.effort -= _EFFORT_A_ROUND + 4 * self._matrix.nnz + 20 * len(colours)
        return colours

    def path(self, colours: Words, column: int) -> list[tuple[Words, Any]]:
        """The colourings as columns are singled out in turn, each with the colour that is next."""
        steps = []
        for _ in range(_DEEPEST):
            colours = self.refined(colours, column)
            values, firsts, sizes = np.unique(colours, return_index=True, return_counts=True)
            steps.append((colours, values[sizes.argmax()]))
            if sizes.max() == 1:
                break
            column = int(firsts[sizes.argmax()])
        return steps

    def mapping(self, path: list[tuple[Words, Any]], colours: Words, target: int) -> Indices | None:
        """A permutation that takes the path's first column to `target`, if the colours allow."""
        (wanted, colour), colours = path[0], self.refined(colours, target)
        if not np.array_equal(np.sort(wanted), np.sort(colours)):
            return None
        if len(path) == 1:
            mapping = np.empty(len(colours), np.int64)
            mapping[np.argsort(wanted)] = np.argsort(colours)
            return mapping
        for column in np.flatnonzero(colours == colour)[:_TRIES_A_LEVEL].tolist():
            if self.effort > 0 and (found := self.mapping(path[1:], colours, column)) is not None:
                return found
        return None


def _kinds(colours: Words) -> int:
    return 1 + int(np.count_nonzero(np.diff(np.sort(colours))))


def _hashed(values: Words) -> Words:
    values = (values + np.uint64(1)) * np.uint64(0xBF58476D1CE4E5B9)
    values = (values ^ (values >> np.uint64(29))) * np.uint64(0x94D049BB133111EB)
    return values ^ (values >> np.uint64(32))
