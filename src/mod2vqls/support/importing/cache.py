"""Keep compiled kernels on disk, where a fault of any kind costs a compilation and nothing else.

Numba's own files cannot promise that. Its index is written before the code that it points to,
under a name that older code may still hold, and it trusts whatever it reads. Here an entry is one
file, written whole, that proves what it is.
"""

import hashlib
import pickle
from collections.abc import Callable, Hashable
from contextlib import suppress
from pathlib import Path

import llvmlite
import numba
from numba.core.caching import FunctionCache
from numba.core.dispatcher import Dispatcher
from numba.core.serialize import dumps

from mod2vqls.support.files import atomic_write
from mod2vqls.support.importing.sources import fingerprint

_SEAL_BYTES = hashlib.sha256().digest_size


def attach(kernel: Dispatcher) -> bool:
    """Give the kernel this cache. Returns whether this Numba has the private names for that."""
    with suppress(AttributeError, TypeError):
        if hasattr(kernel, "_cache"):
            kernel._cache = KernelCache(kernel.py_func)
            return True
    return False


class KernelCache(FunctionCache):  # type: ignore[misc]
    """Numba picks the folder, and turns machine code into data and back."""

    def __init__(self, function: Callable[..., object]) -> None:
        super().__init__(function)
        # Taken on import: by the first call, the files may no longer be what this process runs.
        sources = fingerprint(function.__code__.co_filename), self._impl.locator.get_source_stamp()
        origin = repr((sources, numba.__version__, llvmlite.__version__)).encode()
        self._cache_file = _Entries(Path(self.cache_path), self._impl.filename_base, origin)

    def load_overload(self, signature: object, context: object) -> object:
        with suppress(Exception):
            return super().load_overload(signature, context)
        return None

    def save_overload(self, signature: object, result: object) -> None:
        with suppress(Exception):
            super().save_overload(signature, result)


class _Entries:
    """A kernel's files, one for each key: its signature, the CPU and its bytecode.

    Each starts with a seal, the digest of the rest and of the `origin` that it was compiled from.
    """

    def __init__(self, folder: Path, kernel: str, origin: bytes) -> None:
        self._folder, self._kernel, self._origin = folder, kernel, origin

    def load(self, key: Hashable) -> object:
        content = self._path(key).read_bytes()
        seal, body = content[:_SEAL_BYTES], content[_SEAL_BYTES:]
        if seal != self._seal(body):
            return None
        saved_key, code = pickle.loads(body)
        return code if saved_key == key else None

    def save(self, key: Hashable, code: object) -> None:
        body = dumps((key, code))
        with atomic_write(self._path(key)) as stream:
            stream.write(self._seal(body) + body)

    def flush(self) -> None:
        for path in self._folder.glob(f"{self._kernel}.*.nbc"):
            path.unlink(missing_ok=True)

    def _path(self, key: Hashable) -> Path:
        name = hashlib.sha256(repr(key).encode()).hexdigest()[:16]
        return self._folder / f"{self._kernel}.{name}.nbc"

    def _seal(self, body: bytes) -> bytes:
        return hashlib.sha256(self._origin + body).digest()
