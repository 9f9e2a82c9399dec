"""Decode exactly the shots that erased kinds explain, by peeling and then elimination.

A kind is *erased* if it weighs nothing, or if it generates the group of a herald that has fired.
Each such herald costs one of its kinds whatever else happens, so an answer that pays for nothing
more is the lightest. If erased kinds sum to a logical operator, any answer's gap is 0.
"""

from typing import NamedTuple

import numpy as np

from mod2vqls.decoding.answers import Choices
from mod2vqls.decoding.exact.heralds import Heralds, find_heralds
from mod2vqls.decoding.model.kinds import Kinds
from mod2vqls.gf2.bits import bit_at, toggle, unpack
from mod2vqls.gf2.factorize import factorize
from mod2vqls.gf2.simd import trailing_zeros
from mod2vqls.support.jit import in_place, inlined
from mod2vqls.support.types import Bits, Flags, Floats, Indices, Words

_CORE_WORDS = 1 << 16
"""Room for some 1,400 kinds that do not peel. Past that, the general elimination is quicker."""
_WORK_A_CALL = 1 << 24
"""Some hundredths of a second, after which Python can see Ctrl-C."""
_PEELED = 2
_TIE = 1e-9
"""Weights within this share of each other are equal but for rounding."""


class _Tables(NamedTuple):
    starts: Indices
    rows: Indices
    """These two give each kind's checks."""
    labels: Words
    heralds: Heralds


class _Scratch(NamedTuple):
    erased: Indices
    sources: Indices
    """For each row of `basis`, the kind that it began as."""
    chosen: Bits
    """For each kind, 1 if the answer takes it, plus `_PEELED` if it is; all zero between shots."""
    fired: Words
    """The checks that are heralds of this shot's erased kinds. Elimination passes over them."""
    left: Words
    """The other checks that are still violated."""
    degrees: Indices
    sums: Indices
    """For each check, its erased kinds that are not yet peeled: how many, and their XOR."""
    places: Indices
    """For each check of the core, its bit in `basis`."""
    leaves: Indices
    leaders: Indices
    """For each such bit, the row of `basis` whose lowest it is; or -1."""
    basis: Words
    """A row holds its checks, then which rows' sources it sums, and last its label."""


class Erasures:
    def __init__(self, kinds: Kinds) -> None:
        self._kinds = kinds
        self._tables = _Tables(*kinds.by_kind.arrays(), kinds.labels, find_heralds(kinds))

    def may_occur(self, prices: Floats) -> bool:
        """False if under these weights no shot has an erased kind."""
        _, starts, members = self._tables.heralds
        firsts, seconds = (prices[:, members[starts[:-1] + k]] for k in (0, 1))
        return not prices.all() or bool(np.isclose(firsts, seconds, _TIE, 0).any())

    def decode(self, syndromes: Words, prices: Floats, out: Choices) -> Flags:
        """Fill the empty `out` with the exact answers, and with the gaps that are 0 even where
        there is none. Returns which shots leave nothing for a search to learn.
        """
        count, rows = self._kinds.count, self._kinds.rows
        scratch = _Scratch._make(
            [
                *np.empty((2, count + 1), np.int64),
                np.zeros(count, np.uint8),
                *np.zeros((2, syndromes.shape[1]), np.uint64),
                *np.zeros((5, rows + 1), np.int64),
                np.empty(_CORE_WORDS, np.uint64),
            ]
        )
        shot = 0
        while shot < len(syndromes):
            shot, too_large = _decode(self._tables, syndromes, prices, shot, scratch, out)
            if too_large:
                self._large(syndromes[shot], prices[shot % len(prices)], shot, scratch, out)
                shot += 1
        only_free = ((prices == 0) | (prices == np.inf)).all(axis=1)
        no_rival = (out.gaps == 0) | only_free | (not self._kinds.labels.any())
        settled: Flags = (out.weights < np.inf) & no_rival
        return settled

    def _large(
        self, syndrome: Words, prices: Floats, shot: int, scratch: _Scratch, out: Choices
    ) -> None:
        kinds = self._kinds
        erased = scratch.erased[: _list(self._tables, syndrome, prices, scratch)]
        kept = np.flatnonzero(unpack(scratch.fired, kinds.rows) == 0)
        matrix, b = kinds.by_kind.take(erased).transposed().take(kept), unpack(syndrome, kinds.rows)
        factors = factorize(matrix, "erase fewer columns")
        # Of 64 random sums without checks, each shows a logical operator by an even chance.
        words = np.random.PCG64(0).random_raw((len(erased), 1))
        words ^= factors.solve(matrix.times(words))
        if np.bitwise_xor.reduce(unpack(words, 64) * kinds.labels[erased, None]).any():
            out.gaps[shot] = 0
        x = factors.solve_one(b[kept])
        scratch.chosen[erased] = x
        solved = np.array_equal(matrix.image(x), b[kept])
        _finish(self._tables, prices, len(erased), solved, shot, scratch, out)


@in_place
def _decode(
    tables: _Tables, syndromes: Words, prices: Floats, top: int, scratch: _Scratch, out: Choices
) -> tuple[int, bool]:
    """From shot `top` on. Returns where it stopped, and whether that shot is too large for it."""
    work = 0
    for shot in range(top, len(syndromes)):
        if work > _WORK_A_CALL:
            return shot, False
        weights = prices[shot if len(prices) > 1 else 0]
        count = _list(tables, syndromes[shot], weights, scratch)
        work += len(weights)
        if not count:
            continue
        core = _peel(tables, count, scratch)
        checks = _number_checks(tables, core, scratch)
        words, sums = (checks + 63) >> 6, (min(core, checks) >> 6) + 1
        if (min(core, checks) + 1) * (words + sums + 1) > len(scratch.basis):
            return shot, True
        rank, logical = _eliminate(tables, core, words, words + sums + 1, scratch)
        if logical:
            out.gaps[shot] = 0
        solved = _substitute(checks, rank, words, words + sums + 1, scratch)
        _finish(tables, weights, count, solved, shot, scratch, out)
        work += core * rank * words
    return len(syndromes), False


@in_place
def _list(tables: _Tables, syndrome: Words, weights: Floats, scratch: _Scratch) -> int:
    """Set `erased`, `fired` and `left`, and return the number of erased kinds."""
    (rows, starts, members), count = tables.heralds, 0
    for w in range(len(syndrome)):
        scratch.left[w], scratch.fired[w] = syndrome[w], 0
    for herald in range(len(rows)):
        if not bit_at(syndrome, rows[herald]):
            continue
        group = members[starts[herald] : starts[herald + 1]]
        weight = weights[group[0]]
        tied = 0 < weight < np.inf
        for kind in group:
            tied &= abs(weights[kind] - weight) <= _TIE * weight
        if tied:
            toggle(scratch.fired, rows[herald])
            toggle(scratch.left, rows[herald])
            for k in range(trailing_zeros(np.uint64(len(group)))):
                scratch.erased[count] = group[1 << k]
                count += 1
    for kind in range(len(weights)):
        scratch.erased[count] = kind
        count += weights[kind] == 0
    return count


@inlined
def _peel(tables: _Tables, count: int, scratch: _Scratch) -> int:
    """A check with one erased kind decides it. The rest, the *core*, go first in `erased`."""
    erased, degrees, sums, leaves = scratch.erased, scratch.degrees, scratch.sums, scratch.leaves
    for kind in erased[:count]:
        for row in tables.rows[tables.starts[kind] : tables.starts[kind + 1]]:
            if not bit_at(scratch.fired, row):
                degrees[row], sums[row] = degrees[row] + 1, sums[row] ^ kind
    waiting = 0
    for kind in erased[:count]:
        for row in tables.rows[tables.starts[kind] : tables.starts[kind + 1]]:
            leaves[waiting] = row
            waiting += degrees[row] == 1
    while waiting:
        waiting -= 1
        if degrees[leaves[waiting]] != 1:
            continue
        kind, taken = sums[leaves[waiting]], bit_at(scratch.left, leaves[waiting])
        scratch.chosen[kind] = _PEELED + taken
        for row in tables.rows[tables.starts[kind] : tables.starts[kind + 1]]:
            if not bit_at(scratch.fired, row):
                degrees[row], sums[row], leaves[waiting] = degrees[row] - 1, sums[row] ^ kind, row
                waiting += degrees[row] == 1
                if taken:
                    toggle(scratch.left, row)
    core = 0
    for k in range(count):
        if not scratch.chosen[erased[k]]:
            erased[core], erased[k] = erased[k], erased[core]
            core += 1
    return core


@inlined
def _number_checks(tables: _Tables, core: int, scratch: _Scratch) -> int:
    """List the core's checks in `leaves`, and leave `degrees` and `sums` zero for the next shot."""
    checks = 0
    for kind in scratch.erased[:core]:
        for row in tables.rows[tables.starts[kind] : tables.starts[kind + 1]]:
            if scratch.degrees[row]:
                scratch.degrees[row] = scratch.sums[row] = 0
                scratch.places[row], scratch.leaves[checks] = checks, row
                scratch.leaders[checks] = -1
                checks += 1
    return checks


@inlined
def _eliminate(
    tables: _Tables, core: int, words: int, width: int, scratch: _Scratch
) -> tuple[int, bool]:
    """The core's rank, and whether it holds a logical operator."""
    rank, logical = 0, False
    for kind in scratch.erased[:core]:
        vector = scratch.basis[rank * width : (rank + 1) * width]
        vector[:] = 0
        for row in tables.rows[tables.starts[kind] : tables.starts[kind + 1]]:
            if not bit_at(scratch.fired, row):
                toggle(vector, scratch.places[row])
        toggle(vector, 64 * words + rank)
        vector[width - 1] = tables.labels[kind]
        lowest = _reduce(vector, words, scratch)
        if lowest < 0:
            logical |= vector[width - 1] != 0
        else:
            scratch.leaders[lowest], scratch.sources[rank] = rank, kind
            rank += 1
    return rank, logical


@inlined
def _substitute(checks: int, rank: int, words: int, width: int, scratch: _Scratch) -> bool:
    """Choose the core's kinds that clear what is `left`, if any do."""
    vector = scratch.basis[rank * width : (rank + 1) * width]
    vector[:] = 0
    for place in range(checks):
        if bit_at(scratch.left, scratch.leaves[place]):
            toggle(scratch.left, scratch.leaves[place])
            toggle(vector, place)
    solved = _reduce(vector, words, scratch) < 0
    for word in scratch.left:
        solved &= word == 0
    for k in range(rank):
        scratch.chosen[scratch.sources[k]] = bit_at(vector, 64 * words + k)
    return solved


@inlined
def _reduce(vector: Words, words: int, scratch: _Scratch) -> int:
    """Add rows of the basis. Returns its lowest check that leads none, or -1 if none is left."""
    for w in range(words):
        while vector[w]:
            lowest: int = 64 * w + trailing_zeros(vector[w])
            if scratch.leaders[lowest] < 0:
                return lowest
            row = scratch.basis[scratch.leaders[lowest] * len(vector) :]
            for later in range(w, len(vector)):
                vector[later] ^= row[later]
    return -1


@in_place
def _finish(
    tables: _Tables,
    weights: Floats,
    count: int,
    solved: bool,
    shot: int,
    scratch: _Scratch,
    out: Choices,
) -> None:
    """Write the answer, with one kind for each herald in place of those it sums. Clear `chosen`."""
    (rows, starts, members), chosen, total = tables.heralds, scratch.chosen, 0.0
    for herald in range(len(rows) if solved else 0):
        if bit_at(scratch.fired, rows[herald]):
            group, number = members[starts[herald] : starts[herald + 1]], 0
            for k in range(trailing_zeros(np.uint64(len(group)))):
                number |= (chosen[group[1 << k]] & 1) << k
                chosen[group[1 << k]] = 0
            toggle(out.kinds[shot], group[number])
            out.labels[shot] ^= tables.labels[group[number]]
            total += weights[group[number]]
    for kind in scratch.erased[:count]:
        if solved and chosen[kind] & 1:
            toggle(out.kinds[shot], kind)
            out.labels[shot] ^= tables.labels[kind]
        chosen[kind] = 0
    if solved:
        out.weights[shot] = total


def prefer(exact: Choices, out: Choices) -> None:
    """Put the exact answers in `out`. What a search found there still tells of their gaps."""
    shots = np.flatnonzero(exact.weights < np.inf)
    lead = np.maximum(out.weights[shots] - exact.weights[shots], 0)
    out.gaps[shots] = lead + np.where(out.labels[shots] == exact.labels[shots], out.gaps[shots], 0)
    out.kinds[shots], out.weights[shots] = exact.kinds[shots], exact.weights[shots]
    out.labels[shots] = exact.labels[shots]
    np.minimum(out.gaps, exact.gaps, out=out.gaps, where=out.weights < np.inf)
