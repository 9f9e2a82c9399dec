"""NumPy's file of one array. Nothing is ever unpickled."""

import io
import math
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

from mod2vqls.errors import InputError
from mod2vqls.formats.arrays.variables import alone
from mod2vqls.formats.parsed import Options, Parsed
from mod2vqls.formats.sample import Sample
from mod2vqls.formats.stream.unpack import damaged
from mod2vqls.formats.text.entries import as_dense
from mod2vqls.system import System


def recognise(sample: Sample) -> bool:
    return sample.data.startswith(b"\x93NUMPY")


def parse(data: bytes, options: Options) -> Parsed:
    return alone(load(data), options)


def dump(system: System, options: Options) -> Iterator[bytes]:
    stream = io.BytesIO()
    np.save(stream, as_dense(system.A))
    yield stream.getvalue()


def load(data: bytes) -> Any:
    """A view of the array. `numpy.load` would allocate whatever size the header declares."""
    stream = io.BytesIO(data)
    with damaged("NumPy array"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # About headers that old versions wrote.
        if np.lib.format.read_magic(stream) == (1, 0):
            shape, fortran, dtype = np.lib.format.read_array_header_1_0(stream)
        else:
            shape, fortran, dtype = np.lib.format.read_array_header_2_0(stream)
        if dtype.hasobject:
            raise InputError(
                "the array holds pickled objects, which are never loaded; save numbers with "
                "numpy.save, or a sparse matrix with scipy.sparse.save_npz"
            )
        count, left = math.prod(shape), len(data) - stream.tell()
        if count * max(dtype.itemsize, 1) > left or min(shape, default=0) < 0:
            raise EOFError(f"{left} bytes cannot hold the shape {shape}")
        flat = np.frombuffer(data, dtype, count, stream.tell())
        return flat.reshape(shape, order="F" if fortran else "C")
