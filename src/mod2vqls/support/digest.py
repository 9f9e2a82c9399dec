"""Fingerprints that stored files use to recognise their matrix or circuit."""

import hashlib
from typing import Any

import numpy as np


def digest(*parts: Any) -> str:
    """A fingerprint of integers and integer arrays."""
    state = hashlib.sha256()
    for part in parts:
        array = np.ascontiguousarray(part, "<i8")
        state.update(f"{array.size}:".encode())
        state.update(array.data)
    return state.hexdigest()
