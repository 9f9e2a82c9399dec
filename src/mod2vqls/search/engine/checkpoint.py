"""A distance search's saved state.

Version 2 is a sealed file (see `support/sealed.py`) of one JSON object. `code` is the fingerprint
of the checks and the tags. `searches` has an entry for that code and for each half, under its
fingerprint: `ones`, the columns of the lightest word; `lower`, the proved bound; and `proofs`, a
`StoredProof` under the name of each prover that is under way. Version 1 listed a prover's state by
position.
"""

import json
import os
import time
from pathlib import Path
from typing import Protocol, TypedDict

import numpy as np

from mod2vqls.errors import InputError
from mod2vqls.search.engine.bounds import Bounds
from mod2vqls.search.engine.prover import StoredProof
from mod2vqls.support.sealed import Sealed

_FORMAT = Sealed(b"mod2vqls distance checkpoint", 2, "checkpoint of a distance")
_SECONDS = 5.0
"""Between two saves: little to lose, and far longer than writing takes."""
_LEARNED = "stride", "growth", "last_nodes", "last_limit"


class Kept(Protocol):
    """A search whose state is kept."""

    bounds: Bounds
    earlier: dict[str, StoredProof]

    @property
    def fingerprint(self) -> str: ...

    def proofs(self) -> dict[str, StoredProof]: ...


class _Stored(TypedDict):
    ones: list[int]
    lower: float
    proofs: dict[str, StoredProof]


class Checkpoint:
    def __init__(self, path: str | os.PathLike[str], fingerprint: str) -> None:
        """Reads the file, or else writes it, so that a wrong path shows before any work."""
        self._path, self._fingerprint = Path(path), fingerprint
        self._searches: dict[str, _Stored] = {}
        self._codes: list[Kept] = []
        self._due = time.monotonic() + _SECONDS
        if (body := _FORMAT.read(self._path)) is None:
            self.save(between_steps=False)
        elif (stored := json.loads(body, object_hook=_upgraded))["code"] == fingerprint:
            self._searches = stored["searches"]
        else:
            raise InputError(f"checkpoint {path} belongs to another code; give another file")
        self.resumed = bool(self._searches)

    def keep(self, code: Kept) -> None:
        """Give it what the file knows of it, and save it from now on."""
        if (stored := self._searches.get(code.fingerprint)) is not None:
            x = np.zeros_like(code.bounds.x)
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
            self._searches[code.fingerprint] = _Stored(
                ones=np.flatnonzero(code.bounds.x).tolist(),
                lower=code.bounds.lower,
                proofs={} if code.bounds.proved else proofs,
            )
        stored = {"code": self._fingerprint, "searches": self._searches}
        _FORMAT.write(self._path, json.dumps(stored, separators=(",", ":")).encode() + b"\n")
        self._due = time.monotonic() + _SECONDS


def _upgraded(stored: dict[str, list[float]]) -> object:
    """A proof of version 1 in today's form, and any other object as it is."""
    if "last_pass" not in stored or "state" in stored:
        return stored
    learned = dict(zip(_LEARNED, stored.get("learned", ()), strict=False))
    state = {"done": stored["done"]} if "done" in stored else learned
    return {"tree": stored["tree"], "last_pass": stored["last_pass"], "state": state}
