"""Cluster growth for the lightest word of a sparse code. Every column weighs 1, so:

- If no column left in a violated check meets more than c violated checks, then clearing that
  check costs at least 1 / c. A column's mark counts those that it meets.
- A lightest word holds at most half of any *trivial* word, one that has no tag: else their sum
  would be lighter.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mod2vqls.gf2.bits import ONE, word_count
from mod2vqls.gf2.matrix import Sparse
from mod2vqls.gf2.simd import trailing_zeros
from mod2vqls.search.engine import costs
from mod2vqls.search.engine.bounds import Bounds
from mod2vqls.search.engine.means import Means
from mod2vqls.search.engine.prover import StoredProof
from mod2vqls.search.engine.trees import WHOLE, Outcome, Task, Tree
from mod2vqls.search.provers.rising import RisingProof
from mod2vqls.search.provers.walk import (
    BAN,
    PRUNED,
    Entered,
    Lists,
    Trail,
    chosen_at,
    lists_of,
    trail_for,
    walk_by,
    write_found,
)
from mod2vqls.support.digest import digest
from mod2vqls.support.jit import in_place, inlined
from mod2vqls.support.types import Flags, Indices, Words

_WALK = 1
"""Raise it with any change to the order of the walk: stored branches then mean other nodes."""
_WHOLE_COLUMN = 720_720
"""Every c up to 16 divides it."""
_LIST_STEPS = 2
"""A step is one entry of a list, and about a unit of effort. Opening a list takes so many."""
_TRIVIAL_A_COLUMN, _HEAVIEST_TRIVIAL = 40, 6
"""More trivial words, or heavier ones, prune less than they cost."""
_REFINED_FROM = 3e7
"""A pass of this effort is worth a look for symmetries and trivial words."""
_HANDICAP = 5
"""On its cost while another prover is ahead, since its next pass then raises no bound."""


class _Rules(NamedTuple):
    checks: Lists
    """Each column's."""
    members: Lists
    """Each trivial word's columns."""
    trivial: Lists
    """Each column's trivial words."""
    tags: Words
    """A row for each column. With no words in a row, every word is wanted."""
    explored: Flags
    """For each root, whether it is searched or only banned."""
    shares: Indices
    """For each c up to the most checks of a column: 1 / c of `_WHOLE_COLUMN`, rounded down."""
    violated: Words
    """A bit for each check. This and the rest change."""
    counts: Indices
    """For each level, the violated checks before its choice."""
    held: Indices
    """For each trivial word, how many of its columns are chosen."""
    met: Indices
    """Rows that receive the trivial words that it meets, while there is room,"""
    written: Indices
    """and their number."""


class WordClusters(Tree):
    """Looks for a word that has a tag, if there are `tags`, a packed row for each column.

    `orbits` labels the columns that symmetries join; with None it starts from every column. The
    rows of `trivial` are trivial words.
    """

    node_effort, wide = costs.GROWTH_NODE, True

    def __init__(
        self,
        checks: Sparse,
        tags: Words | None,
        orbits: Indices | None,
        trivial: Sparse | None = None,
    ) -> None:
        every = orbits is None
        orbits = np.arange(checks.cols) if orbits is None else orbits
        # A word holds a tagged column, and can be moved to hold the first of that one's orbit.
        tagged = orbits if every or tags is None else orbits[tags.any(axis=1)]
        roots = np.flatnonzero(np.isin(orbits, tagged))
        roots = roots[np.lexsort((orbits[roots], -np.bincount(orbits)[orbits[roots]]))]
        rooted = np.append(checks.indptr, checks.nonzeros + len(roots))
        trivial = trivial or Sparse(np.zeros(1, np.int64), roots[:0], checks.cols)
        self._columns = lists_of(Sparse(rooted, np.append(checks.indices, roots), checks.cols))
        """Each check's, and then the roots as one more list."""
        self._members = lists_of(trivial)
        self._lists = lists_of(checks.transposed()), self._members, lists_of(trivial.transposed())
        self._tags = np.zeros((checks.cols, 0), np.uint64) if tags is None else tags
        self.explored = np.diff(orbits[roots], prepend=-1) != 0
        self._shares = _WHOLE_COLUMN // np.arange(checks.col_weights.max(initial=1) + 1).clip(1)

    def digest(self) -> str:
        return digest(_WALK, *self._columns, *self._members, self.explored)

    def search(self, task: Task, met: Indices | None = None) -> Outcome:
        """Trivial words that it meets go into the rows of `met`."""
        limit = int(min(task.limit, len(self._tags)))
        trail = trail_for(task.branch, self._columns, len(self._tags), limit)
        rules = _Rules(
            *(*self._lists, self._tags, self.explored, self._shares),
            np.zeros(word_count(len(self._columns.starts)), np.uint64),
            np.zeros(len(trail.levels), np.int64),
            np.zeros(len(self._members.starts), np.int64),
            np.empty((0, 0), np.int64) if met is None else met,
            np.zeros(1, np.int64),
        )
        depth, steps = _grow(trail, rules, limit, task.nodes * costs.GROWTH_NODE)
        return trail.outcome(depth, 1 + steps // costs.GROWTH_NODE)


def trivial_words(checks: Sparse, tags: Words, effort: float) -> Sparse:
    """Light ones, by rising weight, for as long as the effort lasts and they are few."""
    cols, nodes = checks.cols, int(effort / costs.GROWTH_NODE)
    words = Sparse(np.zeros(1, np.int64), np.zeros(0, np.int64), cols)
    for weight in range(2, _HEAVIEST_TRIVIAL + 1):
        if nodes <= 0 or (room := (_TRIVIAL_A_COLUMN * cols - words.nonzeros) // weight) <= 0:
            break
        tree, met = WordClusters(checks, tags, None, words), np.full((room, weight), -1)
        nodes -= tree.search(Task(0, WHOLE, (), weight, nodes), met).nodes + checks.nonzeros
        met = met[met[:, -1] >= 0]
        ends = words.nonzeros + weight * np.arange(1, len(met) + 1)
        words = Sparse(np.append(words.indptr, ends), np.append(words.indices, met), cols)
    return words


class GrowthProof(RisingProof):
    name = "growth"
    tree: WordClusters

    def __init__(
        self,
        plain: WordClusters,
        refined: Callable[[], WordClusters],
        checks: Sparse,
        bounds: Bounds,
        means: Means,
    ) -> None:
        """`refined` makes a tree that is slower to set up and faster to search."""
        super().__init__(plain, checks, np.ones(1), bounds, means)
        self._plain, self._refined = plain, refined

    @property
    def _overtaken(self) -> bool:
        return self.state.last_limit < self._bounds.lower - self._bounds.step

    def _next_limit(self) -> float:
        """Behind another prover it goes on with its own passes: only they show what more cost."""
        limit = super()._next_limit()
        return min(limit, self.state.last_limit + self.state.stride) if self._overtaken else limit

    def cost(self) -> float:
        return super().cost() * (_HANDICAP if self._overtaken else 1)

    def work(self) -> float:
        if self.tree is self._plain and super().cost() > _REFINED_FROM:
            self._refine()
        return super().work()

    def _refine(self) -> None:
        self.tree = self._refined()
        spared = float(self.tree.explored.sum() / self._plain.explored.sum())
        self.state.last_nodes = max(1.0, self.state.last_nodes * spared)
        vars(self).pop("_passes", None)

    def stored(self) -> StoredProof | None:
        return None if self.tree is self._plain else super().stored()

    def resume(self, stored: StoredProof) -> None:
        self._refine()
        super().resume(stored)


@inlined
def _enter(
    trail: Trail, rules: _Rules, level: int, j: np.uint32, mark: int, on_path: bool, limit: float
) -> Entered:
    heaviest, left, steps = len(rules.shares) - 1, int(limit) - level - 1, 2 * _LIST_STEPS
    size = np.int64(rules.checks.starts[j + ONE] - rules.checks.starts[j])
    violated = rules.counts[level] + size - 2 * mark
    if not on_path and not (mark >= 0 and violated <= left * heaviest):
        return PRUNED, steps, limit
    if not level and not rules.explored[trail.levels[0].at - trail.levels[0].start]:
        return PRUNED, steps, limit
    if not violated:
        if _has_tag(trail, rules.tags, level + 1):
            write_found(trail, level + 1)
            return PRUNED, steps, level
        if not left and rules.written[0] < len(rules.met):
            for above in range(level + 1):
                rules.met[rules.written[0], above] = chosen_at(trail, above)
            rules.written[0] += 1
        return PRUNED, steps, limit
    steps += 2 * _choose(trail, rules, j, 1)
    room = (violated if on_path else left) * _WHOLE_COLUMN
    check, looked = _branching_check(trail, rules, room - violated * rules.shares[heaviest])
    rules.counts[level + 1] = violated
    if check == PRUNED:
        _leave(trail, rules, j)
    return check, steps + looked, limit


@inlined
def _leave(trail: Trail, rules: _Rules, j: np.uint32) -> None:
    _choose(trail, rules, j, -1)


@inlined
def _choose(trail: Trail, rules: _Rules, j: np.uint32, sign: int) -> int:
    """Put a column in, or with a `sign` of -1 take it out. Returns the steps."""
    (starts, columns), (word_starts, members), steps = trail.columns, rules.members, 0
    for entry in range(rules.checks.starts[j], rules.checks.starts[j + ONE]):
        check = np.uint64(rules.checks.entries[entry])
        word, bit = check >> np.uint64(6), check & np.uint64(63)
        rules.violated[word] ^= ONE << bit
        change = 2 * np.int64(rules.violated[word] >> bit & ONE) - 1
        for at in range(starts[check], starts[check + ONE]):
            trail.marks[columns[at]] += change
        steps += _LIST_STEPS + int(np.int64(starts[check + ONE] - starts[check]))
    for entry in range(rules.trivial.starts[j], rules.trivial.starts[j + ONE]):
        k = np.uint64(rules.trivial.entries[entry])
        rules.held[k] += sign
        if rules.held[k] + (sign < 0) == np.int64(word_starts[k + ONE] - word_starts[k]) >> 1:
            for at in range(word_starts[k], word_starts[k + ONE]):
                trail.marks[members[at]] -= sign * BAN
            steps += 2 * _LIST_STEPS
        steps += _LIST_STEPS
    return steps


@inlined
def _branching_check(trail: Trail, rules: _Rules, slack: int) -> tuple[int, int]:
    """The violated check that is hardest to clear, or `PRUNED` if all of them cost more than
    `slack` above the least share each; and the steps.
    """
    (starts, columns), shares = trail.columns, rules.shares
    chosen, best, steps = PRUNED, BAN, len(rules.violated)
    for w in range(len(rules.violated)):
        word = rules.violated[w]
        while word:
            check = np.uint64(64 * w + trailing_zeros(word))
            most = total = 0
            for at in range(starts[check], starts[check + ONE]):
                meets = max(trail.marks[columns[at]], 0)
                most, total = max(most, meets), total + meets
            steps += 2 * _LIST_STEPS + int(np.int64(starts[check + ONE] - starts[check]))
            slack -= shares[np.uint64(most)] - shares[len(shares) - 1]
            if slack < 0 or not most:
                return PRUNED, steps
            if total < best:
                chosen, best = int(np.int64(check)), total
            word &= word - ONE
    return chosen, steps


@inlined
def _has_tag(trail: Trail, tags: Words, depth: int) -> bool:
    for w in range(tags.shape[1]):
        total = np.uint64(0)
        for level in range(depth):
            total ^= tags[chosen_at(trail, level), w]
        if total:
            return True
    return not tags.shape[1]


_walk = walk_by(_enter, _leave)


@in_place
def _grow(trail: Trail, rules: _Rules, limit: int, budget: int) -> tuple[int, int]:
    return _walk(trail, rules, len(trail.columns.starts) - 2, limit, budget)
