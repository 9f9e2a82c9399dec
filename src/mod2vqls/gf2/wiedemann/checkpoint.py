"""Block Wiedemann's saved state.

Version 1 is a line with the format's name and version, a line with the SHA-256 of the rest, and a
NumPy .npz archive: `system` (a digest), `seed`, `products`, and each round's arrays under its key.
"""

import hashlib
import io
import os
import time
from pathlib import Path
from typing import Any

import numpy as np

from mod2vqls.support.files import atomic_write

_NAME = b"mod2vqls wiedemann checkpoint"
_VERSION = 1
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
        if self._path is not None and self._path.exists() and self._path.stat().st_size:
            self._load(self._path)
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
        body = archive.getbuffer()
        with atomic_write(self._path) as stream:
            checksum = hashlib.sha256(body).hexdigest().encode()
            stream.write(b"%s %d\n%s\n" % (_NAME, _VERSION, checksum))
            stream.write(body)
        pause = max(self._seconds, (time.monotonic() - began) / _MOST_TIME_SAVING)
        self._due = began + (pause if self._seconds else 0)

    def _load(self, path: Path) -> None:
        with path.open("rb") as stream:
            name, _, version = stream.readline(100).strip().rpartition(b" ")
            if name != _NAME or not version.isdigit():
                raise CheckpointError(f"{path} is not a block Wiedemann checkpoint, or is damaged")
            if int(version) != _VERSION:
                raise CheckpointError(
                    f"checkpoint {path} has version {int(version)}; upgrade mod2vqls to read it"
                )
            checksum, body = stream.readline(100).strip(), stream.read()
        if hashlib.sha256(body).hexdigest().encode() != checksum:
            raise CheckpointError(f"checkpoint {path} is damaged; remove it to start again")
        with np.load(io.BytesIO(body), allow_pickle=False) as archive:
            self.arrays = dict(archive)
        if str(self.arrays.pop("system")) != self._system:
            raise CheckpointError(f"checkpoint {path} belongs to another matrix or right-hand side")
        self.seed = int(str(self.arrays.pop("seed")))
        self.products = int(self.arrays.pop("products"))
        self.resumed = True
