"""Disjoint sets for kernels: a forest, in which each item holds its parent and a root itself."""

import numpy as np

from mod2vqls.support.jit import inlined
from mod2vqls.support.types import Indices


@inlined
def root_of(parents: Indices, item: int) -> int:
    """It halves the path on the way."""
    at = np.int64(item)
    while parents[at] != at:
        parents[at] = parents[parents[at]]
        at = np.int64(parents[at])
    return int(at)
