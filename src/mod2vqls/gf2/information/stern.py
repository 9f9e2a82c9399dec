"""Information-set decoding, by Stern's collisions on a random walk of information sets.

Each set is a few exchanges from the last, as Canteaut and Chabaud proposed. On it, sums of up to
two rows from each half are paired where they agree on a window of the bound positions.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from mod2vqls.gf2.bits import ONE
from mod2vqls.gf2.draws import draw_below
from mod2vqls.gf2.information.form import JUST_BELOW, Form, counts, exchange, weigh
from mod2vqls.gf2.records import records
from mod2vqls.gf2.simd import popcount, trailing_zeros
from mod2vqls.support.jit import in_place, inlined
from mod2vqls.support.types import Bits, Floats, Indices, Words

_PAIRS_UP_TO = 600
"""With more free positions than this, each half gives single rows only."""
_COLLISIONS_AN_ENTRY = 6
"""On one set. A window that repeats itself would otherwise pair everything."""
_WINDOW_SHARE = 4
"""A window has at most one in so many bound positions, since the vector must be zero on it."""
_LEAST_EXCHANGES = 6
"""Between two sets: with fewer, the second would mostly repeat the first's sums."""
_SUM_WORDS, _ROW_WORDS = 64, 8
"""Beyond that, exchanges get about a search's time: these are a sum's and a row's, in words."""
_SET_EFFORT, _SUM_EFFORT, _ROW_EFFORT, _WORD_EFFORT = 200, 20, 2, 0.25
"""In nanoseconds."""
_TEMPERATURE = 0.25
"""In median weights. The walk seldom binds a position that is heavier by much more."""
_FINEST_DRAW = 1 << 30
_END = -1
_Rows: TypeAlias = tuple[int, int, int, int]


class _Sum:
    """Of two rows of the first half."""

    one: np.int32
    other: np.int32
    following: np.int32
    """The next with the same key, or `_END`."""


class _Work(NamedTuple):
    weights: Floats
    nonzero: bool
    pairs: bool
    exchanges: int
    temperature: float
    counter: Words
    """Of the random draws. The rest is scratch."""
    halves: Indices
    """The free positions in random order."""
    keys: Indices
    """Each row's bits on the window."""
    heads: NDArray[np.int32]
    """For each key, its first sum."""
    sums: Sequence[_Sum]
    bound_weights: Floats
    total: Words
    """The sum in hand, above a row of zeros."""


class Walk:
    """With `nonzero` it looks in a kernel, for a vector that has a tag if the form has tags."""

    def __init__(self, form: Form, weights: Floats, seed: int, *, nonzero: bool = False) -> None:
        free, bound, width = len(form.free), len(form.bound), form.rows.shape[1]
        # One more row, of zeros, stands for "no row" in a sum.
        self._form = Form(
            np.insert(form.rows, free, 0, axis=0), form.free.copy(), form.bound.copy()
        )
        pairs, half = free <= _PAIRS_UP_TO, free // 2 + 2
        size = half * half // 2 if pairs else half
        exchanges = max(_LEAST_EXCHANGES, _SUM_WORDS * size // ((free + 1) * (_ROW_WORDS + width)))
        self._work = _Work(
            weights,
            nonzero,
            pairs,
            min(exchanges, min(free, bound) // 2 + 1) if free and bound else 0,
            _TEMPERATURE * float(np.median(weights)) if len(weights) else 0.0,
            np.array([seed], np.uint64),
            np.arange(free),
            np.zeros(free + 2, np.int64),
            np.empty(1 << min(size.bit_length(), bound // _WINDOW_SHARE), np.int32),
            records(_Sum, size),
            np.empty(bound),
            np.zeros((2, width), np.uint64),
        )

    def advance(self, limit: float, effort: float) -> tuple[Bits | None, float]:
        """The lightest vector up to `limit` that it meets, if any, and the effort that it spent."""
        found = np.zeros(len(self._work.weights), np.uint8)
        hit, spent = _walk(self._form, self._work, float(limit), float(effort), found)
        return found if hit else None, spent


@in_place
def _walk(form: Form, work: _Work, limit: float, effort: float, found: Bits) -> tuple[bool, float]:
    rows, halves, keys = form.rows, work.halves, work.keys
    free, bound = len(form.free), len(form.bound)
    hit, spent, middle, none = False, 0.0, free // 2, free
    while spent <= effort:
        least = np.inf
        for i in range(bound):
            work.bound_weights[i] = work.weights[form.bound[i]]
            least = min(least, work.bound_weights[i])
        _choose_window(rows, bound, work)
        for t in range(free):
            other = draw_below(work.counter, t + 1)
            halves[t], halves[other] = halves[other], halves[t]
        size, tried = _list_sums(halves[:middle], work), 0
        # The second half's sums meet the first half's, and every row is tried alone.
        for s in range(free + 1):
            c = halves[s] if s < free else none
            for t in range(middle if work.pairs and s < free else s, s + 1 if s >= middle else 0):
                d = halves[t] if t < s else none
                entry = work.heads[keys[c] ^ keys[d]]
                while entry != _END and tried < _COLLISIONS_AN_ENTRY * size:
                    first, tried = work.sums[entry], tried + 1
                    chosen, entry = (
                        (int(np.int64(first.one)), int(np.int64(first.other)), c, d),
                        first.following,
                    )
                    if _may_fit(rows, chosen, bound, least, limit):
                        hit, limit = _try(form, work, chosen, least, hit, limit, found)
            if _may_fit(rows, (none, none, c, none), bound, least, limit):
                hit, limit = _try(form, work, (none, none, c, none), least, hit, limit, found)
        for _ in range(work.exchanges):
            _step(form, work.weights, work.temperature, work.counter)
        spent += _SET_EFFORT + bound + _SUM_EFFORT * (size + 2 * free + tried)
        spent += work.exchanges * free * (_ROW_EFFORT + _WORD_EFFORT * rows.shape[1])
    return hit, spent


@inlined
def _may_fit(rows: Words, chosen: _Rows, bound: int, least: float, limit: float) -> bool:
    (a, b, c, d), ones, last = chosen, 0, len(rows) - 1
    for w in range((bound + 63) >> 6):
        ones += popcount(rows[a, w] ^ rows[b, w] ^ rows[c, w] ^ rows[d, w] ^ rows[last, w])
        if ones * least > limit:
            return False
    return True


@inlined
def _try(
    form: Form, work: _Work, chosen: _Rows, least: float, hit: bool, limit: float, found: Bits
) -> tuple[bool, float]:
    """Write that sum's vector if it is wanted and light enough. Returns the new `hit` and limit."""
    (a, b, c, d), rows, total, free, weight = chosen, form.rows, work.total, len(form.free), 0.0
    for row in chosen:
        weight += work.weights[form.free[row]] if row < free else 0.0
    for w in range(rows.shape[1]):
        total[0, w] = rows[a, w] ^ rows[b, w] ^ rows[c, w] ^ rows[d, w]
    weight += weigh(total, 0, rows, free + 1, work.bound_weights, least, limit - weight)
    is_word = min(a, b, c, d) < free and counts(total, 0, total, 1, len(form.bound))
    if weight > limit or (work.nonzero and not is_word):
        return hit, limit
    for row in range(free):
        found[form.free[row]] = (row == a) | (row == b) | (row == c) | (row == d)
    for i in range(len(form.bound)):
        found[form.bound[i]] = (total[0, i >> 6] ^ rows[-1, i >> 6]) >> np.uint64(i & 63) & ONE
    return True, weight * JUST_BELOW


@inlined
def _choose_window(rows: Words, bound: int, work: _Work) -> None:
    """A random run of the bound positions, within one word."""
    bits, mask = trailing_zeros(np.uint64(len(work.heads))), len(work.heads) - 1
    first = draw_below(work.counter, bound - bits + 1)
    word, shift = first >> 6, min(first & 63, 64 - bits)
    for t in range(len(rows)):
        work.keys[t] = np.int64(rows[t, word] >> np.uint64(shift)) & mask if bits else 0


@inlined
def _list_sums(half: Indices, work: _Work) -> int:
    """Each with the last row, which is in every vector."""
    keys, heads, none, size = work.keys, work.heads, len(work.keys) - 2, 0
    for key in range(len(heads)):
        heads[key] = _END
    for s in range(len(half), -1, -1):
        a = half[s] if s < len(half) else none
        for t in range(0 if work.pairs and s < len(half) else s, s + 1):
            b = half[t] if t < s else none
            entry, key = work.sums[size], keys[a] ^ keys[b] ^ keys[none + 1]
            entry.one, entry.other, entry.following = np.int32(a), np.int32(b), heads[key]
            heads[key], size = size, size + 1
    return size


@inlined
def _step(form: Form, weights: Floats, temperature: float, counter: Words) -> None:
    """A random exchange. One that binds a heavier position is less likely, as errors there are."""
    j, words = draw_below(counter, len(form.free)), (len(form.bound) + 63) >> 6
    ones = 0
    for w in range(words):
        ones += popcount(form.rows[j, w])
    if not ones:
        return
    skip, w = draw_below(counter, ones), 0
    while skip >= popcount(form.rows[j, w]):
        skip -= popcount(form.rows[j, w])
        w += 1
    word = form.rows[j, w]
    for _ in range(skip):
        word &= word - ONE
    i = 64 * w + trailing_zeros(word)
    rise = weights[form.free[j]] - weights[form.bound[i]]
    if rise <= -temperature * math.log((1 + draw_below(counter, _FINEST_DRAW)) / _FINEST_DRAW):
        exchange(form, j, i)
