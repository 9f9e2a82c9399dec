"""Carry an exhaustive pass through a tree, in tasks on threads or on an executor.

A branch leaves the queue only when a task has reported on it, and a pass counts only when its
queue is empty, so a lost task proves nothing. Reports are taken in the queue's order, so a pass
does not depend on the order in which tasks end.
"""

from collections import deque
from collections.abc import Callable
from itertools import islice
from typing import TypedDict

from mod2vqls.search.engine import trees
from mod2vqls.search.engine.bounds import Bounds
from mod2vqls.search.engine.means import Means
from mod2vqls.search.engine.trees import WHOLE, Branch, Outcome, Task, Tree
from mod2vqls.support.parallel import Workers
from mod2vqls.support.types import Bits

_FIRST_NODES, _LOCAL_NODES, _REMOTE_NODES = 50_000, 2_000_000, 25_000_000
"""Of a task: a millisecond at first, then some hundredths of a second, and on a worker more."""
_SHARES = 24
"""A task may take about one such share of the pass so far."""
_TASKS_A_THREAD = 4
"""Most end early. A pass is shared once it has taken one such part of a local task's nodes."""
_BUNDLES_A_WORKER = 3
"""Of each sending, so that none waits long for the last."""
_PEELS_A_TASK, _PEELS_AT_ONCE = 100, 4
"""A peel has so small a part of a task's nodes, and each missing task may take so many."""


class StoredPass(TypedDict):
    shape: list[int]
    limit: float
    nodes: int
    branches: list[list[int]]
    """Those still to search: for each, how many choices are fixed, and then its path."""


class Passes:
    def __init__(
        self, tree: Tree, bounds: Bounds, means: Means, lift: Callable[[Bits], Bits]
    ) -> None:
        self._tree, self._bounds, self._means, self._lift = tree, bounds, means, lift
        self._stream: _Stream | None = None
        self._queue: deque[Branch] = deque()
        self.shape: tuple[int, ...] = ()
        self.limit, self.nodes = 0.0, 0
        """Those of the current or the last pass."""

    @property
    def open(self) -> bool:
        return bool(self._queue)

    def begin(self, shape: tuple[int, ...], limit: float) -> None:
        """In place of a pass that is open."""
        if self._stream is not None:
            self._stream.close()
        self._queue, self.shape, self.limit, self.nodes = deque([WHOLE]), shape, limit, 0

    def stored(self) -> StoredPass:
        branches = [[branch.fixed, *branch.path] for branch in self._queue]
        return StoredPass(
            shape=[*self.shape], limit=self.limit, nodes=self.nodes, branches=branches
        )

    def resume(self, stored: StoredPass) -> None:
        self.shape, self.limit, self.nodes = (*stored["shape"],), stored["limit"], stored["nodes"]
        self._queue = deque(Branch((*path,), fixed) for fixed, *path in stored["branches"])

    def advance(self) -> int:
        """Take in the next reports, and return their nodes."""
        self.limit = min(self.limit, self._bounds.limit)
        remote = self._means.executor is not None and self.nodes >= _LOCAL_NODES
        outcomes = self._from_workers() if remote else self._from_threads()
        for outcome in outcomes:
            self._offer(outcome)
            if outcome.rest is not None:
                self._queue.append(outcome.rest)
            self._queue.popleft()
        done = sum(outcome.nodes for outcome in outcomes)
        self.nodes += done
        return done

    def _offer(self, outcome: Outcome) -> None:
        self._bounds.offer(None if outcome.found is None else self._lift(outcome.found))

    def _from_threads(self) -> list[Outcome]:
        shared = _TASKS_A_THREAD * self.nodes >= _LOCAL_NODES
        width = _TASKS_A_THREAD * self._means.streams if shared else 1
        tasks = self._tasks(0, width, _FIRST_NODES, _LOCAL_NODES)
        return self._means.threads.each(self._tree.search, tasks)

    def _from_workers(self) -> list[Outcome]:
        """The first branches', or none if the time ran out. The workers go on meanwhile."""
        if (stream := self._stream) is None:
            stream = self._stream = _Stream(Workers(self._means.executor, self._tree))
            self._means.at_end.callback(stream.close)
        if 2 * stream.under_way <= (width := stream.workers.backlog()):
            if self._tree.wide:
                self._peel(stream.under_way, width)
            stream.send(self._tasks(stream.under_way, width, _LOCAL_NODES, _REMOTE_NODES))
        return stream.receive(lambda: self._means.budget.late) if self._queue else []

    def _peel(self, sent: int, width: int) -> None:
        """Split the widest unsent branch here, a choice at a time, until there are other tasks.

        A level with hundreds of choices gives up just one at each split, and only once it has been
        entered. Sent whole, it would keep one worker busy and the others idle.
        """
        step = 1 + _LOCAL_NODES // _PEELS_A_TASK
        for _ in range(_PEELS_AT_ONCE * width):
            if not sent < len(self._queue) <= width:
                return
            widest = min(islice(self._queue, sent, None), key=lambda branch: branch.fixed)
            parts = widest.halves()
            if len(parts) == 1:
                outcome = self._tree.search(Task(0, widest, self.shape, self.limit, step))
                self._offer(outcome)
                parts = () if outcome.rest is None else (outcome.rest,)
                self.nodes += outcome.nodes
            del self._queue[self._queue.index(widest, sent)]
            self._queue.extend(parts)

    def _tasks(self, sent: int, width: int, least: int, most: int) -> list[Task]:
        """For the branches after the first `sent`, up to `width`. Too few are split."""
        if len(self._queue) < width:
            later = [half for branch in islice(self._queue, sent, None) for half in branch.halves()]
            self._queue = deque([*islice(self._queue, sent), *later])
        width = min(width, len(self._queue))
        nodes = min(most, max(least, self.nodes // min(max(width, 1), _SHARES)))
        return [Task(k, self._queue[k], self.shape, self.limit, nodes) for k in range(sent, width)]


class _Stream:
    """Tasks go to the workers in bundles, as most are short, and return in the same order."""

    def __init__(self, workers: Workers[Tree]) -> None:
        self.workers = workers
        self._waiting: deque[list[Task]] = deque()
        self._early: dict[int, list[Outcome]] = {}
        self._sent = self._received = 0
        self._running = workers.run(trees.search, self)

    def __iter__(self) -> "_Stream":
        return self

    def __next__(self) -> list[Task]:
        if not self._waiting:
            raise StopIteration
        return self._waiting.popleft()

    @property
    def under_way(self) -> int:
        return self._sent - self._received

    def send(self, tasks: list[Task]) -> None:
        tasks = [task._replace(number=k) for k, task in enumerate(tasks, self._sent)]
        size = 1 + len(tasks) // (_BUNDLES_A_WORKER * self.workers.slots())
        self._waiting.extend(tasks[first : first + size] for first in range(0, len(tasks), size))
        self._sent += len(tasks)

    def receive(self, late: Callable[[], bool]) -> list[Outcome]:
        while self._received not in self._early:
            if late():
                return []
            bundle, outcomes = next(self._running)
            self._early[bundle[0].number] = outcomes
        outcomes = self._early.pop(self._received)
        self._received += len(outcomes)
        return outcomes

    def close(self) -> None:
        """Drop all that is under way."""
        self._running.close()
        self._waiting.clear()
        self._early.clear()
        self._received, self._running = self._sent, self.workers.run(trees.search, self)
