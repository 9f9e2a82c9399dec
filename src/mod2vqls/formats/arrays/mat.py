"""MATLAB's binary files, through SciPy.

SciPy's reader trusts a file's sizes and type codes, and can crash on false ones. So it is given
one variable at a time, unpacked within the limits and checked here.
"""

import io
import math
import struct
import warnings
import zlib
from collections.abc import Iterator
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from mod2vqls.errors import InputError
from mod2vqls.formats import limits
from mod2vqls.formats.arrays import octave
from mod2vqls.formats.arrays.variables import Variable, system_among
from mod2vqls.formats.parsed import Options, Parsed
from mod2vqls.formats.sample import Sample
from mod2vqls.formats.stream.decode import decode
from mod2vqls.formats.stream.unpack import damaged
from mod2vqls.formats.text.lines import shown
from mod2vqls.system import System

_HEADER_BYTES = 128
_ORDERS = {b"\0\1IM": "<", b"\1\0MI": ">"}
_MATRIX, _COMPRESSED = 14, 15
_DATA_TYPES = {
    1: "i1",
    2: "u1",
    3: "i2",
    4: "u2",
    5: "i4",
    6: "u4",
    7: "f4",
    9: "f8",
    12: "i8",
    13: "u8",
}
_TEXT_TYPES = (1, 2, 4, 16, 17, 18)
_CHAR, _SPARSE, _NUMERIC, _OPAQUE = 4, 5, range(5, 16), 17
_COMPLEX = 0x800
_PEEK_BYTES = 1024


def recognise(sample: Sample) -> bool:
    data = sample.data
    marked = data[124:_HEADER_BYTES] in _ORDERS and b"\0" not in data[:4]
    return marked or data.startswith((b"MATLAB 5.0 MAT", b"MATLAB 7.3 MAT")) or _is_version_4(data)


def parse(data: bytes, options: Options) -> Parsed:
    if data.startswith((b"MATLAB 7.3", b"\x89HDF")):
        raise InputError(
            "the file is in MATLAB's version 7.3 (HDF5), which is not read; in MATLAB or Octave, "
            "load it and save it again with save('matrix.mat', 'A', '-v7')"
        )
    if not recognise(Sample(data)):  # Octave's `save` writes text, whatever the file is called.
        text = decode(data, options.encoding)[0]
        if not octave.recognise(Sample(text)):
            raise InputError("the file is not a MATLAB .mat file; leave out --format")
        return octave.parse(text, options)
    with damaged("MATLAB file"):
        variables = dict(_version_4(data) if _is_version_4(data) else _variables(data))
    return system_among(variables, options)


def dump(system: System, options: Options) -> Iterator[bytes]:
    from scipy.io import savemat

    arrays = {"A": _for_matlab(system.A)}
    if system.b is not None:
        arrays["b"] = system.b.astype(float).reshape(-1, 1)
    if system.names:
        arrays["names"] = np.array(system.names)
    if system.probabilities is not None:
        arrays["probabilities"] = system.probabilities.reshape(1, -1)
    if system.observables is not None:
        arrays["observables"] = _for_matlab(system.observables)
    stream = io.BytesIO()
    savemat(stream, arrays)
    yield b"MATLAB 5.0 MAT-file".ljust(116)  # With no time in it, equal systems give equal files.
    yield stream.getvalue()[116:]


def _for_matlab(A: Any) -> Any:
    """MATLAB multiplies logical and double matrices, but not those of integers."""
    return A.astype(bool if isinstance(A, np.ndarray) else float)


def _is_version_4(data: bytes) -> bool:
    """That version has no mark: a type code, two sizes, a flag and the length of a name."""
    if len(data) < 22:
        return False
    for order, machine in (("<", 0), (">", 1000)):
        code, rows, cols, imaginary, length = struct.unpack_from(f"{order}5i", data)
        typed = 0 <= code - machine < 53 and code % 10 < 3 and imaginary in (0, 1)
        if typed and min(rows, cols) >= 0 and 1 < length < 65:
            return data[20 : 19 + length].decode("latin-1").isidentifier()
    return False


def _version_4(data: bytes) -> Iterator[tuple[str, Variable]]:
    """SciPy reads this version in plain Python."""
    from scipy.io import whosmat

    for name, shape, kind in whosmat(io.BytesIO(data)):
        yield name, Variable(None if kind == "char" else shape, partial(_loadmat, data, name))


def _variables(data: bytes) -> Iterator[tuple[str, Variable]]:
    if (order := _ORDERS.get(data[124:_HEADER_BYTES])) is None:
        raise EOFError("its header is incomplete")
    at = _HEADER_BYTES
    while at < len(data):
        kind, size = struct.unpack_from(f"{order}2I", data, at)
        if kind not in (_MATRIX, _COMPRESSED) or at + 8 + size > len(data):
            raise EOFError(f"the variable at byte {at} is incomplete")
        element = memoryview(data)[at : at + 8 + size]
        at += 8 + size
        start = element[:_PEEK_BYTES]
        if kind == _COMPRESSED:
            start = memoryview(zlib.decompressobj().decompress(element[8:], _PEEK_BYTES))
        parts = _parts(start[8:], order)
        flags = struct.unpack_from(f"{order}I", next(parts)[1])[0]
        dimensions = b"" if flags & 0xFF == _OPAQUE else next(parts)[1]
        shape = tuple(np.frombuffer(dimensions, f"{order}i4").tolist())
        if name := bytes(next(parts)[1]).decode("latin-1"):
            load = partial(_load, data, element, name, flags, shape)
            yield name, Variable(shape if flags & 0xFF in _NUMERIC else None, load)


def _parts(content: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    """The type and the bytes of each element in a variable."""
    at = 0
    while at < len(content):
        kind, size = struct.unpack_from(f"{order}2I", content, at)
        start, step = at + 8, 8 + size + -size % 8
        if kind >> 16:  # Four bytes or fewer share the tag's word.
            kind, size, start, step = kind & 0xFFFF, kind >> 16, at + 4, 8
        if start + size > min(len(content), at + step):
            raise EOFError("an array is incomplete")
        yield kind, content[start : start + size]
        at += step


def _load(data: bytes, element: memoryview, name: str, flags: int, shape: tuple[int, ...]) -> Any:
    order, kind = _ORDERS[data[124:_HEADER_BYTES]], flags & 0xFF
    if kind != _CHAR and (kind not in _NUMERIC or flags & _COMPLEX):
        raise InputError(
            f"{shown(name)} is complex, or a cell, struct or object; save a real matrix as a "
            "variable of its own"
        )
    if len(shape) != 2:
        raise InputError(f"{shown(name)} must have two dimensions, but its shape is {shape[:5]}")
    limits.check_shape(shape[0], shape[1])
    with damaged("MATLAB file"):
        if struct.unpack_from(f"{order}I", element)[0] == _COMPRESSED:
            element = _inflate(element[8:], len(data))
        parts = list(islice(_parts(element[8:], order), 7))
        known = _TEXT_TYPES if kind == _CHAR else _DATA_TYPES
        sound = len(parts) == (6 if kind == _SPARSE else 4) and len(parts[0][1]) == 8
        if not sound or any(code not in known for code, _ in parts[3:]):
            raise ValueError(f"the array {shown(name)} is malformed")
        if kind != _SPARSE and math.prod(shape) > len(parts[3][1]):
            raise EOFError(f"the array {shown(name)} is incomplete")
        if kind == _SPARSE and not _indices_fit(parts[3], parts[4], shape, order):
            raise ValueError(f"the indices of the sparse array {shown(name)} are malformed")
    return _loadmat(data[:_HEADER_BYTES] + element, name)


def _indices_fit(
    rows: tuple[int, memoryview], starts: tuple[int, memoryview], shape: tuple[int, ...], order: str
) -> bool:
    """Before 1.17, SciPy follows them unchecked."""
    indices, pointers = (
        np.frombuffer(part, order + _DATA_TYPES[code]) for code, part in (rows, starts)
    )
    if len(pointers) <= shape[1] or "f" in indices.dtype.kind + pointers.dtype.kind:
        return False
    pointers = pointers[: shape[1] + 1]
    if pointers[0] or pointers[-1] > len(indices) or (pointers[1:] < pointers[:-1]).any():
        return False
    used = indices[: pointers[-1]]
    return not len(used) or (int(used.min()) >= 0 and int(used.max()) < shape[0])


def _inflate(packed: memoryview, file_size: int) -> memoryview:
    """Only the size that the variable declares, once that has passed the limits."""
    tag = zlib.decompressobj().decompress(packed, 8)
    size = 8 + int.from_bytes(tag[4:], "little" if tag[0] else "big")
    limits.check_expansion(size, file_size)
    limits.check_size(size)
    stream = zlib.decompressobj()
    content = stream.decompress(packed, size + 8)
    if len(content) < size or not stream.eof:
        raise EOFError("a compressed variable is not of its declared size")
    return memoryview(content)[:size]


def _loadmat(data: bytes, name: str) -> Any:
    from scipy.io import loadmat

    with damaged("MATLAB file"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # About the class of sparse matrix that it returns.
        array = loadmat(io.BytesIO(data), variable_names=[name])[name]
        if isinstance(array, str):  # SciPy's way to say that it failed.
            raise ValueError(array)
    return [text.rstrip(" ") for text in array.tolist()] if array.dtype.kind == "U" else array
