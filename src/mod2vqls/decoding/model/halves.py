"""Find the halves of an error model, as a rule its X and its Z detectors, from the matrix alone.

Two checks of a column belong to one *sector* unless the column is a disjoint sum of two others that
parts them. The sectors are dealt to two sides so that most columns become *links*: sums of a column
on one side and a column on the other, as in GARI (Maan and others, arXiv 2510.14060).
"""

from typing import NamedTuple

import numpy as np

from mod2vqls.gf2.hashing import Index, find, hashes, index_of, salts
from mod2vqls.gf2.matrix import Sparse
from mod2vqls.gf2.unions import root_of
from mod2vqls.support.jit import in_place
from mod2vqls.support.types import Bits, Indices, Words

_LEAST_SHARE = 0.25
"""Of the ones, in links. A model with one sector has a few by chance."""
_PASSES = 4
"""Over the sectors: a move can make an earlier one worth undoing."""


class Halves(NamedTuple):
    sides: Bits
    """0 or 1 for each check."""
    parts: Indices
    """For each column that is a link, the two columns that it sums, on side 0 and on side 1. For
    the others -1 twice: they lie on one side or, seldom, on both."""


def find_halves(by_column: Sparse) -> Halves | None:
    """`by_column` has a row for each column, ascending. None if there are no halves to speak of."""
    starts, checks = by_column.arrays()
    keys, own = hashes(by_column), salts(by_column.cols).ravel()
    index, filled = index_of(keys), np.flatnonzero(by_column.row_weights)
    by_size = filled[np.argsort(by_column.row_weights[filled], kind="stable")]
    leading = _grouped(checks[starts[by_size]], by_size, by_column.cols, by_column.rows)
    roots, holder = np.arange(by_column.cols), np.full(by_column.cols, -1)
    terms = np.zeros(by_column.cols, np.uint64)
    _sectors(starts, checks, by_size, *leading.arrays(), keys, index, roots, holder, terms)
    _, sector_of, sizes = np.unique(roots, return_inverse=True, return_counts=True)
    if len(sizes) < 2:
        return None
    ranks = np.argsort(np.argsort(-sizes, kind="stable"))[sector_of][checks]
    members = _grouped(ranks, np.arange(len(checks)), len(sizes), len(checks))
    owners, parts = by_column.row_of_each(), np.full((by_column.rows, 2), -1, np.int32)
    sides, dealt = np.zeros(by_column.cols, np.uint8), np.ones(len(sizes), np.uint8)
    _deal(*members.arrays(), owners, own[checks], keys, index, parts, dealt, np.zeros_like(keys))
    sides[checks] = dealt[ranks]
    linked = by_column.row_weights[parts[:, 0] >= 0].sum()
    return Halves(sides, parts) if linked > _LEAST_SHARE * len(checks) else None


def _grouped(labels: Indices, items: Indices, groups: int, count: int) -> Sparse:
    """A row for each label, with its items in their order."""
    starts = np.append(0, np.cumsum(np.bincount(labels, minlength=groups)))
    return Sparse(starts, items[np.argsort(labels, kind="stable")], count)


@in_place
def _sectors(
    starts: Indices,
    checks: Indices,
    by_size: Indices,
    leading_starts: Indices,
    leading: Indices,
    keys: Words,
    index: Index,
    parents: Indices,
    holder: Indices,
    terms: Words,
) -> None:
    """Turn `parents` into a label for each check. `leading` lists the columns that begin at each,
    shortest first. `terms` gets the hashes of the first terms of its `holder` that have the check.
    """
    for j in by_size:
        own, apart = checks[starts[j] : starts[j + 1]], False
        for check in own:
            holder[check], terms[check] = j, 0
            apart |= root_of(parents, check) != root_of(parents, own[0])
        if not apart:
            continue
        for other in leading[leading_starts[own[0]] : leading_starts[own[0] + 1]]:
            at, stop = starts[other], starts[other + 1]
            if stop - at >= len(own):
                break
            while at < stop and holder[checks[at]] == j:
                at += 1
            if at == stop and find(index, keys[j] ^ keys[other]) >= 0:
                for check in checks[starts[other] : stop]:
                    terms[check] += keys[other]
        for k in range(len(own)):
            for check in own[:k]:
                if terms[check] == terms[own[k]]:
                    parents[root_of(parents, own[k])] = root_of(parents, check)
                    break
    for check in range(len(parents)):
        parents[check] = root_of(parents, check)


@in_place
def _deal(
    starts: Indices,
    ones: Indices,
    owners: Indices,
    salts: Words,
    keys: Words,
    index: Index,
    parts: Indices,
    sides: Bits,
    lower: Words,
) -> None:
    """Fill `parts`, and the sectors' `sides`: largest first, each moves if that makes more links.

    `ones` lists each sector's ones of the matrix, with `owners` their columns, in order.
    """
    for turn in range(_PASSES * len(sides)):
        sector = turn % len(sides)
        for _ in range(2):  # Move it, and move it back unless that gained.
            gain, sides[sector] = 0, 1 - sides[sector]
            for at in range(starts[sector], starts[sector + 1]):
                j = owners[ones[at]]
                lower[j] ^= salts[ones[at]]
                if at + 1 < starts[sector + 1] and owners[ones[at + 1]] == j:
                    continue
                gain -= parts[j, 0] >= 0
                parts[j, 0], parts[j, 1] = find(index, lower[j]), find(index, keys[j] ^ lower[j])
                if min(parts[j, 0], parts[j, 1]) < 0 or not lower[j] or lower[j] == keys[j]:
                    parts[j, 0] = parts[j, 1] = -1
                gain += parts[j, 0] >= 0
            if gain > 0:
                break
