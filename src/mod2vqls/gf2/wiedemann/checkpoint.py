"""Block Wiedemann's saved state.

Version 1 is a sealed file (see `support/sealed.py`) of a NumPy .npz archive: `system` (a digest),
`seed`, `products`, and each round's arrays under its key.
"""

import io
import os
import time
from pathlib import Path
from typing import Any

import numpy as np

from mod2vqls.support.sealed import Sealed

_FORMAT = Sealed(b"mod2vqls wiedemann checkpoint", 1, "block Wiedemann checkpoint")
_MOST_TIME_SAVING = 0.05


class CheckpointError(ValueError):
    """The file cannot be resumed from."""


class Checkpoint:
    """Named arrays, kept in memory and, given a path, written there every so often."""

    def __init__(
        self, path: str | os.PathLike[str] | None, system: str, seed: int, seconds: float
    ) -> None:
        self.seed = seed
        self.products = 0
        self.resumed = False
        self.arrays: dict[str, Any] = {}
        self._path = None if path is None else Path(path)
        self._system, self._seconds, self._due = system, seconds, 0.0
        if self._path is not None and (body := _FORMAT.read(self._path)) is not None:
            self._load(self._path, body)
        else:
            self.save(now=True)

    def save(self, *, now: bool = False) -> None:
        began = time.monotonic()
        if self._path is None or not (now or began >= self._due):
            return
        archive = io.BytesIO()
        header: dict[str, Any] = {
            "system": self._system,
            "seed": str(self.seed),
            "products": self.products,
        }
        np.savez(archive, **(header | self.arrays))
        _FORMAT.write(self._path, archive.getbuffer())
        pause = max(self._seconds, (time.monotonic() - began) / _MOST_TIME_SAVING)
        self._due = began + (pause if self._seconds else 0)

    def _load(self, path: Path, body: bytes) -> None:
        with np.load(io.BytesIO(body), allow_pickle=False) as archive:
            self.arrays = dict(archive)
        if str(self.arrays.pop("system")) != self._system:
            raise CheckpointError(f"checkpoint {path} belongs to another matrix or right-hand side")
        self.seed = int(str(self.arrays.pop("seed")))
        self.products = int(self.arrays.pop("products"))
        self.resumed = True
