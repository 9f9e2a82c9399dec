"""A connected part of a chip, and an elimination on it that always ends."""

from collections import deque
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import minimum_spanning_tree, shortest_path

from mod2vqls.circuits.synthesis.route import Route
from mod2vqls.circuits.synthesis.routing.chip import Chip
from mod2vqls.support.types import Bits, Floats, Indices

_BAD_PRICE = 6.0
"""A coupling that costs more than so many typical gates is left out, if there is a way round."""
_MOST_GROWTHS = 4000
"""Regions are grown from many centres, until they have so many qubits in all."""
_JITTER = 0.5
"""In couplings of distance: enough to vary an order of the qubits, and not to scatter it."""
_LINK_WEIGHT = 4.0
"""What a qubit's best coupling to the region counts for, beside its mean distance from it."""


class Region(NamedTuple):
    names: list[int]
    """Each qubit's number on the device."""
    coupled: Bits
    distances: Floats

    def in_order(self, rng: np.random.Generator) -> Indices:
        """Its qubits, so that the first k are connected and near each other, for every k."""
        order = [int(rng.integers(len(self.names)))]
        far, beside = self.distances[order[0]].copy(), self.coupled[order[0]].copy()
        while len(order) < len(far):
            prices = np.where(beside, far / len(order) + _JITTER * rng.random(len(far)), np.inf)
            prices[order] = np.inf
            order.append(qubit := int(prices.argmin()))
            far, beside = far + self.distances[qubit], beside | self.coupled[qubit]
        return np.array(order)


def compact_region(chip: Chip, count: int) -> Region:
    """So many qubits, near each other and well coupled, in the device's order."""
    links = csr_array((chip.price, chip.head, chip.first)).toarray()
    links[links == 0] = np.inf
    centres = np.argsort(np.sort(chip.reach, axis=1)[:, :count].sum(axis=1), kind="stable")
    grown = (_grow(chip, links, int(q), count) for q in centres[: 1 + _MOST_GROWTHS // count])
    members = min(grown, key=lambda qubits: chip.reach[np.ix_(qubits, qubits)].sum())
    inside = links[np.ix_(members, members)]
    needed = minimum_spanning_tree(np.where(np.isinf(inside), 0, inside)).toarray() > 0
    coupled = (inside < _BAD_PRICE) | needed | needed.T
    return Region(chip.names[members].tolist(), coupled.astype(np.uint8), shortest_path(coupled))


def _grow(chip: Chip, links: Floats, centre: int, count: int) -> Indices:
    members, link, far = [centre], links[centre].copy(), chip.reach[centre].copy()
    while len(members) < count:
        prices = _LINK_WEIGHT * link + far / len(members)
        prices[members] = np.inf
        members.append(qubit := int(prices.argmin()))
        link, far = np.minimum(link, links[qubit]), far + chip.reach[qubit]
    return np.sort(members)


class Elimination:
    """Reduces M to the identity by adding coupled rows, or coupled columns.

    The qubits must be numbered so that the first k are connected, for every k.
    """

    def __init__(self, M: Bits, coupled: Bits) -> None:
        self.M, self.size = M.copy(), len(M)
        """Only the first `size` rows and columns are still to do."""
        self._neighbours = [np.flatnonzero(row).tolist() for row in coupled]
        self._moves: tuple[list[tuple[int, int]], ...] = [], []

    def add(self, by_columns: int, i: int, j: int) -> None:
        """Add line i to line j."""
        lines = self.M.T if by_columns else self.M
        lines[j] ^= lines[i]
        self._moves[by_columns].append((j, i) if by_columns else (i, j))

    def peel(self) -> None:
        """Finish the last qubit, along Steiner trees: the RowCol of Wu, He, Yang and others."""
        last = self.size - 1
        for by_columns, line in enumerate((self.M[:, last], self.M[last])):
            tree = self._tree(line.tolist(), last)
            for child, parent in tree:
                if not line[parent]:
                    self.add(by_columns, child, parent)
            for child, parent in tree:
                self.add(by_columns, parent, child)
        self.size = last

    def finish(self) -> Route:
        while self.size:
            self.peel()
        qubits = list(range(len(self.M)))
        return Route(qubits, self._moves[1] + self._moves[0][::-1], qubits)

    def _tree(self, ones: list[int], root: int) -> list[tuple[int, int]]:
        """(child, parent) for a tree on the ones, leaves first, through few other qubits."""
        parents, queue = {root: root}, deque([root])
        while queue:
            qubit = queue.popleft()
            for other in self._neighbours[qubit]:
                if other < root and other not in parents:
                    parents[other] = qubit
                    (queue.appendleft if ones[other] else queue.append)(other)
        tree = []
        for child, parent in reversed(parents.items()):
            if ones[child] and child != root:
                ones[parent] = 1
                tree.append((child, parent))
        return tree
