"""NumPy's archive: a SciPy sparse matrix in any layout or an array `A`, with `b` and `names`."""

import io
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from mod2vqls.errors import InputError
from mod2vqls.formats.arrays import css, npy, variables
from mod2vqls.formats.limits import MAX_DIMENSION, check_shape
from mod2vqls.formats.parsed import Options, Parsed
from mod2vqls.formats.sample import Sample
from mod2vqls.formats.stream import unpack
from mod2vqls.formats.text.entries import as_dense
from mod2vqls.formats.text.lines import shown
from mod2vqls.inputs.coerce import as_vector
from mod2vqls.system import System


class _Arrays:
    """The archive's arrays by name, each read when it is asked for."""

    def __init__(self, data: bytes) -> None:
        self._archive = unpack.open_zip(data)
        self.members = {name.removesuffix(".npy"): name for name in self._archive.namelist()}

    def __getitem__(self, name: str) -> Any:
        if name not in self.members:
            raise InputError(f"the sparse matrix lacks its array {name!r}")
        return npy.load(unpack.zip_member(self._archive, self.members[name]))

    def first(self, *names: str) -> str | None:
        return next((name for name in names if name in self.members), None)


def recognise(sample: Sample) -> bool:
    return unpack.is_zip(sample.data) and unpack.zip_format(sample.data) == "npz"


def parse(data: bytes, options: Options) -> Parsed:
    arrays = _Arrays(data)
    b = arrays.first("b", "B", "rhs")
    if options.vector and b:
        return variables.alone(arrays[b], options)
    if not arrays.first("a", "format") and (pair := css.pair_among(arrays.members, options)):
        named = {
            key: variables.Variable((), partial(arrays.__getitem__, key)) for key in arrays.members
        }
        return variables.css_code(named, pair, options)
    others = [name for name in arrays.members if name not in (b, "names")]
    if arrays.first("format") and arrays.first("shape") and options.variable is None:
        parsed = Parsed(variables.matrix(_sparse(arrays, options), options))
        others = [name for name in others if name in ("probabilities", "observables")]
    else:
        name = options.variable or arrays.first("A", "a", "H")
        name = name or (others[0] if len(others) == 1 else None)
        if name is None or name not in arrays.members:
            found = shown(", ".join(arrays.members))
            raise InputError(
                f"the archive's arrays are {found}; name the matrix A, or choose it with --variable"
            )
        parsed = variables.alone(arrays[name], options, name)
        others, b = [other for other in others if other != name], None if b == name else b
    taken = variables.take_model(parsed, arrays.__getitem__, set(others))
    if left := [name for name in others if name not in taken]:
        parsed.notes.append(f"left out the arrays {shown(', '.join(left))}")
    if arrays.first("names"):
        with unpack.damaged("array of names"):
            names = arrays["names"].ravel().tolist()
        if len(names) != parsed.A.shape[1] or not all(isinstance(name, str) for name in names):
            raise InputError(f"the array 'names' must hold {parsed.A.shape[1]} strings")
        parsed.names = names
    if b and options.words:
        variables.take_b(parsed, arrays[b], options)
    elif b:
        parsed.b = as_vector(arrays[b], parsed.A.shape[0])
    return parsed


def dump(system: System, options: Options) -> Iterator[bytes]:
    A = system.A
    arrays: dict[str, Any] = {"A": A}
    if not isinstance(A, np.ndarray):  # The layout of scipy.sparse.save_npz.
        arrays = {"format": b"csr", "shape": A.shape, "_is_array": True}
        arrays |= {"data": A.data, "indices": A.indices, "indptr": A.indptr}
    if system.b is not None:
        arrays["b"] = system.b
    if system.names:
        arrays["names"] = system.names
    if system.probabilities is not None:
        arrays["probabilities"] = system.probabilities
    if system.observables is not None:
        arrays["observables"] = as_dense(system.observables)
    stream = io.BytesIO()
    # Compressed, a large array of mostly zeros could pass the limit on expansion.
    (np.savez if "A" in arrays else np.savez_compressed)(stream, **arrays)
    yield stream.getvalue()


def _sparse(arrays: _Arrays, options: Options) -> Any:
    import scipy.sparse as sp

    def whole(name: str) -> Any:
        if (array := arrays[name]).dtype.kind not in "iu":
            raise InputError(f"the sparse matrix's {name!r} must be integers, not {array.dtype}")
        return array.astype(np.int64 if array.dtype.kind == "u" else array.dtype.newbyteorder("="))

    with unpack.damaged("sparse matrix"):
        layout, shape = arrays["format"].astype(str).item(), tuple(whole("shape").tolist())
        if len(shape) != 2 and not (options.vector and len(shape) == 1):
            raise InputError(f"A must have two dimensions, but its shape is {shape}")
        check_shape(shape[0], shape[-1])
        values = arrays["data"]
        if layout in ("csr", "csc", "bsr"):
            parts: tuple[Any, ...] = (whole("indices"), whole("indptr"))
        elif layout == "dia":
            parts = (whole("offsets"),)
            if any(abs(offset) > MAX_DIMENSION for offset in parts[0].ravel().tolist()):
                raise InputError("a diagonal of the sparse matrix lies far outside it")
        elif layout == "coo":
            coords = whole("coords") if arrays.first("coords") else (whole("row"), whole("col"))
            parts = (tuple(coords),)
        else:
            raise InputError(f"the sparse layout {shown(layout)} is unknown")
        values = values.astype(values.dtype.newbyteorder("="))
        matrix = getattr(sp, f"{layout}_array")((values, *parts), shape=shape)
        if len(shape) == 2:
            return matrix
        if layout == "csr":
            matrix.check_format(full_check=True)
        return matrix.tocoo().reshape((1, shape[0]))
