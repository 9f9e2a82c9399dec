"""A file of weights: real numbers between spaces, commas or line breaks, or a .npy vector."""

import io
import os
import re

import numpy as np

from mod2vqls.errors import InputError
from mod2vqls.formats.stream.decode import decode
from mod2vqls.formats.stream.unpack import damaged, load
from mod2vqls.inputs.weights import LARGEST, as_weights
from mod2vqls.support.types import Floats

_NUMBER = re.compile(
    r"[+-]?(?:(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:e[+-]?[0-9]+)?|inf(?:inity)?)", re.I
)
_EMPTY_CELL = re.compile(r"(?:^|[,;])\s*[,;]")


def read_weights(path: str | os.PathLike[str], count: int, of: str, *, finite: bool) -> Floats:
    """One weight for each of `count` columns or equations. Errors name the file and the line."""
    data = load(path)
    try:
        if not data.startswith(b"\x93NUMPY"):
            return _parse(decode(data, None)[0].decode(), count, of, finite)
        with damaged(".npy file"):
            values = np.load(io.BytesIO(data), allow_pickle=False)
        return as_weights(np.atleast_1d(values), None, count, of)
    except InputError as error:
        error.args = (f"{os.fspath(path)}: {error}",)
        raise


def _parse(text: str, count: int, of: str, finite: bool) -> Floats:
    values: list[float] = []
    for number, whole in enumerate(text.split("\n"), 1):
        line = whole.partition("#")[0]
        if _EMPTY_CELL.search(line):
            raise InputError("a weight is missing before a comma or semicolon", line=number)
        for word in re.findall(r"[^\s,;\[\]]+", line):
            if len(values) == count:
                raise InputError(f"too many weights: A has {count:,} {of}", line=number)
            values.append(_weight(word, number, finite))
    if len(values) < count:
        raise InputError(f"too few weights: there are {len(values):,}, but A has {count:,} {of}")
    return np.array(values, np.float64)


def _weight(word: str, line: int, finite: bool) -> float:
    if not _NUMBER.fullmatch(word):
        raise InputError(f"{word[:40]!r} is not a number", line=line)
    if "inf" in word.lower():
        if finite:
            raise InputError(f"the weight {word} must be finite", line=line)
    elif abs(float(word)) > LARGEST:
        raise InputError(f"the weight {word[:40]} is larger than {LARGEST:g}", line=line)
    return float(word)
