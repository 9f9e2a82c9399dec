"""From a system to a file."""

import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from importlib import import_module
from pathlib import PurePath
from typing import IO, Any

import numpy as np

from mod2vqls.errors import InputError, InputWarning
from mod2vqls.formats import limits
from mod2vqls.formats.catalogue import FORMATS, format_name
from mod2vqls.formats.content import parse
from mod2vqls.formats.endings import CODECS, ending, warn_of_other_ending
from mod2vqls.formats.parsed import Options
from mod2vqls.inputs.arguments import check_integer, check_writable
from mod2vqls.support.files import atomic_write
from mod2vqls.support.text import byte_size
from mod2vqls.system import System


def write(
    path: str | os.PathLike[str],
    system: object,
    *,
    format: str | None = None,
    augmented: bool = False,
    lift: int | None = None,
) -> None:
    """Write a `System` or a matrix so that `read` gives it back. A failure leaves the old file.

    Args:
        path: The file; "-" is standard output. An ending .gz, .bz2 or .xz compresses it.
        system: A `System`, or anything that is accepted as a matrix.
        format: The format's name, if the path's ending does not give it.
        augmented: Write the matrix [A | b], for formats and programs that have no place for b.
        lift: The size of the blocks, for the quasi-cyclic format.

    Raises:
        InputError: The format cannot hold the system, or the path cannot be written.
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must be a file's name, not a {type(path).__name__}")
    format = output_format(path, format)
    entry = FORMATS[format]
    fitting = entry.suffixes if entry.binary else (*entry.suffixes, ".txt")
    warn_of_other_ending(_uncompressed(path), entry.title, fitting)
    if lift is not None:
        lift = check_integer("lift", lift)
        if format != "qc":
            raise InputError(f"lift is for writing qc, not {FORMATS[format].title}")
    if not isinstance(system, System):
        system = System(system)
    if augmented:
        if system.probabilities is not None or system.observables is not None:
            message = "[A | b] has no probabilities or observables, so they were left out"
            warnings.warn(message, InputWarning, stacklevel=2)
        system = _augmented(system)
    _check_fit(system, format)
    if lost := left_out(system, format):
        message = (
            f"{FORMATS[format].title} cannot hold these {' and '.join(lost)}, so they were left out"
        )
        warnings.warn(message, InputWarning, stacklevel=2)
        if "names" in lost:
            system = replace(system, names=None)
    with _open(path) as stream:
        for chunk in FORMATS[format].load().dump(system, Options(format, lift=lift)):
            stream.write(chunk)


def output_format(path: str | os.PathLike[str], format: str | None) -> str:
    """The format to write, once it and the path are known to be writable."""
    if path != "-":
        check_writable(path)
    writable = {name: entry for name, entry in FORMATS.items() if entry.suffixes}
    if format is not None:
        name = format_name(format)
    else:
        suffix = ending(_uncompressed(path))
        name = next((name for name, entry in writable.items() if suffix in entry.suffixes), "")
    if name not in writable:
        cause = f"{name} is only read" if name else f"{os.fspath(path)!r} does not name a format"
        raise InputError(f"{cause}; choose one of {', '.join(writable)} with --to (format=)")
    return name


def _uncompressed(path: str | os.PathLike[str]) -> str | os.PathLike[str]:
    return PurePath(path).with_suffix("") if ending(path) in CODECS else path


def left_out(system: System, format: str) -> list[str]:
    """Which of the names, probabilities and observables the format cannot hold."""
    lost = ["names"] if system.names and not _keeps_names(system, format) else []
    for field in ("probabilities", "observables"):
        value = getattr(system, field)
        if value is not None and value.shape[0] and field not in FORMATS[format].holds:
            lost.append(field)
    return lost


def _augmented(system: System) -> System:
    if system.b is None:
        raise InputError("there is no b to write as the last column")
    if isinstance(system.A, np.ndarray):
        A = np.column_stack([system.A, system.b])
    else:
        import scipy.sparse as sp

        A = sp.hstack([system.A, sp.csr_array(system.b[:, None])], format="csr")
    if system.names is None:
        return System(A)
    name = "[b]"
    while name in system.names:
        name += "_"
    return System(A, names=(*system.names, name))


def _check_fit(system: System, format: str) -> None:
    rows, cols = system.A.shape
    title = FORMATS[format].title
    if system.b is not None and "b" not in FORMATS[format].holds:
        raise InputError(
            f"{title} has no place for b: --join-b (augmented=True) writes it as the last "
            "column, and --drop-b writes A alone"
        )
    limits.check_shape(rows, cols)
    if (size := rows * cols * FORMATS[format].cell_bytes) > limits.MAX_BYTES:
        raise InputError(
            f"as {title} this matrix takes {byte_size(size)}, too much to read back; "
            "write Matrix Market or .npz"
        )


def _keeps_names(system: System, format: str) -> bool:
    """Whether the names survive in a system of one row: the reader itself is the judge."""
    if "names" not in FORMATS[format].holds:
        return False
    if FORMATS[format].escapes:
        return True
    if not all(name.isprintable() for name in system.names or ()):
        return False
    b = None if system.b is None else [1]
    probe = System(np.ones((1, system.A.shape[1]), np.uint8), b, system.names)
    try:
        _, parsed = parse(b"".join(FORMATS[format].load().dump(probe, Options(format))), Options())
    except InputError:
        return b is None and format == "equations"  # Then the missing b is the error to report.
    return (
        tuple(parsed.names or ()) == system.names
        and parsed.A.shape == probe.A.shape
        and (parsed.b is None) == (b is None)
    )


@contextmanager
def _open(path: str | os.PathLike[str]) -> Iterator[IO[Any]]:
    if path == "-":
        sys.stdout.flush()
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
        return
    codec = CODECS.get(ending(path))
    with atomic_write(path) as stream:
        if codec is None:
            yield stream
        elif codec == "gzip":  # With no name or time in it, equal systems give equal files.
            with import_module(codec).GzipFile("", "wb", 6, stream, mtime=0) as packed:
                yield packed
        else:
            with import_module(codec).open(stream, "wb") as packed:
                yield packed
