"""Read and write systems. Each format is a module; `catalogue` lists them.

`read` and `write` are imported on first use, so that `--help` can list formats without NumPy.
"""

from typing import TYPE_CHECKING

from mod2vqls.support.importing.lazy import on_first_use

if TYPE_CHECKING:
    from mod2vqls.formats.reader import read
    from mod2vqls.formats.writer import write

__all__ = ["read", "write"]

if not TYPE_CHECKING:
    __getattr__ = on_first_use(__name__, {"reader": "read", "writer": "write"}, globals())
