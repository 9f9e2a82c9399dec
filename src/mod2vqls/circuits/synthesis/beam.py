"""A beam search for the additions that reduce a matrix, where any two qubits are coupled.

The cost is that of de Brugiere, Baboulin, Valiron, Martiel and Allouche (ACM TQC 2021) and of
Webster, Koutsioumpas and Browne's CliffordOpt: the logarithms of the lines' weights.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from mod2vqls.circuits.synthesis import moves
from mod2vqls.circuits.synthesis.moves import (
    BLOCK,
    COLUMNS,
    EXACT,
    SQUARE,
    STATE,
    WAIT,
    Offers,
    States,
)
from mod2vqls.circuits.synthesis.plain import inverse_of
from mod2vqls.circuits.synthesis.route import Route
from mod2vqls.gf2.bits import pack, unpack, word_count
from mod2vqls.support.types import Bits, Indices

_SPARE_OFFERS = 6
"""So many offers are kept for each place in the beam, as most lead to a state twice."""
_PATIENCE = 12
"""Levels without a new low after which the beam is lost: enough to climb over a few swaps."""
_MOST_STARTS = 300
"""The standard forms that a state's beam starts from. Its pivots reach others on the way."""
_SHIFTS = {SQUARE: (0, 0), BLOCK: (2, 0), STATE: (1, 1), EXACT: (0.5, 0.5)}
"""What is added to a row's and a column's weight: a line that must vanish needs a finite price."""


class Style(NamedTuple):
    """How one search goes."""

    width: int
    power: float = 0.0
    """A weight w costs w^power / power, and at 0 its logarithm. A high one evens the lines out."""
    layered: bool = False
    """Whether to fill one layer of gates at a time, for depth."""


def level_work(goal: int, X: Bits) -> int:
    """About the nanoseconds that one state takes at one level."""
    (rows, cols), words = X.shape, word_count(max(X.shape))
    pairs = (rows * rows + cols * cols) * (1 if goal == BLOCK else 2)
    return int(500 + pairs * (1 + words) + int(X.sum()) * (rows + cols) // 8)


def reduce(
    goal: int,
    X: Bits,
    style: Style,
    most: int,
    rng: np.random.Generator,
    tick: Callable[[float], None],
) -> Route | None:
    """None if the beam is lost, or needs more than `most` levels.

    For a matrix, the inputs start on the first qubits, and X's rows are left at the ends.
    STATE: X is the P of a standard form, whose rows are the qubits after its columns'. The starts
    are the qubits to put in |+>.
    """
    rules, states, count = _start(goal, X, style, rng)
    trail: list[Indices] = []
    finished = 0 if goal in (STATE, EXACT) else X.shape[1]
    for level, kept in _levels(rules, states, count, style.width, most):
        tick(len(trail) / (most + 1))
        trail.append(kept)
        if len(done := np.flatnonzero(level.ones[: len(kept)] == finished)):
            return _route(goal, X.shape, level, int(done[0]), trail[1:])
    return None


def light_form(P: Bits, starts: int, rng: np.random.Generator) -> tuple[Bits, Indices]:
    """A standard form of the same state with few ones, and its columns' and then rows' qubits."""
    (rows, cols), (_, states, count) = P.shape, _start(STATE, P, Style(starts, 1.0), rng)
    best = int(states.ones[:count].argmin())
    form = unpack(states.lines[best, 0, :, :rows].T, cols)
    return form, np.append(states.labels[best, 1, :cols], states.labels[best, 0, :rows])


def _blank(width: int, parts: int, shape: tuple[int, ...]) -> States:
    size = max(shape)
    return States(
        np.zeros((width, parts, word_count(size), size), np.uint64),
        np.zeros((width, 2, size), np.int64),
        np.zeros((width, sum(shape)), np.uint8),
        np.zeros(width, np.float32),
        np.zeros(width, np.int64),
    )


def _start(
    goal: int, X: Bits, style: Style, rng: np.random.Generator
) -> tuple[moves.Rules, States, int]:
    """The lines are shuffled, so that each search breaks its ties in another way."""
    rows, cols = X.shape
    across, down = rng.permutation(cols), rng.permutation(rows)
    if goal in (BLOCK, EXACT):
        down = np.append(across, down[down >= cols])
    X = X[np.ix_(down, across)]
    parts = [X, X.T] if goal in (BLOCK, STATE) else [X, X.T, (Y := inverse_of(X)).T, Y]
    if goal == EXACT:
        parts = [part ^ np.eye(rows, dtype=np.uint8) for part in parts]
    states = _blank(style.width, len(parts), X.shape)
    for lines, part in zip(states.lines[0], parts, strict=True):
        lines[: word_count(part.shape[1]), : len(part)] = pack(np.ascontiguousarray(part)).T
    states.labels[0, 0, :rows], states.labels[0, 1, :cols] = cols + down, across
    weights = np.maximum(np.add.outer(_SHIFTS[goal], np.arange(max(X.shape) + 3)), 0.1)
    prices = weights**style.power / style.power if style.power else np.log(weights)
    rules = moves.Rules(goal, style.layered, np.array(X.shape), prices.astype(np.float32))
    count = min(style.width, _MOST_STARTS) if goal == STATE else 1
    moves.scatter(states, rules, count, 2 * (rows + cols), rng.integers(2**63, size=1, dtype="u8"))
    return rules, states, count


def _levels(
    rules: moves.Rules, states: States, count: int, width: int, most: int
) -> Iterator[tuple[States, Indices]]:
    """Each level's states, and the moves that led to them. The first level has none."""
    _, parts, _, size = states.lines.shape
    spare, keep = _blank(width, parts, tuple(rules.counts)), _SPARE_OFFERS * width + 32
    room = 2 * keep + 3 * size * size + 1
    offers = Offers(
        np.empty(room, np.float32),
        np.empty((room, 4), np.int64),
        np.empty((4, size, size), np.float32),
        np.empty(size, np.float32),
        np.empty(size, np.int64),
    )
    seen = np.zeros(1 << (32 * width).bit_length(), np.uint64)
    yield states, np.zeros((count, 4), np.int64)
    low, low_at = states.costs[:count].min(), 0
    for level in range(most):
        first, used, bar = 0, 0, np.inf
        while first < count:
            first, used = moves.offer(states, rules, offers, first, count, used, bar)
            if used > keep:
                bar = float(np.partition(offers.scores[:used], keep)[keep])
                best = _lowest(offers.scores[:used], bar, keep)
                offers.scores[:keep], offers.moves[:keep] = offers.scores[best], offers.moves[best]
                used = keep
        ranked = offers.moves[np.argsort(offers.scores[:used], kind="stable")]
        if rules.layered:
            seen[:] = 0
        count = moves.advance(states, spare, rules, ranked, seen)
        states, spare = spare, states
        yield states, ranked[:count].astype(np.int32)
        if count and (least := states.costs[:count].min()) < low:
            low, low_at = least, level
        elif not count or level > low_at + _PATIENCE:
            return
        elif rules.layered:
            states.busy[:] = 0


def _lowest(scores: moves.Scores, bar: float, count: int) -> Indices:
    """Ties go to the first, whichever way NumPy partitions on this CPU."""
    return np.append(np.flatnonzero(scores < bar), np.flatnonzero(scores == bar))[:count]


def _route(goal: int, shape: tuple[int, ...], last: States, s: int, trail: list[Indices]) -> Route:
    (rows, cols), lines, labels = shape, last.lines[s, 0], last.labels[s]
    path = []
    for kept in reversed(trail):
        s, kind, control, target = kept[s].tolist()
        path += [(kind, control, target)] * (kind != WAIT)
    if goal == STATE:
        cnots = [(control, target) for _, control, target in path]
        return Route(labels[1, :cols].tolist(), cnots, list(range(rows + cols)))
    # A row that is left with one input is on that input's qubit.
    qubit = list(range(cols)) + list(range(rows))
    for label, words in zip(labels[0, :rows], lines.T[:rows], strict=True):
        if value := int.from_bytes(words.tobytes(), "little"):
            qubit[label] = int(labels[1, value.bit_length() - 1])
    path = [move for move in reversed(path) if move[0] == COLUMNS] + [
        move for move in path if move[0] != COLUMNS
    ]
    return Route(list(range(cols)), [(qubit[c], qubit[t]) for _, c, t in path], qubit[cols:])
