"""Carry an exhaustive pass through a tree, in rounds of tasks on threads or on an executor.

A branch leaves the queue only when a task has reported on it, and a pass counts only when its
queue is empty, so a lost task proves nothing. Rounds do not depend on the order in which tasks end.
"""

from collections import deque
from collections.abc import Callable
from contextlib import closing
from typing import Any

import numpy as np

from mod2vqls.errors import BackendError
from mod2vqls.gf2.light import trees
from mod2vqls.gf2.light.trees import WHOLE, Outcome, Task, Tree
from mod2vqls.methods.classical.light.bounds import Bounds
from mod2vqls.methods.classical.light.budget import Budget
from mod2vqls.support.parallel import AnyExecutor, Workers
from mod2vqls.support.types import Bits

_FIRST_NODES = 50_000
_LOCAL_NODES = 2_000_000
_REMOTE_NODES = 50_000_000
_TASKS_A_WORKER = 4


class Passes:
    def __init__(
        self,
        tree: Tree,
        bounds: Bounds,
        budget: Budget,
        executor: AnyExecutor = None,
        lift: Callable[[Bits], Bits] = np.asarray,
    ) -> None:
        self._tree, self._bounds, self._budget, self._lift = tree, bounds, budget, lift
        self._executor = executor
        self._workers: Workers[Tree] | None = None
        self._queue: deque[trees.Branch] = deque()
        self._shape: tuple[int, ...] = ()
        self.limit, self.nodes = 0.0, 0
        """Those of the current or the last pass."""

    @property
    def open(self) -> bool:
        return bool(self._queue)

    def begin(self, shape: tuple[int, ...], limit: float) -> None:
        self._queue, self._shape, self.limit, self.nodes = deque([WHOLE]), shape, limit, 0

    def advance(self) -> int:
        """Run one round, and return its nodes."""
        remote = self._executor is not None and self.nodes >= _LOCAL_NODES
        if remote and self._workers is None:
            self._workers = Workers(self._executor, self._tree)
        slots = self._workers.slots() if remote and self._workers else self._budget.streams
        width = _TASKS_A_WORKER * slots if self.nodes >= _LOCAL_NODES / 4 else 1
        if len(self._queue) < width:
            self._queue = deque(half for branch in self._queue for half in branch.halves())
        most = _REMOTE_NODES if remote else _LOCAL_NODES
        nodes = min(most, max(_FIRST_NODES, self.nodes // min(width, len(self._queue))))
        self.limit = min(self.limit, self._bounds.limit)
        tasks = [
            Task(k, self._queue[k], self._shape, self.limit, nodes)
            for k in range(min(width, len(self._queue)))
        ]
        outcomes = self._run(tasks, remote)
        if len(outcomes) < len(tasks):
            return 0
        for outcome in outcomes:
            self._bounds.offer(None if outcome.found is None else self._lift(outcome.found))
            if outcome.rest is not None:
                self._queue.append(outcome.rest)
            self._queue.popleft()
        done = sum(outcome.nodes for outcome in outcomes)
        self.nodes += done
        return done

    def _run(self, tasks: list[Task], remote: bool) -> list[Outcome]:
        """In the tasks' order; fewer of them if the time ran out."""
        if not remote or self._workers is None:
            return self._budget.map(self._tree.search, tasks)
        outcomes: dict[int, Outcome] = {}
        running: Any = self._workers.run(trees.search, tasks)
        try:
            with closing(running):
                for task, outcome in running:
                    outcomes[task.number] = outcome
                    if self._budget.late:
                        break
        except Exception as error:  # Each kind of executor has its own for a worker that died.
            cause = f"a worker lost a task of the proof ({type(error).__name__})"
            raise BackendError(f"{cause}; the bounds so far still hold") from error
        return [outcomes[number] for number in sorted(outcomes)]
