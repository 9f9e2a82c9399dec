"""Bound a code's distance by those of its halves, such as a circuit's X and Z detectors.

A *half* keeps some of the checks, and those sums of tags and checks that are zero on the columns
which only the other checks see. A word of the whole is a word of each half. If the halves' sums
together give back every tag, a wanted word is wanted in some half, where it is no heavier. So the
least of their distances is a lower bound, however well or badly the checks were dealt.
"""

from typing import NamedTuple

import numpy as np

from mod2vqls.decoding import find_halves
from mod2vqls.gf2.bits import identity, pack, transposed
from mod2vqls.gf2.dense.elimination import eliminate
from mod2vqls.gf2.hashing import alike
from mod2vqls.gf2.matrix import Dense, Sparse
from mod2vqls.search.distance.code import Code, open_code
from mod2vqls.search.engine.costs import form_fits
from mod2vqls.search.engine.means import Means
from mod2vqls.support.types import Bits, Indices, Words

_FEWEST_COLUMNS = 64
"""A shorter code is proved sooner than it is halved."""


class Half(NamedTuple):
    code: Code
    columns: Indices
    """For each of its columns, the one of the whole that looks like it and has fewest checks."""

    def lifted(self, whole: Code) -> Bits | None:
        """Its lightest word so far as one of the whole, unless the other checks see that."""
        x = np.zeros(whole.checks.cols, np.uint8)
        x[self.columns] = self.code.bounds.x
        return x if whole.is_wanted(x) else None


def halves_of(whole: Code, means: Means) -> list[Half]:
    """Those that have wanted words; none unless they bound the whole."""
    checks = whole.checks
    if whole.tags is None or checks.cols < _FEWEST_COLUMNS:
        return []
    if (found := find_halves(checks.transposed())) is None:
        return []
    tags, sides = whole.tags.sparse(), [np.flatnonzero(found.sides == side) for side in (0, 1)]
    held = [
        (checks.take(own), *_own_tags(checks, tags, own, other))
        for own, other in (sides, sides[::-1])
    ]
    for chosen in held[:1], held[1:], held:
        if eliminate(Dense(np.vstack([sums for *_, sums in chosen]), tags.rows)).rank == tags.rows:
            halves = (_half(whole, rows, own_tags, means) for rows, own_tags, _ in chosen)
            return [half for half in halves if half is not None]
    return []


def _own_tags(checks: Sparse, tags: Sparse, own: Indices, other: Indices) -> tuple[Sparse, Words]:
    """A half's tags, and for each of them, packed, which of the whole's tags it sums."""
    unseen = (checks.take(own).col_weights == 0) & (checks.col_weights > 0)
    clear = np.flatnonzero(tags.columns(unseen).row_weights == 0)
    if len(clear) == tags.rows or not form_fits(len(other) + tags.rows, checks.cols):
        return tags.take(clear), identity(tags.rows)[clear]
    rows = checks.take(other).above(tags)
    factors = eliminate(rows.columns(unseen).transposed())
    sums = factors.kernel(rows.rows - factors.rank)
    sums = sums[eliminate(Dense(pack(sums[:, len(other) :].T), len(sums))).pivot_columns()]
    products = rows.transposed().times(pack(sums.T))
    return Dense(transposed(products, len(sums)), checks.cols).sparse(), pack(sums[:, len(other) :])


def _half(whole: Code, checks: Sparse, tags: Sparse, means: Means) -> Half | None:
    """Of columns that are alike it keeps one, since two of them cancel."""
    order = np.argsort(whole.checks.col_weights, kind="stable")
    by_column = checks.above(tags).transposed().take(order)
    kinds, firsts = alike(by_column)
    if not np.array_equal(by_column.take(firsts[kinds[kinds >= 0]]).indices, by_column.indices):
        raise RuntimeError("two columns that differ have one hash")
    kept = np.zeros(checks.cols, np.bool_)
    kept[order[firsts]] = True
    code = open_code(checks.columns(kept), tags.columns(kept), means) if tags.rows else None
    return None if code is None else Half(code, np.flatnonzero(kept))
