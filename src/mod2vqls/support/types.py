"""Names for the arrays that are passed around."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Bits: TypeAlias = NDArray[np.uint8]
"""One bit, 0 or 1, in each entry."""
Words: TypeAlias = NDArray[np.uint64]
"""64 bits in each entry, the first bit lowest."""
Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.signedinteger[Any]]
Seed: TypeAlias = int | np.random.Generator | None
Flags: TypeAlias = NDArray[np.bool_]
Places: TypeAlias = NDArray[np.uint32]
"""Indices for a kernel. Being unsigned spares each use a test for a negative one."""
