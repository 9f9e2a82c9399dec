"""Information-set decoding, by Stern's collisions on a random walk of information sets.

Each set is a few exchanges from the last, as Canteaut and Chabaud proposed. On it, sums of up to
two rows from each half are paired where they agree on a window of the bound positions.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from mod2vqls.gf2.bits import ONE
from mod2vqls.gf2.draws import draw_below
from mod2vqls.gf2.light.form import Form, counts, exchange, weigh
from mod2vqls.gf2.simd import popcount, trailing_zeros
from mod2vqls.support.jit import in_place, inlined
from mod2vqls.support.types import Bits, Floats, Indices, Words

_PAIRS_UP_TO = 600
"""With more free positions than this, each half gives single rows only."""
_COLLISIONS_AN_ENTRY = 6


class _Tables(NamedTuple):
    halves: Indices
    """The free positions in random order."""
    keys: Indices
    heads: Any
    entries: Any
    """The first half's sums: two rows each, and the next entry with the same key."""
    bound_weights: Floats
    sums: Words


class Walk:
    """With `nonzero` it looks in a kernel, for a vector that has a tag if the form has tags."""

    def __init__(self, form: Form, weights: Floats, seed: int, *, nonzero: bool = False) -> None:
        free, bound, width = len(form.free), len(form.bound), form.rows.shape[1]
        # One more row, of zeros, stands for "no row" in a sum.
        rows = np.insert(form.rows, free, 0, axis=0)
        self._form = Form(rows, form.free.copy(), form.bound.copy())
        self._weights, self._nonzero = weights, nonzero
        self._counter = np.array([seed], np.uint64)
        self._pairs = free <= _PAIRS_UP_TO
        half = free // 2 + 2
        size = half * half // 2 if self._pairs else half
        self._tables = _Tables(
            np.arange(free),
            np.zeros(free + 2, np.int64),
            np.empty(1 << min(size.bit_length(), bound // 4), np.int32),
            np.empty((size, 3), np.int32),
            np.empty(bound),
            np.zeros((2, width), np.uint64),
        )
        self._exchanges = min(
            max(6, 64 * size // ((free + 1) * (8 + width))), min(free, bound) // 2 + 1
        )
        self._temperature = float(np.median(weights)) / 4 if len(weights) else 0.0

    def advance(self, limit: float, effort: float) -> tuple[Bits | None, float]:
        """The lightest vector up to `limit` that it meets, if any, and the effort that it spent."""
        found = np.zeros(len(self._weights), np.uint8)
        settings = self._nonzero, self._pairs, self._exchanges, self._temperature
        hit, spent = _walk(
            self._form, self._weights, self._tables, self._counter, *settings, limit, effort, found
        )
        return found if hit else None, spent


@in_place
def _walk(
    form: Form,
    weights: Floats,
    tables: _Tables,
    counter: Words,
    nonzero: bool,
    pairs: bool,
    exchanges: int,
    temperature: float,
    limit: float,
    effort: float,
    found: Bits,
) -> tuple[bool, float]:
    rows, (halves, keys, heads, entries, bound_weights, sums) = form.rows, tables
    free, bound, width = len(form.free), len(form.bound), rows.shape[1]
    hit, spent, middle = False, 0.0, free // 2
    while spent <= effort:
        least = np.inf
        for i in range(bound):
            bound_weights[i] = weights[form.bound[i]]
            least = min(least, bound_weights[i])
        _choose_window(rows, bound, len(heads), counter, keys)
        for t in range(free):
            other = draw_below(counter, t + 1)
            halves[t], halves[other] = halves[other], halves[t]
        size = _list_sums(halves[:middle], keys, pairs, heads, entries)
        allowance = _COLLISIONS_AN_ENTRY * size
        # Every row is tried alone, and then the second half's sums meet the first half's.
        for s in range(-1, free + 1):
            c = free if s in (-1, free) else halves[s]
            for t in range(middle if pairs and middle <= s < free else s, s + 2):
                d = halves[t] if t < s else free
                entry = -2 if t > s else heads[keys[c] ^ keys[d]] if s >= middle else -1
                while entry != -1 and (entry == -2 or allowance > 0):
                    a, b = (free, free) if entry == -2 else (entries[entry, 0], entries[entry, 1])
                    entry, allowance = -1 if entry == -2 else entries[entry, 2], allowance - 1
                    if not _may_fit(rows, a, b, c, d, bound, least, limit):
                        continue
                    weight = 0.0
                    for row in a, b, c, d:
                        weight += weights[form.free[row]] if row < free else 0.0
                    for w in range(width):
                        sums[0, w] = rows[a, w] ^ rows[b, w] ^ rows[c, w] ^ rows[d, w]
                    weight += weigh(sums, 0, rows, free + 1, bound_weights, least, limit - weight)
                    wanted = not nonzero or (
                        min(a, b, c, d) < free and counts(sums, 0, sums, 1, bound)
                    )
                    if weight <= limit and wanted:
                        _write(form, (a, b, c, d), sums[0], found)
                        hit, limit = True, weight * (1 - 1e-9)
        for _ in range(exchanges if free and bound else 0):
            _step(form, weights, temperature, counter)
        tried = _COLLISIONS_AN_ENTRY * size - allowance
        spent += 200 + bound + 20 * (size + free + tried) + exchanges * free * (2 + width / 4)
    return hit, spent


@inlined
def _may_fit(
    rows: Words, a: Any, b: Any, c: Any, d: Any, bound: int, least: float, limit: float
) -> bool:
    ones, last = 0, len(rows) - 1
    for w in range((bound + 63) >> 6):
        ones += popcount(rows[a, w] ^ rows[b, w] ^ rows[c, w] ^ rows[d, w] ^ rows[last, w])
        if ones * least > limit:
            return False
    return True


@inlined
def _choose_window(rows: Words, bound: int, buckets: int, counter: Words, keys: Indices) -> None:
    """Each row's key: its bits on a random run of the bound positions."""
    bits = trailing_zeros(np.uint64(buckets))
    first = draw_below(counter, bound - bits + 1)
    word, shift = first >> 6, min(first & 63, 64 - bits)
    for t in range(len(rows)):
        keys[t] = np.int64(rows[t, word] >> np.uint64(shift)) & (buckets - 1) if bits else 0


@inlined
def _list_sums(half: Indices, keys: Indices, pairs: bool, heads: Any, entries: Any) -> int:
    none, size = len(keys) - 2, 0
    for key in range(len(heads)):
        heads[key] = -1
    for s in range(len(half), -1, -1):
        a = half[s] if s < len(half) else none
        for t in range(0 if pairs and s < len(half) else s, s + 1):
            b = half[t] if t < s else none
            key = keys[a] ^ keys[b] ^ keys[none + 1]
            entries[size, 0], entries[size, 1], entries[size, 2], heads[key] = (
                a,
                b,
                heads[key],
                size,
            )
            size += 1
    return size


@inlined
def _write(form: Form, chosen: Any, total: Words, found: Bits) -> None:
    for row in range(len(form.free)):
        found[form.free[row]] = 0
    for row in chosen:
        if row < len(form.free):
            found[form.free[row]] = 1
    for i in range(len(form.bound)):
        found[form.bound[i]] = (total[i >> 6] ^ form.rows[-1, i >> 6]) >> np.uint64(i & 63) & ONE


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
    if rise <= -temperature * math.log((1 + draw_below(counter, 1 << 30)) / 2**30):
        exchange(form, j, i)
