"""Gather the inputs on a path, in order, for an ansatz that couples each to the next."""

from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from mod2vqls.circuits.synthesis.routing.chip import Chip
from mod2vqls.support.types import Indices

_PATHS = 300


def find_line(chip: Chip, homes: Indices, gates: float) -> tuple[Indices, float] | None:
    """A path near the inputs, and the price of so many `gates` on each of its couplings."""
    paths, bricks = np.arange(len(chip.names))[:, None], np.zeros(len(chip.names))
    totals = chip.reach[homes[0]]
    for home in homes[1:]:
        path, arc = np.nonzero(paths[:, -1:] == chip.tail)
        fresh = (paths[path] != chip.head[arc, None]).all(axis=1)
        path, arc = path[fresh], arc[fresh]
        totals = totals[path] + gates * chip.price[arc] + chip.reach[home, chip.head[arc]]
        kept = np.argsort(totals, kind="stable")[:_PATHS]
        path, arc, totals = path[kept], arc[kept], totals[kept]
        paths = np.column_stack([paths[path], chip.head[arc]])
        bricks = bricks[path] + gates * chip.price[arc]
    return (paths[0], float(bricks[0])) if len(paths) else None


def gather(chip: Chip, homes: Indices, line: Indices) -> list[tuple[int, int]]:
    """CNOTs that take the inputs from `homes` to `line`, while all other qubits are zero."""
    links = csr_array((chip.price, chip.head, chip.first))
    far, towards = dijkstra(links, indices=line, return_predecessors=True)
    board = _Board(len(chip.names), homes)
    inputs, a, b = board.inputs, chip.tail, chip.head
    # Swap while that helps. The last row is for a qubit without an input.
    unrest = np.vstack([far**1.5, np.zeros(len(inputs))])
    while True:
        i, j = inputs[a], inputs[b]
        gains = unrest[i, a] - unrest[i, b] + unrest[j, b] - unrest[j, a]
        gains /= chip.price * np.where(np.minimum(i, j) < 0, 2, 3) ** 3
        if gains[arc := gains.argmax()] < 1e-9:
            break
        board.swap(int(a[arc]), int(b[arc]))
    # Fill each gap from the nearest input that is off the line, pushing those in between along.
    while len(gaps := np.flatnonzero(inputs[line] < 0)):
        strays = np.setdiff1d(np.flatnonzero(inputs >= 0), line)
        gap, stray = divmod(int(far[gaps][:, strays].argmin()), len(strays))
        path = [int(strays[stray])]
        while path[-1] != line[gaps[gap]]:
            path.append(int(towards[gaps[gap], path[-1]]))
        stops = [k for k, qubit in enumerate(path) if inputs[qubit] >= 0] + [len(path) - 1]
        for start, stop in reversed(list(pairwise(stops))):
            for here, there in pairwise(path[start : stop + 1]):
                board.swap(here, there)
    # Sort them along it.
    while len(wrong := np.flatnonzero(np.diff(inputs[line]) < 0)):
        board.swap(int(line[wrong[0]]), int(line[wrong[0] + 1]))
    return board.cnots


class _Board:
    def __init__(self, qubits: int, homes: Indices) -> None:
        self.inputs = np.full(qubits, -1)
        """The input on each qubit, or -1."""
        self.inputs[homes] = np.arange(len(homes))
        self.cnots: list[tuple[int, int]] = []

    def swap(self, a: int, b: int) -> None:
        """Two CNOTs do if one of the qubits is zero."""
        a, b = (b, a) if self.inputs[a] < 0 else (a, b)
        self.cnots += [(a, b), (b, a), (a, b)][: 2 if self.inputs[b] < 0 else 3]
        self.inputs[[a, b]] = self.inputs[[b, a]]
