"""Light vectors of a sparse matrix, by the decoder's belief propagation."""

import math
from functools import partial
from itertools import cycle, islice

import numpy as np

from mod2vqls.decoding import LANES, Courses
from mod2vqls.gf2.bits import pack, unpack
from mod2vqls.gf2.information.form import solutions_of
from mod2vqls.gf2.information.stern import Walk
from mod2vqls.gf2.matrix import Dense, Matrix, Sparse
from mod2vqls.search.engine import costs
from mod2vqls.search.engine.bounds import Keeper
from mod2vqls.search.engine.means import Means
from mod2vqls.search.engine.turns import Steps
from mod2vqls.search.finders.sets import FIRST_STEP, LONGEST_STEP
from mod2vqls.support.types import Bits, Floats, Indices

_COURSES = 1 << 15
"""To draw from. Two lanes then seldom run the same legs."""
_FIRST_LEGS, _LEAST_LEGS, _SHARED_FROM = 2, 3, 5
"""Of a step. They double, and from so many on they are worth a thread."""
_ITERATIONS_A_LEG = 10
"""Most end long before their limit."""
_STEPS_A_TAG = 3
"""Its graph is built anew, and one tag may have no light word."""
_JITTER, _SHUFFLE = 0.1, 1.5
"""Break ties: of a column's weight, and of the checks that it shares with a word."""
_NEAR = 1.5
"""A word within this factor of the lightest may be a light one plus stabilisers."""


def beliefs(matrix: Sparse, b: Bits, weights: Floats, keeper: Keeper, means: Means) -> Steps:
    """The decoder on one syndrome, with all its answers spliced together."""
    decoder, each, legs = Courses(matrix, means.new_seed()), costs.iteration(matrix), _FIRST_LEGS
    decoder.weigh(weights[None])
    syndromes = np.tile(pack(b), (LANES, 1))
    while True:
        streams = means.streams if legs >= _SHARED_FROM else 1
        courses = [*means.rng.integers(_COURSES, size=(streams, LANES))]
        outcomes = means.threads.each(partial(decoder.solve, syndromes, legs=legs), courses)
        keeper.offer(decoder.splice([found for found, _ in outcomes]))
        yield each * sum(iterations for _, iterations in outcomes)
        legs = int(np.clip(LONGEST_STEP / each / _ITERATIONS_A_LEG, _LEAST_LEGS, 2 * legs))


def tagged_beliefs(checks: Sparse, tags: Matrix, keeper: Keeper, means: Means) -> Steps:
    """Words of a code: the decoder is given one more check, a tag, which alone is violated."""
    by_column, b = checks.transposed(), (np.arange(checks.rows + 1) == checks.rows).view(np.uint8)
    for tag in cycle(means.rng.permutation(tags.rows).tolist()):
        matrix = by_column.with_column(unpack(tags.packed_row(tag), checks.cols)).transposed()
        for effort in islice(beliefs(matrix, b, np.ones(checks.cols), keeper, means), _STEPS_A_TAG):
            yield effort + costs.decoder(checks)


def guided_sets(checks: Sparse, tags: Matrix | None, keeper: Keeper, means: Means) -> Steps:
    """Words of a code: each lane requires one column and decodes that column's checks. That seldom
    solves them, but its beliefs choose an information set that avoids the light words nearby.
    A word that comes close is searched around, for as long as that makes it lighter.
    """
    rows, cols, rng, by_column = checks.rows, checks.cols, means.rng, checks.transposed()
    decoder, dense = Courses(checks, means.new_seed()), Dense(checks.packed(), cols)
    while True:
        anchors, weights = rng.integers(cols, size=LANES), 1 + _JITTER * rng.random((LANES, cols))
        weights[np.arange(LANES), anchors] = cols
        decoder.weigh(weights)
        courses = rng.integers(_COURSES, size=LANES)
        orders, iterations = decoder.orders(by_column.take(anchors).packed(), courses)
        waiting, effort = (
            [(order, math.inf) for order in orders],
            iterations * costs.iteration(checks),
        )
        while waiting:
            order, to_beat = waiting.pop()
            if form := solutions_of(dense, np.zeros(rows, np.uint8), order):
                form = form if tags is None else form.tagged(tags)
                walk = Walk(form, np.ones(cols), means.new_seed(), nonzero=True)
                found, spent = walk.advance(min(_NEAR * keeper.limit, to_beat - 1), FIRST_STEP)
                effort += spent
                if found is not None:
                    keeper.offer(found)
                    waiting.append((_around(found, by_column, rng), float(found.sum())))
            yield effort + costs.GUIDED_SET + costs.form(rows, cols)
            effort = 0.0


def _around(word: Bits, by_column: Sparse, rng: np.random.Generator) -> Indices:
    """Its columns, and then those that share most checks with them."""
    matrix = by_column.as_scipy()
    shared = matrix @ (word.astype(np.int64) @ matrix > 0).astype(np.int64)
    return np.lexsort((-shared - _SHUFFLE * rng.random(len(word)), word == 0))
