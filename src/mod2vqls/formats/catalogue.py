"""The formats, by name. A new one is a module and a line in `FORMATS`.

A format's module has `parse(data, options)`, and any of these:

- `recognise(sample)`: whether the content is surely in this format. The first to say so reads it.
- `refuse_lookalike(sample)`: raise if text that no format recognised must not pass for a table.
- `resembles(rows)`: whether a table of integers, not all 0 or 1, may be in this format.
- `without_free_text(data)`: the text in which another field may be declared, line for line.
- `dump(system, options)`: yield the file's bytes.
- `EXAMPLE`, if it has no `dump`: a file of the matrix 101/011, for the tests that formats share.

Detection imports these modules, so they import SciPy and Numba only inside functions.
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
    holds: tuple[str, ...] = ()
    """The fields of a `System`, beside A, that a written file keeps."""
    takes: tuple[str, ...] = ()
    """Which of the options that only some formats have it reads."""
    escapes: bool = False
    """Any name can be written."""
    cell_bytes: int = 0
    """The least that a written entry takes, if zeros are written too."""

    def load(self) -> Any:
        return import_module(f"{__package__}.{self.module}")


_NAMED = ("b", "names")
_MODEL = ("probabilities", "observables")
_ALL = _NAMED + _MODEL
_ARRAYS = ("variable", "lift")
_LISTS = ("base", "columns")

DEFAULT = "dense"
"""The format of text that no other recognises."""
FORMATS = {
    "dense": Format("dense text", "typed.dense", (".txt",), holds=_NAMED, cell_bytes=2),
    "csv": Format("dense text (CSV)", "typed.dense", (".csv",), holds=_NAMED, cell_bytes=2),
    "bits": Format(
        "dense text (bit strings)", "typed.dense", (".bits",), holds=("b",), cell_bytes=1
    ),
    "mtx": Format(
        "Matrix Market", "sparse.matrix_market", (".mtx", ".mmx", ".mm"), holds=_NAMED, escapes=True
    ),
    "octave": Format("Octave text", "arrays.octave", takes=_ARRAYS),
    "json": Format("JSON", "arrays.json", (".json",), holds=_ALL, takes=_ARRAYS, cell_bytes=2),
    "indices": Format("lists of indices", "sparse.indices", (".indices",), takes=_LISTS),
    "triples": Format("triples", "sparse.triples", takes=_LISTS),
    "dem": Format("detector error model", "codes.dem", (".dem",), holds=_MODEL),
    "dimacs": Format(
        "DIMACS", "sparse.dimacs", (".cnf", ".xcnf", ".dimacs"), holds=_NAMED, escapes=True
    ),
    "cado": Format("CADO-NFS relations", "sparse.cado"),
    "sms": Format("SMS", "sparse.sms", (".sms",)),
    "qc": Format("quasi-cyclic shifts", "codes.qc", (".qc",), takes=("lift",)),
    "alist": Format("alist", "sparse.alist", (".alist",)),
    "hex": Format("hexadecimal rows", "typed.hexadecimal", takes=("columns",)),
    "integers": Format("rows as integers", "typed.integers", takes=("columns",)),
    "pauli": Format("Pauli strings", "codes.pauli", (".pauli",), cell_bytes=1),
    "equations": Format("equations", "typed.equations", (".eq", ".eqs", ".eqn"), holds=_NAMED),
    "npy": Format(
        "NumPy .npy", "arrays.npy", (".npy",), binary=True, takes=("lift",), cell_bytes=1
    ),
    "npz": Format("NumPy .npz", "arrays.npz", (".npz",), binary=True, holds=_ALL, takes=_ARRAYS),
    "mat": Format("MATLAB .mat", "arrays.mat", (".mat",), binary=True, holds=_ALL, takes=_ARRAYS),
    "xlsx": Format("Excel .xlsx", "typed.xlsx", binary=True, takes=("sheet",)),
}
_ALIASES = {
    "anf": "equations",
    "matlab": "mat",
    "matrixmarket": "mtx",
    "stim": "dem",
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
