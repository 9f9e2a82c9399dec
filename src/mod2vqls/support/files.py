"""Write files so that a failure leaves the old ones or the new ones: never a part, nor a mix."""

import errno
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import BinaryIO, NamedTuple

from mod2vqls.support.interrupts import deferred_interrupt

WRITE_FAILURES = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO)
STANDARD_OUTPUT = "standard output"
"""Its name in an error."""


class _Draft(NamedTuple):
    hidden: Path
    target: Path
    name: str
    """The target, as the caller wrote it."""


_finished: ContextVar[list[_Draft] | None] = ContextVar("finished drafts", default=None)


@contextmanager
def naming(path: str | os.PathLike[str], draft: Path | None = None) -> Iterator[None]:
    """Put the file's name in errors that lack one, as a full disk's do, or that name its draft."""
    try:
        yield
    except OSError as error:
        nameless = error.filename is None and error.errno in WRITE_FAILURES
        if nameless or (draft is not None and str(error.filename) == str(draft)):
            error.filename = os.fspath(path)
        raise


@contextmanager
def atomic_write(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """Yield a stream whose bytes replace `path` once the block ends without an error."""
    if os.path.exists(path) and not os.path.isfile(path):  # A pipe or a device has no old state.
        with naming(path), open(path, "wb") as stream:
            yield stream
        return
    target = Path(os.path.realpath(path))
    draft = _Draft(_hidden_beside(target), target, os.fspath(path))
    with together() as finished:
        try:
            with naming(path, draft.hidden), open(draft.hidden, "xb") as stream:
                yield stream
                stream.flush()
                os.fsync(stream.fileno())
            finished.append(draft)
        except BaseException:
            draft.hidden.unlink(missing_ok=True)
            raise


@contextmanager
def together() -> Iterator[list[_Draft]]:
    """All that `atomic_write` writes within the block appears at its end, or none of it does."""
    if (outer := _finished.get()) is not None:
        yield outer
        return
    drafts: list[_Draft] = []
    token = _finished.set(drafts)
    try:
        yield drafts
        with deferred_interrupt():
            _publish(drafts)
    finally:
        _finished.reset(token)
        for draft in drafts:
            draft.hidden.unlink(missing_ok=True)


def _publish(drafts: list[_Draft]) -> None:
    """A rename can fail too. Then the earlier ones are undone, where the disk has hard links."""
    with ExitStack() as spares, ExitStack() as undo:
        for draft in drafts:
            hidden, target, name = draft
            with naming(name, hidden):
                if existed := target.exists():
                    shutil.copymode(target, hidden)
                spare = _hidden_beside(target)
                if existed and draft is not drafts[-1]:
                    spares.callback(spare.unlink, missing_ok=True)
                    with suppress(OSError):
                        os.link(target, spare)
                os.replace(hidden, target)
            undo.callback(_restore, target, spare if existed else None)
        undo.pop_all()


def _restore(target: Path, spare: Path | None) -> None:
    with suppress(OSError):
        if spare is None:
            target.unlink()
        else:
            os.replace(spare, target)


def _hidden_beside(target: Path) -> Path:
    return target.with_name(f".{target.name[:100]}.{secrets.token_hex(4)}.tmp")
