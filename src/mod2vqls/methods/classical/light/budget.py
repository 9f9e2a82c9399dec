"""What a search may spend: seconds, or else a fixed effort, so that a seed replays it.

*Effort* is work counted by the kernels, in units of about a nanosecond. The seconds leave out
compilation, so that a first run does as well as any other.
"""

import math
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from typing import Any, TypeVar

import numpy as np

from mod2vqls.optimum import Optimum
from mod2vqls.support.interrupts import plain_interrupts
from mod2vqls.support.limit import TimeLimit
from mod2vqls.support.machine import allowed_threads
from mod2vqls.support.progress import Progress, Reporter, unreported
from mod2vqls.support.types import Bits

_T = TypeVar("_T")

_SHORT_EFFORT = 6e8
_PROOF_EFFORT = 1e10
_REPLAYED_STREAMS = 4


class Budget:
    def __init__(self, limit: TimeLimit, prove: bool, seed: int, progress: Reporter | None) -> None:
        self._limit, self._seconds = limit, (seconds := limit.seconds)
        self.prove = prove or seconds == math.inf
        self.seed, self.rng = seed, np.random.default_rng(seed)
        self.progress = progress or unreported
        self.threads = allowed_threads()
        self.streams = _REPLAYED_STREAMS if seconds is None else self.threads
        """Independent searches side by side. Their number must not change a replayed answer."""
        self.pool = ThreadPoolExecutor(self.threads) if self.threads > 1 else None
        self.at_end = ExitStack()
        """Closed when the search ends."""
        self.interrupted = False
        self._began = time.perf_counter() - limit.elapsed
        self._effort, self._spent = _PROOF_EFFORT if prove else _SHORT_EFFORT, 0.0

    @property
    def used(self) -> float:
        """The share that is gone."""
        if self._seconds is None:
            return self._spent / self._effort
        return self._limit.elapsed / self._seconds

    @property
    def late(self) -> bool:
        return self._seconds is not None and self.used >= 1

    @property
    def effort_left(self) -> float:
        whole = self._effort if self._seconds is None else 1e9 * self._seconds * self.threads
        return whole * (1 - self.used)

    def spend(self, effort: float, weight: float, lower: float) -> bool:
        """Count and report a step; returns whether there is anything left."""
        self._spent += effort
        self._limit.step_ended()
        stage = f"weight {weight:.6g}, at least {lower:.6g}"
        self.progress(Progress(stage, min(1000, int(1000 * self.used)), 1000))
        return self.used < 1

    def new_seed(self) -> int:
        return int(self.rng.integers(2**62))

    def map(self, work: Callable[[Any], _T], items: Iterable[Any]) -> list[_T]:
        """On all cores, in order."""
        items = list(items)
        return list((self.pool.map if self.pool and len(items) > 1 else map)(work, items))

    @contextmanager
    def running(self) -> Iterator[None]:
        """Ctrl-C ends the block, and leaves what it found."""
        try:
            with plain_interrupts(), self.at_end:
                yield
        except KeyboardInterrupt:
            self.interrupted = True
        finally:
            if self.pool is not None:
                self.pool.shutdown(cancel_futures=True)

    def optimum(self, x: Bits | None, weight: float, lower: float, **fields: Any) -> Optimum:
        notes = list(fields.pop("notes", ()))
        if self.interrupted:
            notes.append("interrupted; this is the best so far")
        elif lower < weight and self.prove:
            notes.append("the proof is not finished: give it more seconds")
        notes += self._limit.notes(
            "reading the problem, eliminating it and setting up the first search",
            "setting up a further search, or one step of it,",
        )
        return Optimum(
            x=x,
            weight=weight,
            lower_bound=lower,
            method="classical",
            seed=self.seed,
            seconds=time.perf_counter() - self._began,
            interrupted=self.interrupted,
            notes=tuple(notes),
            **fields,
        )


def lower_bound(weight: float, gap: float) -> float:
    """`weight - gap`, which rounding must not turn into a proof."""
    return min(weight - gap, math.nextafter(weight, -math.inf)) if gap else weight
