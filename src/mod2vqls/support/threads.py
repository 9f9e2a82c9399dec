"""Share work among threads. The kernels release the GIL."""

import threading
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import chain, islice, pairwise
from typing import TypeVar

_Item = TypeVar("_Item")
_Value = TypeVar("_Value")


class Threads(ThreadPoolExecutor):
    """They start when they are first needed. Leaving its block drops what has not begun."""

    def __init__(self, count: int) -> None:
        super().__init__(count)
        self.count = count
        self.stopping = threading.Event()
        """Set once it is left. Long work should look at it now and then."""

    def __exit__(self, *_: object) -> None:
        self.stopping.set()
        self.shutdown(cancel_futures=True)

    def each(
        self,
        work: Callable[[_Item], _Value],
        items: Sequence[_Item],
        between: Callable[[int], object] | None = None,
    ) -> list[_Value]:
        """The values, in order. The caller takes the first item and its share of the rest, and so
        sees Ctrl-C. After each it tells `between` how many are done.
        """
        if min(self.count, len(items)) == 1 and between is None:
            return [work(item) for item in items]
        waiting, values = enumerate(items), dict[int, _Value]()
        own = chain([*islice(waiting, 1)], waiting)

        def drain(queue: Iterable[tuple[int, _Item]], after: Callable[[int], object]) -> None:
            for k, item in queue:
                values[k] = work(item)
                after(len(values))
                if self.stopping.is_set():
                    return

        helpers = [self.submit(drain, waiting, int) for _ in range(min(self.count, len(items)) - 1)]
        drain(own, between or int)
        for helper in helpers:
            helper.result()
        return [values[k] for k in range(len(items))]


def split(work: Callable[[int, int], object], count: int, threads: int, *, step: int = 1) -> None:
    """Call `work(start, stop)` on up to `threads` parts of range(count), in whole steps."""
    units = -(-count // step)
    parts = min(threads, units)
    if parts <= 1:
        work(0, count)
        return
    edges = [min(count, step * (units * k // parts)) for k in range(parts + 1)]
    with Threads(parts) as pool:
        pool.each(lambda bounds: work(*bounds), [*pairwise(edges)])
