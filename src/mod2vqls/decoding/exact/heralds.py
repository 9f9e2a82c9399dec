"""Find the checks that herald an erasure.

A *herald* has a kind that flips nothing else, and its kinds' other effects form a group, as I, X, Y
and Z on an erased qubit do. Once it has fired, an answer needs one of them. If they weigh the same,
which one it takes costs nothing.
"""

from typing import NamedTuple

import numpy as np

from mod2vqls.decoding.model.kinds import Kinds
from mod2vqls.gf2.hashing import hashes
from mod2vqls.support.types import Indices

_GROUP_SIZES = 2, 4, 8, 16
"""Up to the Pauli operators on two qubits."""


class Heralds(NamedTuple):
    """No two share a kind."""

    rows: Indices
    starts: Indices
    members: Indices
    """Each one's kinds, numbered so that effects add as the numbers do under XOR."""


def find_heralds(kinds: Kinds) -> Heralds:
    by_kind = kinds.by_kind
    bare = np.flatnonzero((by_kind.row_weights == 1) & (kinds.labels == 0))
    rows = by_kind.indices[by_kind.indptr[bare]].astype(np.int64)
    sized = np.isin(by_kind.col_weights[rows], _GROUP_SIZES)
    bare, rows = bare[sized], rows[sized]
    if not len(rows):
        return Heralds(rows, np.zeros(1, np.int64), rows)
    groups = by_kind.transposed().take(rows)
    owners = groups.row_of_each()
    # Checks and observables have the same salts, so one of the two hashes is turned round.
    keys = hashes(by_kind) ^ kinds.labels.byteswap()
    effects = keys[groups.indices] ^ keys[bare[owners]]
    order = np.lexsort((effects, owners))
    members, effects = groups.indices[order], effects[order]
    # In ascending order, the elements of a group count in binary.
    first = groups.indptr[owners]
    k = np.arange(len(members)) - first
    open_ = effects != effects[first + (k & (k - 1))] ^ effects[first + (k & -k)]
    kept = np.bincount(owners, open_) == 0
    shared = np.bincount(members, kept[owners])[members] > 1
    kept &= np.bincount(owners, shared) == 0
    starts = np.append(0, groups.row_weights[kept].cumsum())
    return Heralds(rows[kept], starts, members[kept[owners]].astype(np.int64))
