"""Read and write systems. Each format is a module; `catalogue` lists them.

`read` and `write` are imported on first use, so that `--help` can list formats without NumPy.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from mod2vqls.formats.reader import read
    from mod2vqls.formats.writer import write

__all__ = ["read", "write"]
_HOMES = {"read": "reader", "write": "writer"}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name in __all__:
            return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
