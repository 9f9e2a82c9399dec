"""Find the lightest answer of one, two or three kinds, if there is one.

Some kind of the answer is in the first check that is still violated, and the last is looked up by
its hash. Beliefs can miss such an answer, and on a dense code they do as a rule.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mod2vqls.decoding.answers import Choices, offer
from mod2vqls.decoding.model.kinds import Kinds
from mod2vqls.gf2.bits import ONE, toggle
from mod2vqls.gf2.hashing import Index, find, hashes, index_of, salts
from mod2vqls.gf2.simd import popcount, trailing_zeros
from mod2vqls.support.jit import in_place, inlined
from mod2vqls.support.types import Floats, Indices, Words

_TRIPLES_UP_TO = 1024
"""Kinds."""
_LOOKUPS_A_CALL = 1 << 24


class _Tables(NamedTuple):
    row_starts: Indices
    row_kinds: Indices
    kind_starts: Indices
    kind_rows: Indices
    salts: Words
    """For each check."""
    keys: Words
    labels: Words
    twins: Indices
    """For each kind, the next with the same checks; or -1."""
    by_key: Index
    widest: int
    """The most checks of a kind."""


class Few:
    def __init__(self, kinds: Kinds) -> None:
        self.depth = 3 if kinds.count <= _TRIPLES_UP_TO else 2
        """The most kinds of an answer."""
        by_kind, by_row = kinds.by_kind, kinds.by_kind.transposed()
        keys, twins = hashes(by_kind), np.full(kinds.count, -1)
        order = np.argsort(keys, kind="stable")
        same = np.flatnonzero(keys[order[1:]] == keys[order[:-1]])
        twins[order[same]] = order[same + 1]
        lookups = (1 + int(by_row.row_weights.max(initial=0))) ** (self.depth - 1)
        self._step = 1 + _LOOKUPS_A_CALL // lookups
        self._tables = _Tables(
            *by_row.arrays(),
            *by_kind.arrays(),
            salts(kinds.rows).ravel(),
            keys,
            kinds.labels,
            twins,
            index_of(keys),
            int(by_kind.row_weights.max(initial=0)),
        )

    def search(self, syndromes: Words, prices: Floats, out: Choices) -> Iterator[None]:
        """Fill the empty `out`, in steps."""
        for top in range(0, len(syndromes), self._step):
            stop, held = min(len(syndromes), top + self._step), np.empty(3, np.int64)
            _search(self._tables, self.depth, syndromes, prices, out, top, stop, held)
            yield


@in_place
def _search(
    tables: _Tables,
    depth: int,
    syndromes: Words,
    prices: Floats,
    out: Choices,
    top: int,
    stop: int,
    held: Indices,
) -> None:
    for shot in range(top, stop):
        left, weights = syndromes[shot], prices[shot if len(prices) > 1 else 0]
        fired, key = 0, np.uint64(0)
        for word in left:
            fired += popcount(word)
        if not 0 < fired <= depth * tables.widest:
            continue
        for w in range(len(left)):
            word = left[w]
            while word:
                key ^= tables.salts[64 * w + trailing_zeros(word)]
                word &= word - ONE
        held[0] = held[1] = held[2] = -1
        _complete(tables, weights, key, -1, -1, out, shot, held)
        for one in _first_row(tables, left)[0]:
            _complete(tables, weights, key ^ tables.keys[one], one, -1, out, shot, held)
            if depth > 2 and weights[one] < out.weights[shot]:
                _add(tables, one, left)
                others, fired = _first_row(tables, left)
                for two in others[: len(others) * (fired <= 2 * tables.widest)]:
                    rest = key ^ tables.keys[one] ^ tables.keys[two]
                    _complete(tables, weights, rest, one, two, out, shot, held)
                _add(tables, one, left)
        for kind in held:
            if kind >= 0:
                toggle(out.kinds[shot], kind)


@inlined
def _add(tables: _Tables, kind: int, left: Words) -> None:
    for at in range(tables.kind_starts[kind], tables.kind_starts[kind + 1]):
        toggle(left, tables.kind_rows[at])


@inlined
def _first_row(tables: _Tables, left: Words) -> tuple[Indices, int]:
    """The kinds in the first violated check, and the number of violated checks."""
    start = stop = fired = 0
    for w in range(len(left)):
        if left[w] and not fired:
            row = 64 * w + trailing_zeros(left[w])
            start, stop = tables.row_starts[row], tables.row_starts[row + 1]
        fired += popcount(left[w])
    return tables.row_kinds[start:stop], fired


@inlined
def _complete(
    tables: _Tables,
    weights: Floats,
    key: np.uint64,
    one: int,
    two: int,
    out: Choices,
    shot: int,
    held: Indices,
) -> None:
    """Try each last kind that has the hash, beside the first two, of which -1 stands for none."""
    last = find(tables.by_key, key)
    while last >= 0:
        weight, label = 0.0, np.uint64(0)
        for kind in np.int64(one), np.int64(two), np.int64(last):
            if kind >= 0:
                weight, label = weight + weights[kind], label ^ tables.labels[kind]
        distinct = last != one and last != two and (one != two or one < 0)
        if distinct and weight < np.inf and offer(out, shot, weight, label, np.inf):
            held[0], held[1], held[2] = one, two, last
        last = tables.twins[last]
