"""Exhaustive search for the lightest word of a sparse code, by growing connected clusters.

It walks as `clusters` does, and prunes in two more ways, since every column weighs 1:

- If no column left in a violated check meets more than c violated checks, then clearing that
  check costs at least 1 / c.
- A lightest word holds at most half of any *trivial* word, one that has no tag: else their sum
  would be lighter.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mod2vqls.gf2.bits import ONE, word_count
from mod2vqls.gf2.light.trees import WHOLE, Branch, Outcome, Task
from mod2vqls.gf2.matrix import Sparse
from mod2vqls.gf2.simd import trailing_zeros
from mod2vqls.support.digest import digest
from mod2vqls.support.jit import in_place, inlined
from mod2vqls.support.types import Bits, Indices, Words

_WALK = 1
"""Raise it with any change to the order of the walk: stored branches then mean other nodes."""
_WHOLE_COLUMN = 720_720
_BAN = 1 << 32
_STEPS_A_NODE = 16
_TRIVIAL_A_COLUMN = 40
_HEAVIEST_TRIVIAL = 6
"""Heavier ones prune less than they cost."""
_PRUNED = -1

_LEVEL = np.dtype(
    [
        ("start", np.uint64),  # Where the columns of the check that it branches on start,
        ("at", np.uint64),  # the one that is chosen,
        ("stop", np.uint64),  # and where they end.
        ("violated", np.int64),  # How many checks are violated before its choice.
    ]
)


class _Lists(NamedTuple):
    starts: Words
    entries: NDArray[np.uint32]


class _Graph(NamedTuple):
    columns: _Lists
    """Each check's, and then the roots as one more list."""
    checks: _Lists
    """Each column's."""
    members: _Lists
    """Each trivial word's columns."""
    trivial: _Lists
    """Each column's trivial words."""
    tags: Words
    """A row for each column. With no words in a row, every word is wanted."""
    explored: NDArray[np.bool_]
    """For each root, whether it is searched or only banned."""
    shares: Indices
    """For each c up to the most checks of a column: 1 / c of `_WHOLE_COLUMN`, rounded down."""


class _State(NamedTuple):
    violated: Words
    """A bit for each check."""
    meets: Indices
    """For each column, its violated checks, less `_BAN` for each reason that it has to stay out."""
    held: Indices
    """For each trivial word, how many of its columns are chosen."""
    levels: NDArray[np.void]
    found: Bits
    """The lightest wanted word so far."""
    met: Indices
    """Rows that receive the trivial words that it meets, in their order, while there is room."""


def _lists(matrix: Sparse) -> _Lists:
    return _Lists(matrix.indptr.astype(np.uint64), matrix.indices.astype(np.uint32))


class Growth:
    """Looks for a word that has a tag, if there are `tags`, a packed row for each column.

    `orbits` labels the columns that symmetries join; with None it starts from every column. The
    rows of `trivial` are trivial words.
    """

    first_bound = 0.0
    node_effort = float(_STEPS_A_NODE)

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
        self._graph = _Graph(
            _lists(Sparse(rooted, np.append(checks.indices, roots), checks.cols)),
            _lists(checks.transposed()),
            _lists(trivial),
            _lists(trivial.transposed()),
            np.zeros((checks.cols, 0), np.uint64) if tags is None else tags,
            np.diff(orbits[roots], prepend=-1) != 0,
            _WHOLE_COLUMN // np.arange(checks.col_weights.max(initial=1) + 1).clip(1),
        )

    @property
    def starts(self) -> int:
        """How many roots it searches."""
        return int(self._graph.explored.sum())

    def digest(self) -> str:
        return digest(_WALK, *self._graph.columns, *self._graph.members, self._graph.explored)

    def search(self, task: Task) -> Outcome:
        return self.walk(task, np.empty((0, 0), np.int64))

    def walk(self, task: Task, met: Indices) -> Outcome:
        """As `search`. Trivial words that it meets go into the rows of `met`."""
        graph, (path, fixed) = self._graph, task.branch
        cols, limit = len(graph.tags), int(min(task.limit, len(graph.tags)))
        state = _State(
            np.zeros(word_count(len(graph.columns.starts)), np.uint64),
            np.zeros(cols, np.int64),
            np.zeros(len(graph.members.starts), np.int64),
            np.zeros(max(limit, len(path)) + 2, _LEVEL),
            np.zeros(cols, np.uint8),
            met,
        )
        depth, steps = _grow(graph, state, np.array(path), fixed, limit, task.nodes * _STEPS_A_NODE)
        levels = state.levels[:depth]
        rest = Branch(tuple((levels["at"] - levels["start"]).tolist()), fixed) if depth else None
        return Outcome(rest, state.found if state.found.any() else None, 1 + steps // _STEPS_A_NODE)


def trivial_words(checks: Sparse, tags: Words, effort: float) -> Sparse:
    """Light ones, by rising weight, for as long as the effort lasts and they are few."""
    cols, nodes = checks.cols, int(effort / Growth.node_effort)
    words = Sparse(np.zeros(1, np.int64), np.zeros(0, np.int64), cols)
    for weight in range(2, _HEAVIEST_TRIVIAL + 1):
        if nodes <= 0 or (room := (_TRIVIAL_A_COLUMN * cols - words.nonzeros) // weight) <= 0:
            break
        tree, met = Growth(checks, tags, None, words), np.full((room, weight), -1)
        nodes -= tree.walk(Task(0, WHOLE, (), weight, nodes), met).nodes + checks.nonzeros
        met = met[met[:, -1] >= 0]
        ends = words.nonzeros + weight * np.arange(1, len(met) + 1)
        words = Sparse(np.append(words.indptr, ends), np.append(words.indices, met), cols)
    return words


@in_place
def _grow(
    graph: _Graph, state: _State, path: Indices, fixed: int, limit: int, budget: int
) -> tuple[int, int]:
    """Returns the depth at which it stopped, or 0, and its steps."""
    (starts, columns), meets, levels = graph.columns, state.meets, state.levels
    heaviest, steps, level, replayed, written = len(graph.shares) - 1, 0, 0, 0, 0
    at, stop = starts[len(starts) - 2], starts[len(starts) - 1]
    levels[0].start, levels[0].stop = at, stop
    while True:
        if replayed == level and level < len(path):  # Go to the path's choice, past its siblings.
            replayed, steps = replayed + 1, 0
            for _ in range(min(path[level], np.int64(stop - at))):
                meets[columns[at]] -= _BAN
                at += ONE
        if at >= stop:
            if level <= fixed:
                return 0, steps
            for earlier in range(levels[level].start, stop):
                meets[columns[earlier]] += _BAN
            level -= 1
            at, stop = levels[level].at, levels[level].stop
            _choose(graph, state, columns[at], -1)
            at += ONE
            continue
        # A node of the path is entered even if a lower limit now rules it out.
        on_path, levels[level].at = replayed < len(path), at
        if steps > budget and not on_path:
            return level + 1, steps
        j, left = columns[at], limit - level - 1
        size = np.int64(graph.checks.starts[j + ONE] - graph.checks.starts[j])
        violated, allowed = levels[level].violated + size - 2 * meets[j], meets[j] >= 0
        meets[j] -= _BAN
        at, steps = at + ONE, steps + 4
        if not on_path and not (allowed and violated <= left * heaviest):
            continue
        if not level and not graph.explored[at - ONE - levels[0].start]:
            continue
        if not violated:
            if _has_tag(graph, levels, level + 1):
                for column in range(len(meets)):
                    state.found[column] = 0
                for above in range(level + 1):
                    state.found[columns[levels[above].at]] = 1
                limit = level
            elif not left and written < len(state.met):
                for above in range(level + 1):
                    state.met[written, above] = columns[levels[above].at]
                written += 1
            continue
        steps += 2 * _choose(graph, state, j, 1)
        room = violated * _WHOLE_COLUMN if on_path else left * _WHOLE_COLUMN
        check, looked = _branching_check(graph, state, room - violated * graph.shares[heaviest])
        steps += looked
        if check == _PRUNED:
            _choose(graph, state, j, -1)
            continue
        level += 1
        at, stop = starts[check], starts[check + 1]
        levels[level].start, levels[level].stop, levels[level].violated = at, stop, violated


@inlined
def _choose(graph: _Graph, state: _State, j: np.uint32, sign: int) -> int:
    """Put a column in, or with a `sign` of -1 take it out. Returns the steps."""
    (starts, columns), (word_starts, members), steps = graph.columns, graph.members, 0
    for entry in range(graph.checks.starts[j], graph.checks.starts[j + ONE]):
        check = np.uint64(graph.checks.entries[entry])
        word, bit = check >> np.uint64(6), check & np.uint64(63)
        state.violated[word] ^= ONE << bit
        change = 2 * np.int64(state.violated[word] >> bit & ONE) - 1
        for at in range(starts[check], starts[check + ONE]):
            state.meets[columns[at]] += change
        steps += 2 + int(np.int64(starts[check + ONE] - starts[check]))
    for entry in range(graph.trivial.starts[j], graph.trivial.starts[j + ONE]):
        k = np.uint64(graph.trivial.entries[entry])
        state.held[k] += sign
        if state.held[k] + (sign < 0) == np.int64(word_starts[k + ONE] - word_starts[k]) >> 1:
            for at in range(word_starts[k], word_starts[k + ONE]):
                state.meets[members[at]] -= sign * _BAN
            steps += 4
        steps += 2
    return steps


@inlined
def _branching_check(graph: _Graph, state: _State, slack: int) -> tuple[int, int]:
    """The violated check that is hardest to clear, or `_PRUNED` if all of them cost more than
    `slack` above the least share each; and the steps.
    """
    (starts, columns), shares = graph.columns, graph.shares
    chosen, best, steps = _PRUNED, _BAN, len(state.violated)
    for w in range(len(state.violated)):
        word = state.violated[w]
        while word:
            check = np.uint64(64 * w + trailing_zeros(word))
            most = total = 0
            for at in range(starts[check], starts[check + ONE]):
                meets = max(state.meets[columns[at]], 0)
                most, total = max(most, meets), total + meets
            steps += 4 + int(np.int64(starts[check + ONE] - starts[check]))
            slack -= shares[np.uint64(most)] - shares[len(shares) - 1]
            if slack < 0 or not most:
                return _PRUNED, steps
            if total < best:
                chosen, best = int(np.int64(check)), total
            word &= word - ONE
    return chosen, steps


@inlined
def _has_tag(graph: _Graph, levels: NDArray[np.void], depth: int) -> bool:
    for w in range(graph.tags.shape[1]):
        total = np.uint64(0)
        for level in range(depth):
            total ^= graph.tags[graph.columns.entries[levels[level].at], w]
        if total:
            return True
    return not graph.tags.shape[1]
