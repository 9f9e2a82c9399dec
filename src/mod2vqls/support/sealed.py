"""Checkpoint files: a line with the format's name and version, a line with the SHA-256 of the
rest, and the rest.
"""

import hashlib
from pathlib import Path
from typing import NamedTuple

from mod2vqls.errors import InputError
from mod2vqls.support.files import atomic_write


class Sealed(NamedTuple):
    name: bytes
    version: int
    title: str
    """What a message calls such a file."""

    def write(self, path: Path, body: bytes | memoryview) -> None:
        with atomic_write(path) as stream:
            checksum = hashlib.sha256(body).hexdigest().encode()
            stream.write(b"%s %d\n%s\n" % (self.name, self.version, checksum))
            stream.write(body)

    def read(self, path: Path) -> bytes | None:
        """The body, of this version or an earlier one. None if the file is absent or empty."""
        if not path.exists() or not path.stat().st_size:
            return None
        with path.open("rb") as stream:
            name, _, version = stream.readline(100).strip().rpartition(b" ")
            if name != self.name or not version.isdigit():
                raise InputError(f"{path} is not a {self.title}, or is damaged")
            if not 1 <= int(version) <= self.version:
                raise InputError(
                    f"checkpoint {path} has version {int(version)}; upgrade mod2vqls to read it"
                )
            checksum, body = stream.readline(100).strip(), stream.read()
        if hashlib.sha256(body).hexdigest().encode() != checksum:
            raise InputError(f"checkpoint {path} is damaged; remove it to start again")
        return body
