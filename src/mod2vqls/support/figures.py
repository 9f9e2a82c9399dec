"""Save Matplotlib figures."""

import os
from pathlib import Path
from typing import Any

from mod2vqls.support.files import atomic_write

PICTURE_SUFFIXES = (".png", ".svg", ".pdf")


def save_figure(figure: Any, path: str | os.PathLike[str], *, dpi: float = 110) -> None:
    """Write atomically, in the format that the suffix names."""
    with atomic_write(path) as stream:
        figure.savefig(stream, format=Path(path).suffix[1:].lower(), dpi=dpi, bbox_inches="tight")
