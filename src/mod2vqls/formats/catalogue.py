"""The formats, by name.

A format's module has `parse(data, options)` and, if it is
written too, `dump(system, format)`, which yields bytes.
"""

from dataclasses import dataclass
from importlib import import_module
from typing import Any

from mod2vqls.errors import InputError


@dataclass(frozen=True)
class Format:
    title: str
    module: str
    suffixes: tuple[str, ...] = ()
    """The endings that choose this format for writing; none if it is only read."""
    binary: bool = False
    holds_b: bool = True
    holds_names: bool = True

    def load(self) -> Any:
        return import_module(f"{__package__}.{self.module}")


FORMATS = {
    "dense": Format("dense text", "typed.dense", (".txt",)),
    "csv": Format("dense text (CSV)", "typed.dense", (".csv",)),
    "bits": Format("dense text (bit strings)", "typed.dense", (".bits",), holds_names=False),
    "equations": Format("equations", "typed.equations", (".eq", ".eqs", ".eqn")),
    "mtx": Format("Matrix Market", "sparse.matrix_market", (".mtx", ".mmx", ".mm")),
    "alist": Format("alist", "sparse.alist", (".alist",), holds_b=False, holds_names=False),
    "sms": Format("SMS", "sparse.sms", (".sms",), holds_b=False, holds_names=False),
    "dimacs": Format("DIMACS", "sparse.dimacs", (".cnf", ".xcnf", ".dimacs")),
    "npy": Format(
        "NumPy .npy", "arrays.npy", (".npy",), binary=True, holds_b=False, holds_names=False
    ),
    "npz": Format("NumPy .npz", "arrays.npz", (".npz",), binary=True),
    "xlsx": Format("Excel .xlsx", "typed.xlsx", binary=True),
    "cado": Format("CADO-NFS relations", "sparse.cado"),
}
_ALIASES = {
    "matrixmarket": "mtx",
    "text": "dense",
    "tsv": "dense",
    **{suffix[1:]: name for name, format in FORMATS.items() for suffix in format.suffixes},
}


def format_name(given: object) -> str:
    """The catalogue's name for a format that a user named."""
    name = "".join(filter(str.isalnum, str(given).lower()))
    name = _ALIASES.get(name, name)
    if name not in FORMATS:
        raise InputError(f"format must be one of {', '.join(FORMATS)}, not {given!r}")
    return name
