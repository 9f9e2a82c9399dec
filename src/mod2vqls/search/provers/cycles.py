"""Exhaustive search where no column has more than two ones, so that a lightest word is a cycle.

The checks are vertices, with one more for the loose ends, and the columns are edges. A shortest
cycle with a tag is two shortest paths from any of its vertices and an edge between their ends.
"""

from typing import NamedTuple

import numpy as np

from mod2vqls.gf2.matrix import Sparse
from mod2vqls.search.engine import costs
from mod2vqls.search.engine.bounds import Bounds
from mod2vqls.search.engine.means import Means
from mod2vqls.search.engine.prover import Prover
from mod2vqls.search.engine.trees import Outcome, Row, Task, Tree
from mod2vqls.support.digest import digest
from mod2vqls.support.jit import in_place
from mod2vqls.support.types import Bits, Indices, Words

_UNREACHED, _EARLIER_ROOT = -1, -2
_EDGES_A_NODE = 3
"""Looking at so many takes as long as reaching a vertex."""


class _Graph(NamedTuple):
    starts: Indices
    edges: Indices
    """Each vertex's."""
    ends: Indices
    """For each edge, the XOR of its two vertices."""
    tags: Words
    """A row for each edge. With no words in a row, every cycle is wanted."""
    roots: Indices
    """Every wanted cycle passes through one of them."""


class _Paths(NamedTuple):
    depths: Indices
    """For each vertex, unless it is `_UNREACHED` or an `_EARLIER_ROOT`."""
    parents: Indices
    """The edge by which it is reached,"""
    tags: Words
    """and the tags of the path to it."""
    queue: Indices


def is_graph(checks: Sparse) -> bool:
    return bool(checks.col_weights.max(initial=0) <= 2)


class Cycles(Tree):
    node_effort = costs.CYCLE_NODE

    def __init__(self, checks: Sparse, tags: Words | None) -> None:
        by_column, ends = checks.transposed(), np.full((checks.cols, 2), checks.rows)
        columns = by_column.row_of_each()
        ends[columns, np.arange(len(columns)) - by_column.indptr[columns]] = by_column.indices
        around = Sparse(2 * np.arange(checks.cols + 1), ends.ravel(), checks.rows + 1).transposed()
        roots = np.unique(ends[:, 1] if tags is None else ends[tags.any(axis=1), 1])[::-1].copy()
        tags = np.zeros((checks.cols, 0), np.uint64) if tags is None else tags
        self._graph = _Graph(around.indptr, around.indices, ends[:, 0] ^ ends[:, 1], tags, roots)
        self._row = Row(len(roots))

    def digest(self) -> str:
        return digest(self._graph.roots)

    def search(self, task: Task) -> Outcome:
        graph, span = self._graph, self._row.span(task.branch)
        vertices, found = len(graph.starts) - 1, np.zeros(len(graph.ends), np.uint8)
        depths, parents, queue = np.full((3, vertices), _UNREACHED)
        depths[graph.roots[: span.start]] = _EARLIER_ROOT
        tree = _Paths(depths, parents, np.zeros((vertices, graph.tags.shape[1]), np.uint64), queue)
        limit = int(min(task.limit, len(found)))
        reached, nodes = _search(graph, tree, span.start, span.stop, limit, task.nodes, found)
        return Outcome(self._row.rest(task.branch, reached), found if found.any() else None, nodes)


class CycleProof(Prover):
    name = "cycles"

    def __init__(self, tree: Cycles, bounds: Bounds, means: Means) -> None:
        super().__init__(bounds, means)
        self.tree = tree

    def cost(self) -> float:
        return 0.0


@in_place
def _search(
    graph: _Graph, tree: _Paths, number: int, stop: int, limit: int, budget: int, found: Bits
) -> tuple[int, int]:
    """Breadth first from each root in turn. Returns the next root's number, and the nodes."""
    (depths, parents, tags, queue), nodes = tree, 0
    while number < stop and nodes <= budget:
        root, head, tail = graph.roots[number], 0, 1
        depths[root], parents[root], queue[0] = 0, -1, root
        for w in range(tags.shape[1]):
            tags[root, w] = 0
        while head < tail and 2 * depths[queue[head]] < limit:
            near, head = queue[head], head + 1
            nodes += 1 + (graph.starts[near + 1] - graph.starts[near]) // _EDGES_A_NODE
            for at in range(graph.starts[near], graph.starts[near + 1]):
                edge = graph.edges[at]
                far = graph.ends[edge] ^ near
                if depths[far] == _UNREACHED:
                    depths[far], parents[far], queue[tail] = depths[near] + 1, edge, far
                    tail += 1
                    for w in range(tags.shape[1]):
                        tags[far, w] = tags[near, w] ^ graph.tags[edge, w]
                elif depths[far] >= 0 and depths[near] + depths[far] < limit:
                    wanted = not tags.shape[1] and edge != parents[near]
                    for w in range(tags.shape[1]):
                        wanted |= tags[near, w] ^ tags[far, w] != graph.tags[edge, w]
                    if wanted:
                        limit = depths[near] + depths[far]
                        for column in range(len(found)):
                            found[column] = column == edge
                        for vertex in near, far:
                            while vertex != root:
                                found[parents[vertex]] ^= 1
                                vertex ^= graph.ends[parents[vertex]]
        for k in range(tail):
            depths[queue[k]] = _UNREACHED
        depths[root], number = _EARLIER_ROOT, number + 1
    return number, nodes
