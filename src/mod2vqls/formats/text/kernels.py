"""Run a loop as plain Python on small input, where loading Numba would take longer."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np

COMPILE_FROM_BYTES = 2**20


def bind(loop: Callable[..., Any], size: int, *arguments: Any) -> Callable[..., Any]:
    """`loop` with its first arguments, compiled if it is to read a `size` that repays it."""
    if size >= COMPILE_FROM_BYTES:
        return partial(_compiled(loop), *arguments)
    # A memory view yields Python integers, which are faster than NumPy's and never overflow.
    return partial(loop, *(x.data if isinstance(x, np.ndarray) else x for x in arguments))


@cache
def _compiled(loop: Callable[..., Any]) -> Callable[..., Any]:
    from mod2vqls.support.jit import compiled

    return compiled(loop)
