"""Split a range of work over threads. The kernels release the GIL."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise


def split(work: Callable[[int, int], object], count: int, threads: int, *, step: int = 1) -> None:
    """Call `work(start, stop)` on up to `threads` parts of range(count), in whole steps."""
    units = -(-count // step)
    parts = min(threads, units)
    if parts <= 1:
        work(0, count)
        return
    first, *others = pairwise(min(count, step * (units * k // parts)) for k in range(parts + 1))
    with ThreadPoolExecutor(parts - 1) as pool:
        futures = [pool.submit(work, *bounds) for bounds in others]
        work(*first)
        for future in futures:
            future.result()
