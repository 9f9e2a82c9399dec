"""Arrays of records, whose fields a class declares. Kernels read and write them by name."""

from collections.abc import Sequence
from functools import cache
from typing import TypeVar, cast

import numpy as np

_R = TypeVar("_R")


def records(kind: type[_R], count: int) -> Sequence[_R]:
    """All zero."""
    return cast("Sequence[_R]", np.zeros(count, _layout(kind)))  # type: ignore[arg-type]


@cache
def _layout(kind: type) -> np.dtype[np.void]:
    return np.dtype(list(kind.__annotations__.items()), align=True)
