"""What a file's ending promises, so that no command writes something else there in silence."""

import os
import warnings
from collections.abc import Collection
from pathlib import PurePath

from mod2vqls.errors import InputError, InputWarning
from mod2vqls.formats.catalogue import FORMATS
from mod2vqls.support.figures import PICTURE_SUFFIXES

SHOT_FORMATS = ("01", "b8", "r8", "ptb64", "hits", "dets")
CIRCUIT_SUFFIXES = (".qasm", ".qasm3", ".qpy")
CODECS = {".gz": "gzip", ".bz2": "bz2", ".xz": "lzma"}

_PROMISES = {
    **{suffix: entry.title for entry in FORMATS.values() for suffix in entry.suffixes},
    **{f".{name}": f"Stim's {name}" for name in SHOT_FORMATS},
    **dict.fromkeys(CIRCUIT_SUFFIXES, "a circuit"),
    **dict.fromkeys(PICTURE_SUFFIXES, "a picture"),
    **dict.fromkeys((*CODECS, ".zip"), "a compressed file"),
    ".xlsx": FORMATS["xlsx"].title,
    ".txt": "text",
}


def ending(path: str | os.PathLike[str]) -> str:
    return PurePath(path).suffix.lower()


def refuse_other_ending(path: str | os.PathLike[str], holds: str, fitting: Collection[str]) -> None:
    """`holds` says what would be written, and `fitting` lists the known endings that suit it."""
    if clash := _clash(path, holds, fitting):
        raise InputError(f"{clash}; end its name in {', '.join(fitting)}")


def warn_of_other_ending(
    path: str | os.PathLike[str], holds: str, fitting: Collection[str]
) -> None:
    """For a file whose format the caller has named, or that only we read."""
    if clash := _clash(path, holds, fitting):
        warnings.warn(clash, InputWarning, stacklevel=3)


def _clash(path: str | os.PathLike[str], holds: str, fitting: Collection[str]) -> str | None:
    suffix = ending(path)
    if suffix in fitting or suffix not in _PROMISES:
        return None
    return f"{os.fspath(path)} is named like {_PROMISES[suffix]}, but is to hold {holds}"
