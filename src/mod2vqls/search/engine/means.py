"""What finders and provers work with."""

from contextlib import ExitStack

import numpy as np

from mod2vqls.search.engine.budget import Budget
from mod2vqls.support.limit import TimeLimit
from mod2vqls.support.machine import allowed_threads
from mod2vqls.support.parallel import AnyExecutor
from mod2vqls.support.progress import Reporter, unreported
from mod2vqls.support.threads import Threads

_REPLAYED_STREAMS = 4
"""Without a clock the answer must not depend on the cores, so all machines run as many."""


class Means:
    def __init__(
        self,
        limit: TimeLimit,
        prove: bool,
        seed: int,
        progress: Reporter | None = None,
        executor: AnyExecutor = None,
    ) -> None:
        self.seed, self.rng = seed, np.random.default_rng(seed)
        self.progress, self.executor = progress or unreported, executor
        self.at_end = ExitStack()
        """Closed when the search ends."""
        self.threads = self.at_end.enter_context(Threads(allowed_threads()))
        self.streams = _REPLAYED_STREAMS if limit.seconds is None else self.threads.count
        """Independent searches side by side."""
        self.budget = Budget(limit, prove, self.threads.count)

    def new_seed(self) -> int:
        return int(self.rng.integers(2**62))
