"""A beam search for an invertible matrix on a chip, where a line costs its Steiner tree's gates.

The lines of the last qubits count most, so those are finished first. When the beam is lost, an
elimination finishes one more qubit, and the beam goes on with the rest.
"""

from typing import NamedTuple

import numpy as np

from mod2vqls.circuits.synthesis.plain import inverse_of
from mod2vqls.circuits.synthesis.route import Route, row_values
from mod2vqls.circuits.synthesis.routing.region import Elimination
from mod2vqls.gf2.draws import STRIDE, mixed
from mod2vqls.gf2.simd import popcount, trailing_zeros
from mod2vqls.support.jit import in_place, inlined
from mod2vqls.support.types import Bits, Floats, Indices, Words

MOST_QUBITS = 20
"""A table has the tree of every set of qubits. A larger region is peeled down to this."""
_PATIENCE = 8
"""Levels without a new low, after which the beam is lost."""
_SPARE_OFFERS = 8
"""So many offers are kept for each place in the beam, as most lead to a state twice."""


class _Prices(NamedTuple):
    trees: Bits
    """For each set of qubits, the size of the least connected set that holds it."""
    weights: Floats
    """What each qubit's lines count for."""
    arcs: Indices


def square_on_chip(M: Bits, coupled: Bits, width: int, ratio: float) -> Route:
    """Each qubit counts `ratio` times the one before. They are numbered as for `Elimination`."""
    work = Elimination(M, coupled)
    while work.size > 1:
        if (n := work.size) <= MOST_QUBITS:
            arcs = np.argwhere(coupled[:n, :n]).copy()
            prices = _Prices(_trees(coupled[:n, :n]), ratio ** np.arange(n, dtype=np.float64), arcs)
            for move in _descend(work.M[:n, :n], prices, width):
                work.add(move // len(arcs), *arcs[move % len(arcs)].tolist())
            if work.M.sum() == len(M) == work.M.trace():
                break
        work.peel()
    return work.finish()


def _trees(coupled: Bits) -> Bits:
    trees = np.empty(1 << len(coupled), np.uint8)
    _mark_connected(np.array(row_values(coupled), np.int64), trees)
    for qubit in range(len(coupled)):
        halves = trees.reshape(-1, 2, 1 << qubit)
        np.minimum(halves[:, 0], halves[:, 1], out=halves[:, 0])
    return trees


@in_place
def _mark_connected(neighbours: Indices, trees: Bits) -> None:
    for qubits in range(len(trees)):
        reached = waiting = qubits & -qubits
        while waiting:
            fresh = neighbours[trailing_zeros(np.uint64(waiting))] & qubits & ~reached
            reached, waiting = reached | fresh, waiting & (waiting - 1) | fresh
        trees[qubits] = popcount(np.uint64(qubits)) if reached == qubits else 255


def _descend(M: Bits, prices: _Prices, width: int) -> list[int]:
    """The moves to the lowest state reached. Each is an arc, counted once more for columns."""
    Y, count, each = inverse_of(M), 1, 2 * len(prices.arcs)
    states, spare = np.zeros((2, width, 4, len(M)), np.int64)
    states[0] = [row_values(np.ascontiguousarray(part)) for part in (M, M.T, Y.T, Y)]
    scores, seen = np.empty(width * each), np.zeros(1 << (64 * width).bit_length(), np.uint64)
    trail, low, low_at = list[Indices](), np.inf, 0
    while count and len(trail) <= low_at + _PATIENCE:
        if (cost := _score(states[:count], prices, scores)) < low:
            low, low_at = cost, len(trail)
        if not cost:
            break
        offered = scores[: count * each]
        kept = min(len(offered) - 1, _SPARE_OFFERS * width)
        best = np.flatnonzero(offered <= np.partition(offered, kept)[kept])
        best = best[np.argsort(offered[best], kind="stable")]
        count = _advance(states, spare, prices.arcs, best, seen)
        trail.append(best[:count].copy())
        states, spare = spare, states
    path, state = [], 0
    for moves in reversed(trail[:low_at]):
        state, move = divmod(int(moves[state]), each)
        path.append(move)
    return path[::-1]


@inlined
def _gates(trees: Bits, qubit: int, line: int) -> int:
    return int(2 * np.int64(trees[np.uint64(line | 1 << qubit)]) - popcount(np.uint64(line)) - 1)


@in_place
def _score(states: Indices, prices: _Prices, scores: Floats) -> float:
    """Write the cost after each move of each state. Returns the first state's own cost."""
    trees, weights, arcs = prices
    first, n = 0.0, states.shape[2]
    for s in range(len(states)):
        state, cost = states[s], 0.0
        for part in range(4):
            for qubit in range(n):
                cost += weights[qubit] * _gates(trees, qubit, state[part, qubit])
        first = first if s else cost
        out = scores[2 * s * len(arcs) : 2 * (s + 1) * len(arcs)]
        for move in range(len(out)):
            out[move] = cost
        for part in range(4):
            own, across = state[part], state[part ^ 1]
            for arc in range(len(arcs)):
                i, j = arcs[arc, part >> 1], arcs[arc, 1 - (part >> 1)]
                rest = own[i]
                change = weights[j] * (_gates(trees, j, rest ^ own[j]) - _gates(trees, j, own[j]))
                while rest:
                    c = trailing_zeros(np.uint64(rest))
                    rest &= rest - 1
                    after = _gates(trees, c, across[c] ^ 1 << j)
                    change += weights[c] * (after - _gates(trees, c, across[c]))
                out[part % 2 * len(arcs) + arc] += change
    return first


@in_place
def _advance(old: Indices, new: Indices, arcs: Indices, moves: Indices, seen: Words) -> int:
    """Carry out moves until `new` is full, and put those that led to a fresh state first."""
    count = 0
    for move in moves:
        s, side, arc = move // (2 * len(arcs)), move // len(arcs) % 2, move % len(arcs)
        state, key = new[count], np.uint64(0)
        for part in range(4):
            for qubit in range(old.shape[2]):
                state[part, qubit] = old[s, part, qubit]
        for half in range(2):
            own, across = state[2 * half + side], state[2 * half + 1 - side]
            i, j = arcs[arc, half], arcs[arc, 1 - half]
            own[j] ^= own[i]
            for c in range(len(across)):
                across[c] ^= (own[i] >> c & 1) << j
        for line in state[0]:
            key = mixed((key + STRIDE) ^ np.uint64(line))
        if seen[key & np.uint64(len(seen) - 1)] != key:
            seen[key & np.uint64(len(seen) - 1)] = key
            moves[count] = move
            count += 1
            if count == len(new):
                break
    return count
