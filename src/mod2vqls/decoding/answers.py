"""From the kinds that were chosen to the caller's columns, checked against the caller's matrix."""

from typing import NamedTuple

import numpy as np

from mod2vqls.decoding.model.kinds import Prices
from mod2vqls.gf2.bits import ONE, toggle, word_count
from mod2vqls.gf2.matrix import Sparse
from mod2vqls.gf2.simd import trailing_zeros
from mod2vqls.support.jit import in_place
from mod2vqls.support.types import Bits, Flags, Floats, Indices, Words


class Choices(NamedTuple):
    """The best that is known for each shot, on the kinds."""

    kinds: Words
    """Packed."""
    weights: Floats
    """Infinite where there is no solution yet."""
    labels: Words
    gaps: Floats


def no_choices(shots: int, kinds: int) -> Choices:
    weights, gaps = np.full((2, shots), np.inf)
    packed = np.zeros((shots, word_count(kinds)), np.uint64)
    return Choices(packed, weights, np.zeros(shots, np.uint64), gaps)


@in_place
def offer(out: Choices, shot: int, weight: float, label: np.uint64, gap: float) -> bool:
    """Set an answer, with a gap of its own, beside the shot's best. Returns whether it takes its
    place, and then the caller writes its kinds.
    """
    lead = out.weights[shot] - weight
    nearest = min(out.gaps[shot] + max(lead, 0.0), gap - min(lead, 0.0))
    out.gaps[shot] = nearest if label == out.labels[shot] else min(nearest, abs(lead))
    if lead > 0:
        out.weights[shot], out.labels[shot] = weight, label
    return bool(lead > 0)


class Answers(NamedTuple):
    """A row or an entry for each shot. `x` has no columns if it is not wanted."""

    x: Bits
    solved: Flags
    weights: Floats
    observables: Bits
    gaps: Floats


def check_answers(
    by_column: Sparse,
    observables: Sparse,
    syndromes: Words,
    weights: Floats,
    prices: Prices,
    choices: Choices,
    out: Answers,
) -> None:
    """Fill the zeroed `out`. Both matrices have a row for each of the caller's columns."""
    out.solved[:], out.gaps[:] = choices.weights < np.inf, choices.gaps
    scratch = (
        np.empty(word_count(by_column.rows), np.uint64),
        np.empty(syndromes.shape[1], np.uint64),
    )
    matrices = *by_column.arrays(), *observables.arrays()
    if not _check(*matrices, syndromes, weights, prices, choices.kinds, out, *scratch):
        raise RuntimeError("a decoded answer failed its check")


@in_place
def _check(
    starts: Indices,
    rows: Indices,
    observable_starts: Indices,
    observable_rows: Indices,
    syndromes: Words,
    weights: Floats,
    prices: Prices,
    kinds: Words,
    out: Answers,
    x: Words,
    residue: Words,
) -> bool:
    for shot in range(len(kinds)):
        own, total = shot if len(weights) > 1 else 0, 0.0
        out.weights[shot] = np.inf
        if not out.solved[shot]:
            continue
        for w in range(len(x)):
            x[w] = prices.flipped[own, w]
        for w in range(len(residue)):
            residue[w] = syndromes[shot, w]
        for w in range(kinds.shape[1]):
            word = kinds[shot, w]
            while word:
                j = prices.columns[own, 64 * w + trailing_zeros(word)]
                if abs(weights[own, j]) == np.inf:
                    return False
                toggle(x, j)
                word &= word - ONE
        for w in range(len(x)):
            word = x[w]
            while word:
                column = 64 * w + trailing_zeros(word)
                word &= word - ONE
                total += weights[own, column] if weights[own, column] > -np.inf else 0
                if out.x.shape[1]:
                    out.x[shot, column] = 1
                for at in range(starts[column], starts[column + 1]):
                    toggle(residue, rows[at])
                for at in range(observable_starts[column], observable_starts[column + 1]):
                    out.observables[shot, observable_rows[at]] ^= 1
        for w in range(len(residue)):
            if residue[w]:
                return False
        out.weights[shot] = total
    return True
