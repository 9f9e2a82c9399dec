"""Checks that several public functions make of their arguments."""

import os
import secrets
import stat
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from numbers import Integral, Real

import numpy as np

from mod2vqls.errors import InputError
from mod2vqls.inputs.foreign import refuse_quantum
from mod2vqls.support.parallel import is_executor
from mod2vqls.support.types import Floats, Seed


def check_integer(name: str, value: object, *, least: int = 1, most: int | None = None) -> int:
    """Return `value` as an int, or raise InputError that names the argument and its range."""
    if isinstance(value, Integral) and not isinstance(value, bool):
        number = int(value)
        if number >= least and (most is None or number <= most):
            return number
    rule = f"of at least {least}" if most is None else f"from {least} to {most}"
    raise InputError(f"{name} must be a whole number {rule}, not {value!r}")


def check_choice(name: str, value: object, choices: Collection[str], hint: str = "") -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}{hint}")


def check_seconds(seconds: object) -> None:
    if not (seconds is None or (isinstance(seconds, Real) and float(seconds) > 0)):
        raise InputError(f"seconds must be a number above 0, not {seconds!r}")


def check_progress(progress: object) -> None:
    if not (progress is None or callable(progress)):
        raise InputError(f"progress must be callable, not {progress!r}")


def check_executor(executor: object) -> None:
    if executor is not None and not is_executor(executor):
        raise InputError(
            f"executor must be a concurrent.futures.Executor or a Dask client, not {executor!r}"
        )


def check_writable(path: str | os.PathLike[str]) -> None:
    """Refuse an output path before the work whose result it is to hold."""
    if not os.fspath(path):
        raise InputError("the name of the file to write is empty")
    if os.path.normcase(path) == os.devnull:  # Windows has it in no folder.
        return
    folder = os.path.dirname(os.path.abspath(path))
    if os.path.isdir(path):
        raise InputError(f"cannot write {os.fspath(path)}: it is a folder")
    if not os.path.isdir(folder):
        raise InputError(f"cannot write {os.fspath(path)}: its folder does not exist")
    if not os.access(path if os.path.exists(path) else folder, os.W_OK):
        raise InputError(f"cannot write {os.fspath(path)}: permission denied")


def check_outputs(
    outputs: Mapping[str, str | os.PathLike[str] | None],
    inputs: Mapping[str, str | os.PathLike[str] | None],
) -> None:
    """Refuse an output that is, by any path or link, an input or another output.

    The keys name the arguments. '-' is standard input or output, and None is no file.
    """
    taken = {_identity(path, stream=0): name for name, path in inputs.items()}
    for name, path in outputs.items():
        if (identity := _identity(path, stream=1)) is not None and identity in taken:
            raise InputError(
                f"{name} and {taken[identity]} must name different files: "
                f"writing {path} would replace it"
            )
        taken[identity] = name


def _identity(path: str | os.PathLike[str] | None, stream: int) -> object:
    """Equal for two names of one file; None for what holds no data, such as a pipe."""
    if path is None:
        return None
    try:
        status = os.stat(stream if path == "-" else path)
    except OSError:
        return None if path == "-" else os.path.normcase(os.path.realpath(path))
    return (status.st_dev, status.st_ino) if stat.S_ISREG(status.st_mode) else None


def check_resumable(name: str, path: object) -> None:
    """Refuse a path at which a run could not keep its state and read it back."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"{name} must be a file's path, not {path!r}")
    check_writable(path)
    if os.path.exists(path) and not os.path.isfile(path):
        raise InputError(f"cannot keep the {name} in {os.fspath(path)}: it is not a regular file")


@contextmanager
def sole_writer(path: str | os.PathLike[str]) -> Iterator[None]:
    """Refuse a file that another run is writing, and keep others from it within the block."""
    from filelock import FileLock, Timeout

    lock = f"{os.path.realpath(path)}.lock"
    if os.path.isfile(lock) and os.path.getsize(lock):  # Ours are empty.
        raise InputError(f"{lock} is in the way of the lock on {os.fspath(path)}; rename it")
    try:
        held = FileLock(lock).acquire(blocking=False)
    except Timeout:
        message = f"another process is writing {os.fspath(path)}; wait, or name another file"
        raise InputError(message) from None
    with held:
        try:
            yield
        finally:
            with suppress(OSError):  # Windows refuses, and removes it on release instead.
                os.unlink(lock)


def as_seed(seed: Seed) -> int:
    """The integer that replays a run: the given one, or one drawn from a Generator or afresh."""
    if seed is None:
        return secrets.randbits(32)
    if isinstance(seed, np.random.Generator):
        return int(seed.integers(2**53))
    return check_integer("seed", seed, least=0)


def as_angles(theta: object, count: int, name: str = "theta", *, batch: bool = False) -> Floats:
    """A new vector of `count` finite angles or, if it may be a `batch`, such a vector a row."""
    refuse_quantum(theta, name)
    try:
        angles = np.array(theta, dtype=np.float64, ndmin=1)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be a sequence of real numbers: {error}") from error
    if angles.shape[-1] != count or angles.ndim > 1 + batch:
        raise InputError(f"{name} has shape {angles.shape}, but there are {count} parameters")
    if not np.isfinite(angles).all():
        raise InputError(f"{name} must be finite, but holds {angles[~np.isfinite(angles)][0]}")
    return angles
