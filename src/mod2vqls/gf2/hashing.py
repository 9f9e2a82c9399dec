"""Linear hashes of sparse vectors: a sum's hash is the XOR of its terms' hashes."""

from typing import NamedTuple

import numpy as np

from mod2vqls.gf2.matrix import Sparse
from mod2vqls.support.jit import in_place, inlined
from mod2vqls.support.types import Indices, Words


class Index(NamedTuple):
    """Finds a hash among those listed, by open addressing."""

    keys: Words
    places: Indices
    """Where each slot's key first stood in the list; -1 in a free slot."""


def salts(count: int, words: int = 1) -> Words:
    """The hashes of the unit vectors."""
    return np.random.PCG64(0).random_raw((count, words))


def hashes(matrix: Sparse) -> Words:
    """A word for each row."""
    return matrix.times(salts(matrix.cols)).ravel()


def alike(matrix: Sparse) -> tuple[Indices, Indices]:
    """For each row the number of its kind, or -1 if it is empty; and each kind's first row.

    Rows are compared by a 128-bit hash.
    """
    keys = matrix.times(salts(matrix.cols, 2))
    filled = np.flatnonzero(matrix.row_weights)
    _, firsts, kinds = np.unique(
        keys[filled].view("V16").ravel(), return_index=True, return_inverse=True
    )
    numbers = np.full(matrix.rows, -1)
    numbers[filled] = np.argsort(np.argsort(firsts))[kinds]
    return numbers, filled[np.sort(firsts)]


def index_of(keys: Words) -> Index:
    slots = 4 << len(keys).bit_length()
    index = Index(np.zeros(slots, np.uint64), np.full(slots, -1, np.int32))
    _insert(index, keys)
    return index


@inlined
def find(index: Index, key: np.uint64) -> int:
    """Its first place in the list, or -1."""
    return int(index.places[_slot(index, key)])


@inlined
def _slot(index: Index, key: np.uint64) -> np.uint64:
    mask = np.uint64(len(index.keys) - 1)
    slot = key & mask
    while index.places[slot] >= 0 and index.keys[slot] != key:
        slot = slot + np.uint64(1) & mask
    return slot


@in_place
def _insert(index: Index, keys: Words) -> None:
    for place in range(len(keys) - 1, -1, -1):
        slot = _slot(index, keys[place])
        index.keys[slot], index.places[slot] = keys[place], place
