"""Write each of several vectors as a sum of few given ones, by Lee and Brickell's search.

The package's own searches do this better for one hard problem. Here there are thousands of easy
ones, which share their information sets.
"""

from typing import NamedTuple

import numpy as np

from mod2vqls.gf2.bits import ONE
from mod2vqls.gf2.simd import popcount, trailing_zeros
from mod2vqls.support.jit import called, in_place, inlined
from mod2vqls.support.types import Indices, Words

_MOST_ROUNDS = 64
"""Of information sets. Only a small problem reaches it, and there each costs a call from Python."""


class _Room(NamedTuple):
    vectors: Words
    """[word, vector]: the terms on offer, and then the targets."""
    owners: Indices
    """The term that has become each unit vector, or -1."""
    rest: Words
    sums: Words
    """Scratch: one vector, and a number for each term."""
    chosen: Indices
    """[target]: the terms of its best sum."""
    weights: Indices


def lightest_sums(
    terms: Words, targets: Words, bits: int, work: int, rng: np.random.Generator
) -> list[Indices]:
    """Both hold a vector a column. `work` is about the nanoseconds to spend.

    The first terms must span the targets. They are the first basis, which suits sparse targets.
    """
    (words, count), goals = terms.shape, targets.shape[1]
    scan = words * count // 2 + 20
    rounds = int(np.clip(work // (scan * (bits + goals * count // 2)), 1, _MOST_ROUNDS))
    rounds = max(rounds, min(2, work // (scan * bits)))
    firsts = min(count, 2 * (work // rounds - scan * bits) // (scan * goals))
    chosen, weights = np.zeros((goals, bits + 2), np.int64), np.full(goals, bits + 1)
    found = [np.zeros(0, np.int64)] * goals
    for attempt in range(rounds):
        order = rng.permutation(count) if attempt else np.arange(count)
        vectors = np.ascontiguousarray(np.hstack([terms[:, order], targets]))
        scratch = np.empty(words, np.uint64), np.empty(count + goals, np.uint64)
        before = weights.copy()
        room = _Room(vectors, np.full(64 * words, -1), *scratch, chosen, weights)
        _search(room, count, int(firsts))
        for goal in np.flatnonzero(weights < before):
            found[goal] = order[chosen[goal, : weights[goal]]]
    return found


@in_place
def _search(room: _Room, count: int, firsts: int) -> None:
    """Try a greedy descent from no term, and from the best pair that has one of the `firsts`."""
    _eliminate(room, count)
    for goal in range(len(room.weights)):
        least, first = np.uint64(2**32), int(np.int64(-1))
        for a in range(firsts):
            _load(room, count + goal, a)
            weight = _nearest(room, a + 1, count)
            first = a if weight < least else first
            least = min(least, weight)
        _descend(room, count, goal, first)
        if first >= 0:
            _descend(room, count, goal, int(np.int64(-1)))


@inlined
def _eliminate(room: _Room, count: int) -> None:
    vectors, masks, pivot = room.vectors, room.sums, room.rest
    left = room.chosen.shape[1] - 2
    for k in range(count):
        bit, ones = -1, np.uint64(0)
        for w in range(len(vectors)):
            pivot[w] = rest = vectors[w, k]
            ones += np.uint64(popcount(rest))
            while rest and bit < 0:
                place = 64 * w + trailing_zeros(rest)
                bit = place if room.owners[place] < 0 else -1
                rest &= rest - ONE
        if bit < 0:
            continue
        room.owners[bit], shift, held = k, np.uint64(bit & 63), vectors[bit >> 6]
        pivot[bit >> 6] ^= ONE << shift
        if ones > 1:
            for i in range(len(held)):
                masks[i] = np.uint64(0) - (held[i] >> shift & ONE)
            for w in range(len(vectors)):
                row, word = vectors[w], pivot[w]
                for i in range(len(row)):
                    row[i] ^= masks[i] & word
        left -= 1
        if not left:
            return


@inlined
def _load(room: _Room, target: int, term: int) -> None:
    for w in range(len(room.rest)):
        room.rest[w] = room.vectors[w, target]
        if term >= 0:
            room.rest[w] ^= room.vectors[w, term]


@inlined
def _nearest(room: _Room, start: int, stop: int) -> np.uint64:
    """The least weight of `rest` plus one of these terms. `sums` gets each one's."""
    sums, least = room.sums[start:stop], np.uint64(2**31)
    for w in range(len(room.rest)):
        row, word, least = room.vectors[w, start:stop], room.rest[w], np.uint64(2**31)
        earlier = np.uint64(0) - np.uint64(w > 0)
        for i in range(len(row)):
            sums[i] = weight = (sums[i] & earlier) + np.uint64(popcount(row[i] ^ word))
            least = min(least, weight)
    return least


@called
def _descend(room: _Room, count: int, goal: int, first: int) -> None:
    """Add terms while each spares more than one unit vector. Keep the sum if it is the best."""
    spare = room.chosen.shape[1] - 1
    for keeping in range(2):
        _load(room, count + goal, first)
        taken = 1 if first >= 0 else 0
        room.chosen[goal, 0 if keeping else spare] = first
        while True:
            weight = np.uint64(0)
            for word in room.rest:
                weight += np.uint64(popcount(word))
            least = _nearest(room, int(np.int64(0)), count)
            if least + ONE >= weight:
                break
            term = 0
            while room.sums[term] != least:
                term += 1
            for w in range(len(room.rest)):
                room.rest[w] ^= room.vectors[w, term]
            room.chosen[goal, taken if keeping else spare] = term
            taken += 1
        if not keeping and taken + np.int64(weight) >= room.weights[goal]:
            return
    for w in range(len(room.rest)):
        rest = room.rest[w]
        while rest:
            room.chosen[goal, taken] = room.owners[64 * w + trailing_zeros(rest)]
            rest &= rest - ONE
            taken += 1
    room.weights[goal] = taken


@in_place
def trace(cnots: Indices, values: Words, history: Words, first: int) -> None:
    """Apply the CNOTs to `values`, a qubit a row. Column `first` + k gets what gate k writes."""
    for k in range(len(cnots)):
        control, target = cnots[k, 0], cnots[k, 1]
        for w in range(values.shape[1]):
            values[target, w] ^= values[control, w]
            history[w, first + k] = values[target, w]
