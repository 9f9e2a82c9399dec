"""The Tanner graph that messages travel on, and the kinds' weights in the form that they take.

Where a model has halves, a kind that is the sum of a kind in each is a *link* between those two.
The other kinds are the *nodes*. Only nodes are in checks, which spares most of the edges.
"""

import math
from typing import NamedTuple

import numpy as np

from mod2vqls.decoding.model.halves import find_halves
from mod2vqls.decoding.model.kinds import Kinds
from mod2vqls.decoding.model.loops import short_loops
from mod2vqls.gf2.lanes import Shorts
from mod2vqls.gf2.matrix import Matrix, Sparse
from mod2vqls.support.jit import in_place
from mod2vqls.support.types import Floats, Indices, Places, Words

LARGEST_MESSAGE = 2600
"""A dozen of them still add up within 16 bits."""
BARRED_LEVEL = 20_000
_QUARTILE_LEVEL, _LEAST_LEVEL, _LARGEST_LEVEL = 128, 2, 2400
"""A light node gets seven bits, and one message can overturn any node that is not barred."""
_MOST_CHECKS, _ONE_CHECK_IN = 12, 5
"""The most that a mean column may be in. Past that, short cycles mislead beliefs."""
_SHUFFLE = np.uint64(256)
"""Checks. A sweep in their own order drags errors along it; one in none misses the cache."""
_NO_LOOPS = np.zeros(0, int), np.zeros((0, 3), int)
_BLOCK = 384
"""Checks; three blocks should fit in the cache."""
_HEAVIEST_QUARTILE = 12.0
"""In log-odds. Larger weights are scaled down, so that their odds can be summed."""
_UNPAIRED = 10.0
"""What a barred node weighs beyond its lightest link, so that it is hardly ever left unpaired."""


class Graph(NamedTuple):
    """The sweep goes in *stages*: block by block, and in each half by half. A node belongs to the
    first stage that has a check of it.
    """

    row_starts: Places
    row_nodes: Places
    """These two are in the order of the sweep."""
    sweep: Places
    """The check at each turn."""
    turns: Places
    """The turn of each check."""
    node_starts: Places
    node_rows: Places
    link_starts: Places
    link_nodes: Places
    """A link is listed at both of its nodes, with the other. Both arrays begin past as many
    entries as there are nodes, so that one index serves for nodes and links in `Priors`."""
    loop_starts: Places
    loop_nodes: Places
    """As from `short_loops`; none without links."""
    salts: Shorts
    """A random odd number for each node, from which its memory strengths are hashed."""
    labels: Words
    """For each node, as in `Kinds`."""
    stages: Places
    """Where each begins and the last ends: a row for the nodes, and one for the turns."""


class Priors(NamedTuple):
    """Each field has one row or entry for all shots, or one for each."""

    weights: Floats
    """For each node, and then each end of a link; multiplied by the scale."""
    levels: Shorts
    """What the messages start from, in 16 bits."""
    scales: Floats
    """It turns the caller's weights into log-odds, where they are none or are too large to sum."""
    quartiles: Floats
    """A light node's weight, as a unit."""


def is_sparse(matrix: Matrix) -> bool:
    """Whether belief propagation has a chance."""
    return matrix.nonzeros <= min(_MOST_CHECKS, matrix.rows / _ONE_CHECK_IN) * matrix.cols


class Tanner:
    def __init__(self, kinds: Kinds, seed: int, *, by_halves: bool = False) -> None:
        halves = find_halves(kinds.by_kind) if by_halves else None
        by_kind, sides = kinds.by_kind, np.zeros(kinds.rows, np.uint8)
        is_node, pairs = by_kind.row_weights > 0, np.zeros((0, 2), np.int32)
        links = np.zeros(0, np.int64)
        if halves is not None:
            sums = np.bitwise_xor.reduce(kinds.labels[halves.parts], axis=1)
            links = np.flatnonzero((halves.parts[:, 0] >= 0) & (sums == kinds.labels))
            sides, pairs, is_node[links] = halves.sides, halves.parts[links], False
        draws, nodes = np.random.PCG64([seed, 2]), np.flatnonzero(is_node)
        order = np.arange(kinds.rows) + (draws.random_raw(kinds.rows) % _SHUFFLE).astype(int)
        stages = order // _block_size(by_kind) * 2 + sides
        sweep, by_node = np.lexsort((order, stages)), by_kind.take(nodes)
        node_stages = np.minimum.reduceat(stages[by_node.indices], by_node.indptr[:-1])
        # Neighbours with equally many links spare the CPU wrong guesses.
        ranks = np.lexsort((np.bincount(pairs.ravel(), minlength=kinds.count)[nodes], node_stages))
        nodes, by_node = nodes[ranks], by_node.take(ranks)
        numbers = np.zeros(kinds.count, int)
        numbers[nodes] = np.arange(len(nodes))
        ends, others = numbers[pairs.T.ravel()], numbers[pairs[:, ::-1].T.ravel()]
        by_end = np.argsort(ends, kind="stable")
        self.nodes, self.linked = len(nodes), len(links) > 0
        self.kind_of: Indices = np.append(nodes, np.tile(links, 2)[by_end])
        """For each node, and then each end of a link."""

        salts = draws.random_raw(self.nodes).astype(np.int16) | np.int16(1)
        arrays = (
            *by_node.transposed().take(sweep).arrays(),
            sweep,
            np.argsort(sweep),
            *by_node.arrays(),
            np.cumsum(np.append(self.nodes, np.bincount(ends, minlength=self.nodes))),
            np.append(np.zeros(self.nodes, int), others[by_end]),
            *(short_loops(by_node, kinds.labels[nodes]) if self.linked else _NO_LOOPS),
        )
        edges = np.arange(stages.max(initial=0) // 2 * 2 + 3)
        bounds = [np.searchsorted(each, edges) for each in (node_stages[ranks], stages[sweep])]
        self.graph = Graph._make(
            [
                *(array.astype(np.uint32) for array in arrays),
                *(salts, kinds.labels[nodes], np.array(bounds, np.uint32)),
            ]
        )

    def priors(self, weights: Floats, *, odds: bool = False) -> Priors:
        """From rows of the kinds' weights. `odds` says that they are log-odds, and not counts."""
        weights = np.take(weights, self.kind_of, axis=1)
        quartiles = _quartiles(weights[:, : self.nodes])
        scales = _HEAVIEST_QUARTILE / quartiles
        scales = np.minimum(scales, 1) if odds else scales
        with np.errstate(over="ignore"):
            weights *= scales[:, None]
        priors = Priors(weights, np.empty(weights.shape, np.int16), scales, quartiles * scales)
        _level(self.graph.link_starts, priors)
        return priors


def _block_size(by_kind: Sparse) -> int:
    """One block, unless the model is long and each kind's checks are near each other."""
    filled = by_kind.row_weights > 0
    firsts, lasts = by_kind.indptr[:-1][filled], by_kind.indptr[1:][filled] - 1
    size = max(_BLOCK, 2 * int((by_kind.indices[lasts] - by_kind.indices[firsts]).max(initial=0)))
    return size if 4 * size < by_kind.cols else by_kind.cols + int(_SHUFFLE)


def _quartiles(weights: Floats) -> Floats:
    """Min-sum does not depend on the scale, so that is set by the lighter nodes, which count."""
    usable = (weights > 1e-100) & (weights < np.inf)
    ordered = np.sort(
        np.column_stack([np.where(usable, weights, np.inf), np.full(len(weights), np.inf)])
    )
    quartiles = ordered[np.arange(len(weights)), usable.sum(axis=1) // 4]
    return np.where(quartiles < np.inf, quartiles, 1.0)


@in_place
def _level(link_starts: Places, priors: Priors) -> None:
    """A node starts half-way between its weight alone and its weight with all of its links."""
    for shot in range(len(priors.weights)):
        weights, unit = priors.weights[shot], _QUARTILE_LEVEL / priors.quartiles[shot]
        for j in range(len(weights)):
            weight = weights[j]
            if j + 1 < len(link_starts) and link_starts[j] < link_starts[j + 1]:
                links, least = weights[link_starts[j] : link_starts[j + 1]], np.inf
                for link in links:
                    least = min(least, link)
                weight = weights[j] = weight if weight < np.inf else least + _UNPAIRED
                if least < np.inf:
                    least = min(least, weight)
                    odds = math.exp(least - weight)
                    for link in links:
                        odds += math.exp(least - link)
                    weight = (weight + least - math.log(odds)) / 2
            level = min(max(weight * unit + 0.5, _LEAST_LEVEL), _LARGEST_LEVEL)
            priors.levels[shot, j] = int(level) if weight < np.inf else BARRED_LEVEL
