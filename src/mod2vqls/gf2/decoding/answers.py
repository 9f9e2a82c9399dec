"""From the nodes that were chosen to the caller's columns, checked against the caller's matrix."""

from typing import Any, NamedTuple

import numpy as np

from mod2vqls.gf2.bits import ONE, word_count
from mod2vqls.gf2.decoding.batch import Batch
from mod2vqls.gf2.decoding.graph import Priors
from mod2vqls.gf2.matrix import Sparse
from mod2vqls.gf2.simd import trailing_zeros
from mod2vqls.support.jit import in_place
from mod2vqls.support.types import Bits, Floats, Indices, Words


class Answers(NamedTuple):
    """A row or an entry for each shot. `x` has no columns if it is not wanted."""

    x: Bits
    solved: Any
    weights: Floats
    observables: Bits


def check_answers(
    by_column: Sparse,
    observables: Sparse,
    syndromes: Words,
    weights: Floats,
    priors: Priors,
    batch: Batch,
    out: Answers,
) -> None:
    """Fill the zeroed `out`. Both matrices have a row for each of the caller's columns."""
    out.solved[:] = batch.solved
    scratch = (
        np.empty(word_count(by_column.rows), np.uint64),
        np.empty(syndromes.shape[1], np.uint64),
    )
    matrices = *by_column.arrays(), *observables.arrays()
    if not _check(*matrices, syndromes, weights, priors, batch.answers, out, *scratch):
        raise RuntimeError("a decoded answer failed its check")


@in_place
def _check(
    starts: Indices,
    rows: Indices,
    observable_starts: Indices,
    observable_rows: Indices,
    syndromes: Words,
    weights: Floats,
    priors: Priors,
    nodes: Words,
    out: Answers,
    x: Words,
    residue: Words,
) -> bool:
    for shot in range(len(nodes)):
        own, total = shot if len(weights) > 1 else 0, 0.0
        out.weights[shot] = np.inf
        if not out.solved[shot]:
            continue
        for w in range(len(x)):
            x[w] = priors.flipped[own, w]
        for w in range(len(residue)):
            residue[w] = syndromes[shot, w]
        for w in range(nodes.shape[1]):
            word = nodes[shot, w]
            while word:
                j = priors.columns[own, 64 * w + trailing_zeros(word)]
                if abs(weights[own, j]) == np.inf:
                    return False
                x[j >> 6] ^= ONE << np.uint64(j & 63)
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
                    residue[rows[at] >> 6] ^= ONE << np.uint64(rows[at] & 63)
                for at in range(observable_starts[column], observable_starts[column + 1]):
                    out.observables[shot, observable_rows[at]] ^= 1
        for w in range(len(residue)):
            if residue[w]:
                return False
        out.weights[shot] = total
    return True
