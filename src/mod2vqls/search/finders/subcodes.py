"""The words that a group of symmetries leaves as they are form a much shorter code, with a column
for each orbit. Half of the effort goes to new groups, and half to the best so far.
"""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import count

import numpy as np

from mod2vqls.gf2.bits import word_count
from mod2vqls.gf2.information.form import Form, solutions_of
from mod2vqls.gf2.matrix import Dense, Matrix, Sparse
from mod2vqls.search.engine import costs
from mod2vqls.search.engine.bounds import Keeper
from mod2vqls.search.engine.means import Means
from mod2vqls.search.engine.turns import Player, Steps, take_turns
from mod2vqls.search.finders.portfolio import Way, portfolio
from mod2vqls.search.finders.sets import information_sets
from mod2vqls.search.symmetry import orbits, random_element
from mod2vqls.support.types import Indices

_MOST_SUBCODES, _LEAST_SHARE = 200, 1e-3
"""That are kept. All the heavy ones together then get little."""
_FIRST_LOOK = 6e5
"""The effort by which a new one is judged: about what making it took."""
_EFFORT_A_ROOT = 100
"""Times the root of a subcode's words: by then information sets have met its lightest."""
_GENERATORS = 0.1, 0.6, 0.3
"""The chances of 0, 1 and 2. More would mostly generate the whole group."""
_SHORTENED = 0.3
"""The chance that half of the whole group's orbits are held at 0 too."""


def fixed_subcodes(
    checks: Sparse,
    tags: Matrix | None,
    symmetries: Callable[[], list[Indices]],
    keeper: Keeper,
    means: Means,
) -> Steps:
    if not (known := symmetries()):
        return
    rows = Dense(checks.transposed().packed(), checks.rows)
    marks = None if tags is None else Dense(tags.transposed().packed(), tags.rows)
    ways, seen = list[Way](), set[int]()

    def explore() -> Steps:
        repeats = 0
        for labels in _random_groups(known, checks.cols, means.rng):
            repeats = repeats + 1 if (key := hash(tuple(labels.tolist()))) in seen else 0
            seen.add(key)
            exploring.spent += repeats * costs.RANDOM_GROUP  # The new groups are running out.
            yield costs.RANDOM_GROUP + (0 if repeats else first_look(_by_orbit(labels)))

    def first_look(by_orbit: Sparse) -> float:
        effort = costs.SUBCODE + costs.form(by_orbit.rows, checks.rows)
        if not 0 < by_orbit.rows < checks.cols or not (form := _form(by_orbit, rows, marks, means)):
            return effort
        way = Way(partial(_search, form, by_orbit, means=means), keeper)
        for _ in take_turns([way]):
            if way.spent >= _FIRST_LOOK:
                ways[:] = sorted([*ways, way], key=lambda way: way.weight)[:_MOST_SUBCODES]
                break
        return effort + way.spent

    exploring = Player(explore())
    deepening = Player(effort for _ in count() for effort in portfolio(ways, _LEAST_SHARE))
    for _, effort in take_turns([exploring, deepening], lambda p: p is exploring or bool(ways)):
        yield effort


def _search(form: Form, by_orbit: Sparse, keeper: Keeper, means: Means) -> Steps:
    sizes, lift = by_orbit.row_weights.astype(np.float64), by_orbit.transposed().image
    left = _EFFORT_A_ROOT * 2.0 ** min(len(form.free) / 2, 100)
    for effort in information_sets(form, sizes, keeper, means, lift=lift, nonzero=True):
        yield effort
        if (left := left - effort) < 0:
            return


def _random_groups(known: list[Indices], cols: int, rng: np.random.Generator) -> Iterator[Indices]:
    """The orbits of small groups, with -1 on columns that stay 0."""
    whole = orbits(known, cols)
    while True:
        generators = rng.choice(len(_GENERATORS), p=_GENERATORS)
        labels = orbits([random_element(known, rng) for _ in range(generators)], cols)
        if not generators or rng.random() < _SHORTENED:
            labels[(rng.random(cols) < 0.5)[whole]] = -1
        yield labels


def _by_orbit(labels: Indices) -> Sparse:
    kept = np.flatnonzero(labels >= 0)
    _, columns, sizes = np.unique(labels[kept], return_inverse=True, return_counts=True)
    return Sparse(
        np.append(0, sizes.cumsum()), kept[np.argsort(columns, kind="stable")], len(labels)
    )


def _form(by_orbit: Sparse, checks: Dense, tags: Dense | None, means: Means) -> Form | None:
    """Of the words that are constant on the orbits, if any is wanted. The matrices go by column."""
    folded = Dense(by_orbit.times(checks.words), checks.cols).transposed()
    form = solutions_of(folded, np.zeros(folded.rows, np.uint8), means.rng.permutation(folded.cols))
    if form is None or not len(form.free):
        return None
    if tags is None:
        return form
    form = form.tagged(Dense(by_orbit.times(tags.words), tags.cols).transposed())
    return form if form.rows[:, word_count(len(form.bound)) :].any() else None
