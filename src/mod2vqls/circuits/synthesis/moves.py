"""The levels of the beam search that reduces a matrix, where any two qubits are coupled.

A state holds the matrix's rows, its columns and, for a square one, the columns and rows of its
inverse: its *parts*. It costs a price for each line's weight. A move adds one line to another or
clears an entry, and is one CNOT.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mod2vqls.gf2.bits import ONE
from mod2vqls.gf2.draws import STRIDE, draw_below, mixed
from mod2vqls.gf2.simd import popcount, trailing_zeros
from mod2vqls.support.jit import called, in_place, inlined
from mod2vqls.support.types import Bits, Indices, Words

Scores = NDArray[np.float32]

SQUARE, BLOCK, STATE, EXACT = range(4)
"""The goals: a permutation; the identity above zeros; for the P of a standard form, zero; the
identity. The parts of EXACT are held with their diagonals flipped."""
ROWS, COLUMNS, CLEAR, WAIT = range(4)
"""The kinds of move. WAIT does nothing, and lets a state sit out the rest of a layer."""
_REAL_GAIN = 1e-3
"""A change of cost below this is rounding."""


class Rules(NamedTuple):
    goal: int
    layered: bool
    """Whether a qubit may have only one gate until `busy` is cleared."""
    counts: Indices
    """Of rows, and of columns."""
    prices: Scores
    """[row or column, weight]."""


class States(NamedTuple):
    lines: Words
    """[state, part, word, line]."""
    labels: Indices
    """[state, row or column, line]: the line's qubit."""
    busy: Bits
    """[state, label]."""
    costs: Scores
    ones: Indices


class Offers(NamedTuple):
    scores: Scores
    moves: Indices
    """Each is (state, kind, i, j)."""
    changes: Scores
    """Scratch, [part, i, j]: what adding line i to line j does to the cost."""
    steps: Scores
    weights: Indices
    """These two are scratch for one line each."""


@in_place
def offer(
    states: States, rules: Rules, offers: Offers, first: int, last: int, used: int, bar: float
) -> tuple[int, int]:
    """List the moves of states `first` to `last` that score under the bar, while there is room.

    Returns the next state, and the number of offers.
    """
    size, changes = states.lines.shape[3], offers.changes
    for s in range(first, last):
        if used + 3 * size * size + 1 > len(offers.scores):
            return s, used
        lines, cost, busy = states.lines[s], states.costs[s], states.busy[s]
        for part in range(len(lines)):
            _weigh_additions(lines, part, rules, offers)
        most = np.float32(min(bar - cost, -_REAL_GAIN if rules.layered else np.inf))
        for kind in range(3 if rules.goal == STATE else 2):
            givers, takers = kind % 2, min(kind, 1)
            for i in range(rules.counts[givers]):
                weight = _weight(lines[givers], i)
                if not (weight or rules.goal == EXACT) or busy[states.labels[s, givers, i]]:
                    continue
                row, count = changes[kind, i], rules.counts[takers]
                if kind == CLEAR:
                    _weigh_clearing(lines, i, weight, rules, row)
                elif len(lines) > 2:
                    for j in range(count):
                        row[j] += changes[kind + 2, j, i]
                for j in range(count):
                    if row[j] >= most or (i == j and kind != CLEAR):
                        continue
                    # An input of the block must end where it began.
                    pinned = rules.goal == BLOCK and j < rules.counts[1] and _has(lines[kind], i, j)
                    if not (pinned or busy[states.labels[s, takers, j]]):
                        used = _list(offers, used, cost + row[j], s, kind, i, j)
        if rules.layered and cost < bar:
            used = _list(offers, used, cost, s, int(np.int64(WAIT)), s, s)
    return last, used


@inlined
def _list(offers: Offers, used: int, score: float, s: int, kind: int, i: int, j: int) -> int:
    move = offers.moves[used]
    offers.scores[used], move[0], move[1], move[2], move[3] = score, s, kind, i, j
    return used + 1


@inlined
def _weigh_additions(lines: Words, part: int, rules: Rules, offers: Offers) -> None:
    own, across, out = lines[part], lines[part ^ 1], offers.changes[part]
    count, price, cross_price = (
        rules.counts[part % 2],
        rules.prices[part % 2],
        rules.prices[~part % 2],
    )
    steps, weights, exact = offers.steps, offers.weights, rules.goal == EXACT
    for j in range(count):
        steps[j] = price[_weight(own, j)]
    for i in range(count):
        word = _true_word(own, 0, i, exact)
        for j in range(count):
            weights[j] = popcount(word ^ own[0, j])
        for w in range(1, len(own)):
            word = _true_word(own, w, i, exact)
            for j in range(count):
                weights[j] += popcount(word ^ own[w, j])
        row = out[i]
        for j in range(count):
            row[j] = price[np.uint64(weights[j])] - steps[j]
    for c in range(rules.counts[~part % 2]):
        weight = _weight(across, c)
        up = cross_price[weight + 1] - cross_price[weight]
        down = cross_price[max(weight - 1, 0)] - cross_price[weight]
        held, shift = own[c >> 6], np.uint64(c & 63)
        for j in range(count):
            steps[j] = down if held[j] >> shift & ONE else up
        for w in range(len(across)):
            rest = _true_word(across, w, c, exact)
            while rest:
                row = out[64 * w + trailing_zeros(rest)]
                rest &= rest - ONE
                for j in range(count):
                    row[j] += steps[j]


@inlined
def _weigh_clearing(lines: Words, i: int, weight: int, rules: Rules, row: Scores) -> None:
    by_row, by_column = rules.prices[0], rules.prices[1]
    for j in range(rules.counts[1]):
        row[j] = np.inf
        if _has(lines[0], i, j):
            other = _weight(lines[1], j)
            row[j] = by_row[weight - 1] - by_row[weight] + by_column[other - 1] - by_column[other]


@in_place
def advance(old: States, new: States, rules: Rules, moves: Indices, seen: Words) -> int:
    """Carry out the moves in turn, until `new` is full. Returns how many states that made.

    A state that was seen before is dropped. The moves that are kept go to the front, rewritten as
    (state, kind, control's label, target's label).
    """
    count = int(np.int64(0))
    for k in range(len(moves)):
        s, kind, i, j = moves[k, 0], moves[k, 1], moves[k, 2], moves[k, 3]
        lines, labels, control, target = new.lines[count], new.labels[count], s, s
        _copy(old, s, new, count)
        if kind == CLEAR:
            _flip(lines[0], i, j)
            _flip(lines[1], j, i)
            control, target = labels[1, j], labels[0, i]
        elif kind != WAIT:
            _add(lines[kind], lines[1 - kind], i, j, rules.goal == EXACT)
            if len(lines) > 2:
                _add(lines[2 + kind], lines[3 - kind], j, i, rules.goal == EXACT)
            control, target = labels[kind, j if kind else i], labels[kind, i if kind else j]
        if rules.layered and kind != WAIT:
            new.busy[count, control] = new.busy[count, target] = 1
        key = _settle(new, count, rules)
        if seen[key & np.uint64(len(seen) - 1)] != key or not new.ones[count]:
            seen[key & np.uint64(len(seen) - 1)] = key
            moves[count, 0], moves[count, 1] = s, kind
            moves[count, 2], moves[count, 3] = control, target
            count += 1
            if count == len(new.costs):
                break
    return count


@in_place
def scatter(states: States, rules: Rules, count: int, pivots: int, counter: Words) -> None:
    """Make so many starts from the first state, each so many random pivots from the last."""
    for s in range(count):
        _copy(states, max(s - 1, 0), states, s)
        for _ in range(pivots if s else 0):
            i, j = draw_below(counter, rules.counts[0]), draw_below(counter, rules.counts[1])
            if _has(states.lines[s, 0], i, j):
                _pivot(states.lines[s], states.labels[s], i, j)
        _settle(states, s, rules)


@inlined
def _copy(old: States, s: int, new: States, to: int) -> None:
    _, parts, words, size = old.lines.shape
    for part in range(parts):
        for w in range(words):
            source, copy = old.lines[s, part, w], new.lines[to, part, w]
            for i in range(size):
                copy[i] = source[i]
    for i in range(size):
        new.labels[to, 0, i], new.labels[to, 1, i] = old.labels[s, 0, i], old.labels[s, 1, i]
    for label in range(old.busy.shape[1]):
        new.busy[to, label] = old.busy[s, label]


@called
def _settle(states: States, s: int, rules: Rules) -> np.uint64:
    """Pivot while that gains, and set the cost. Returns a hash.

    It sees only the weights of the columns that each row meets. So states that differ by an order
    of the lines, or by a symmetry of a code, count as one, and the beam stays varied.
    """
    lines, cost, ones, key = states.lines[s], 0.0, 0, np.uint64(0)
    while rules.goal == STATE and _pivot_if_it_gains(lines, states.labels[s], rules):
        pass
    for part in range(len(lines)):
        for i in range(rules.counts[part % 2]):
            cost += rules.prices[part % 2, _weight(lines[part], i)]
    for i in range(rules.counts[0]):
        placed = rules.goal == EXACT or (rules.goal == BLOCK and i < rules.counts[1])
        mark = np.uint64(i + 1 if placed else 0)
        for w in range(lines.shape[1]):
            rest = lines[0, w, i]
            if rules.goal == EXACT:
                mark = mixed((mark + STRIDE) ^ rest)
            while rest and rules.goal != EXACT:
                j = 64 * w + trailing_zeros(rest)
                mark += mixed(STRIDE * np.uint64(_weight(lines[1], j)))
                rest &= rest - ONE
        key += mixed(mark)
        ones += _weight(lines[0], i)
    states.costs[s], states.ones[s] = cost, ones
    return key


@inlined
def _pivot_if_it_gains(lines: Words, labels: Indices, rules: Rules) -> bool:
    """Another standard form of the same state costs no gate."""
    least, row, column = -_REAL_GAIN, -1, -1
    for i in range(rules.counts[0]):
        for w in range(lines.shape[1]):
            rest = lines[0, w, i]
            while rest:
                j = 64 * w + trailing_zeros(rest)
                rest &= rest - ONE
                change = _weigh_pivot(lines[0], lines[1], i, j, rules.prices[0])
                change += _weigh_pivot(lines[1], lines[0], j, i, rules.prices[1])
                if change < least:
                    least, row, column = change, i, j
    if row >= 0:
        _pivot(lines, labels, row, column)
    return row >= 0


@inlined
def _weigh_pivot(own: Words, across: Words, i: int, j: int, price: Scores) -> float:
    change = 0.0
    for w in range(len(across)):
        rest = across[w, j]
        while rest:
            r, weight = 64 * w + trailing_zeros(rest), 1
            rest &= rest - ONE
            for v in range(len(own)):
                weight += popcount(own[v, r] ^ own[v, i])
            change += price[weight] - price[_weight(own, r)] if r != i else 0.0
    return change


@inlined
def _pivot(lines: Words, labels: Indices, i: int, j: int) -> None:
    _flip(lines[0], i, j)
    for r in range(lines.shape[2]):
        if r != i and _has(lines[1], j, r):
            _add(lines[0], lines[1], i, r, False)
    _flip(lines[0], i, j)
    labels[0, i], labels[1, j] = labels[1, j], labels[0, i]


@inlined
def _add(own: Words, across: Words, i: int, j: int, exact: bool) -> None:
    for w in range(len(own)):
        rest = _true_word(own, w, i, exact)
        own[w, j] ^= rest
        while rest:
            _flip(across, 64 * w + trailing_zeros(rest), j)
            rest &= rest - ONE


@inlined
def _true_word(lines: Words, w: int, i: int, exact: bool) -> np.uint64:
    return np.uint64(lines[w, i] ^ np.uint64(exact and w == i >> 6) << np.uint64(i & 63))


@inlined
def _weight(lines: Words, i: int) -> int:
    weight = popcount(lines[0, i])
    for w in range(1, len(lines)):
        weight += popcount(lines[w, i])
    return int(weight)


@inlined
def _has(lines: Words, i: int, j: int) -> bool:
    return bool(lines[j >> 6, i] >> np.uint64(j & 63) & ONE)


@inlined
def _flip(lines: Words, i: int, j: int) -> None:
    lines[j >> 6, i] ^= ONE << np.uint64(j & 63)
