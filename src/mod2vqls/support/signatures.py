"""The types with which each kernel is called, so that it can be compiled before any call.

`signatures.txt` has a line for each: the kernel's name, and its arguments' types in JSON. The tests
fail on a call that it lacks, and `make signatures` brings it up to date.
"""

import json
from collections.abc import Sequence
from importlib import import_module
from inspect import isfunction
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

import numba
import numpy as np
from numba import types

from mod2vqls.errors import InputError
from mod2vqls.support.jit import compiled

if TYPE_CHECKING:
    from numba.core.dispatcher import Dispatcher

_Spelled: TypeAlias = str | list["_Spelled"] | dict[str, "_Spelled"]
_PACKAGE = "mod2vqls."
LISTING = Path(__file__).with_suffix(".txt")


def listed() -> list[str]:
    return LISTING.read_text(encoding="ascii").splitlines()


def line_of(kernel: "Dispatcher", signature: Sequence[types.Type]) -> str:
    spelled = json.dumps([*map(_spelled, signature)], separators=(",", ":"))
    if [*map(_type, json.loads(spelled))] != [*signature]:
        raise TypeError(f"{spelled} does not read back as {signature}")
    return f"{_name(kernel.py_func)} {spelled}"


def named(name: str) -> "Dispatcher":
    module, _, own = name.rpartition(".")
    return getattr(import_module(_PACKAGE + module), own)


def build(line: str) -> None:
    """Compile that kernel unless the cache has it, and make sure that then it does."""
    name, spelled = line.split(" ", 1)
    kernel, signature = named(name), tuple(map(_type, json.loads(spelled)))
    if isfunction(kernel):  # The readers compile theirs only for a large file.
        kernel = compiled(kernel)
    kernel.compile(signature)
    if signature not in kernel.stats.cache_hits:
        (again := compiled(kernel.py_func)).compile(signature)
        if not again.stats.cache_hits:
            raise InputError(
                f"the kernels cannot be kept in {kernel.stats.cache_path or 'any folder'}; "
                "set NUMBA_CACHE_DIR to a folder that has room, here and where they are to run"
            )


def _name(value: type) -> str:
    return f"{value.__module__.removeprefix(_PACKAGE)}.{value.__name__}"


def _spelled(kind: types.Type) -> _Spelled:
    """An array is 'uint8 2C', with its dimensions and layout; a record 'start:int64,stop:int64'."""
    if isinstance(kind, types.Array):
        return f"{_spelled(kind.dtype)} {kind.ndim}{kind.layout}{'' if kind.mutable else '!'}"
    if isinstance(kind, types.Record):
        return ",".join(f"{name}:{field}" for name, field in kind.members)
    if isinstance(kind, types.BaseNamedTuple):
        return {_name(kind.instance_class): [*map(_spelled, kind)]}
    return [*map(_spelled, kind)] if isinstance(kind, types.BaseTuple) else str(kind)


def _type(spelled: _Spelled) -> types.Type:
    if isinstance(spelled, dict):
        ((name, fields),) = spelled.items()
        return types.BaseTuple.from_types([*map(_type, fields)], named(name))
    if isinstance(spelled, list):
        return types.BaseTuple.from_types([*map(_type, spelled)])
    entry, _, form = spelled.partition(" ")
    members = [tuple(member.split(":")) for member in entry.split(",")]
    kind = numba.from_dtype(np.dtype(members, align=True) if ":" in entry else np.dtype(entry))
    return types.Array(kind, int(form[0]), form[1], readonly="!" in form) if form else kind
