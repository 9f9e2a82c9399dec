"""A distance search's saved state.

Version 1 is a sealed file (see `support/sealed.py`) of one JSON object. `code` is the fingerprint
of the checks and the tags. `searches` has an entry for that code and for each half, under its
fingerprint: `ones`, the columns of the lightest word; `lower`, the proved bound; and `proofs`, a
`StoredProof` under the name of each prover that is under way.
"""

import json
import os
import time
from pathlib import Path
from typing import TypedDict

import numpy as np

from mod2vqls.errors import InputError
from mod2vqls.methods.classical.light.code import Code
from mod2vqls.methods.classical.light.word_provers import StoredProof
from mod2vqls.support.sealed import Sealed

_FORMAT = Sealed(b"mod2vqls distance checkpoint", 1, "checkpoint of a distance")
_SECONDS = 5.0


class _Search(TypedDict):
    ones: list[int]
    lower: float
    proofs: dict[str, StoredProof]


class Checkpoint:
    def __init__(self, path: str | os.PathLike[str], fingerprint: str) -> None:
        """Reads the file, or else writes it, so that a wrong path shows before any work."""
        self._path, self._fingerprint = Path(path), fingerprint
        self._searches: dict[str, _Search] = {}
        self._codes: list[Code] = []
        self._due = time.monotonic() + _SECONDS
        if (body := _FORMAT.read(self._path)) is None:
            self.save(between_steps=False)
        elif (stored := json.loads(body))["code"] == fingerprint:
            self._searches = stored["searches"]
        else:
            raise InputError(f"checkpoint {path} belongs to another code; give another file")
        self.resumed = bool(self._searches)

    def keep(self, code: Code) -> None:
        """Give it what the file knows of it, and save it from now on."""
        if (stored := self._searches.get(code.fingerprint)) is not None:
            x = np.zeros(code.checks.cols, np.uint8)
            x[stored["ones"]] = 1
            code.bounds.offer(x)
            code.bounds.at_least(stored["lower"])
            code.earlier = dict(stored["proofs"])
        self._codes.append(code)

    def save_if_due(self) -> None:
        if time.monotonic() >= self._due:
            self.save(between_steps=True)

    def save(self, *, between_steps: bool) -> None:
        """Within a step the bounds hold, but a queue may not: passes then stay as last saved."""
        for code in self._codes:
            last = self._searches.get(code.fingerprint)
            proofs = code.proofs() if between_steps else last["proofs"] if last else {}
            self._searches[code.fingerprint] = _Search(
                ones=np.flatnonzero(code.bounds.x).tolist(),
                lower=code.bounds.lower,
                proofs={} if code.bounds.proved else proofs,
            )
        stored = {"code": self._fingerprint, "searches": self._searches}
        _FORMAT.write(self._path, json.dumps(stored, separators=(",", ":")).encode() + b"\n")
        self._due = time.monotonic() + _SECONDS
