"""Get a file's bytes, undoing compression and one-file archives within the limits."""

import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import IO, Any

from mod2vqls.errors import InputError
from mod2vqls.formats import limits

_CHUNK = 2**20
_LAYERS = 3
_MAGIC = {b"\x1f\x8b": "gzip", b"\xfd7zXZ\0": "lzma"} | {b"BZh%d" % n: "bz2" for n in range(1, 10)}


def load(path: str | os.PathLike[str]) -> bytes:
    """The content of a file, or of standard input for '-'."""
    if path == "-":
        if sys.stdin is None:
            raise InputError("standard input is closed")
        return _unwrap(_drain(getattr(sys.stdin, "buffer", sys.stdin)))
    try:
        with open(path, "rb") as stream:
            size = os.fstat(stream.fileno()).st_size
            limits.check_size(size)
            data = stream.read() if size else _drain(stream)
    except InputError:
        raise
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"cannot read {os.fspath(path)[:300]}: {cause}") from error
    return _unwrap(data)


@contextmanager
def damaged(kind: str) -> Iterator[None]:
    """Report as bad input whatever another library's reader raises: none documents its errors."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        cause = " ".join(str(error).split())[:120] or type(error).__name__
        raise InputError(f"the {kind} is damaged or truncated: {cause}") from error


def open_zip(data: bytes) -> Any:
    """A `ZipFile` whose members are within the limits."""
    import zipfile

    with damaged("zip archive"):
        archive = zipfile.ZipFile(io.BytesIO(data))
    size = sum(member.file_size for member in archive.infolist())
    limits.check_expansion(size, len(data))
    limits.check_size(size)
    for member in archive.infolist():
        # Only these two are read in bounded steps, whatever size a member declares.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError("the zip archive uses a method other than deflate; unpack it first")
    return archive


def zip_member(archive: Any, name: str) -> bytes:
    with damaged("zip archive"), archive.open(name) as stream:
        return _drain(stream)


def zip_format(data: bytes) -> str | None:
    """'npz' or 'xlsx' for a zip archive of that kind."""
    names = open_zip(data).namelist()
    if "mimetype" in names or "xl/workbook.bin" in names:
        raise InputError("this kind of workbook is not supported; save it as .xlsx or CSV")
    if any(name.startswith("xl/") for name in names):
        return "xlsx"
    return "npz" if names and all(name.endswith(".npy") for name in names) else None


def is_zip(data: bytes) -> bool:
    return data.startswith((b"PK\3\4", b"PK\5\6"))


def _drain(stream: IO[Any]) -> bytes:
    content = io.BytesIO()
    while chunk := stream.read(_CHUNK):
        content.write(chunk.encode() if isinstance(chunk, str) else chunk)
        limits.check_size(content.tell())
    return content.getvalue()


def _unwrap(data: bytes) -> bytes:
    outermost = len(data)
    for _ in range(_LAYERS + 1):
        if codec := next((name for magic, name in _MAGIC.items() if data.startswith(magic)), None):
            data = _decompress(data, codec, outermost)
        elif is_zip(data) and zip_format(data) is None:
            archive = open_zip(data)
            data = zip_member(archive, _only_file(archive.namelist()))
        elif data[257:263] in (b"ustar\0", b"ustar ") and b"\0" in data[:257]:
            data = _untar(data)
        else:
            return data
        limits.check_expansion(len(data), outermost)
    raise InputError(f"the file is packed more than {_LAYERS} times over; unpack it first")


def _decompress(data: bytes, codec: str, outermost: int) -> bytes:
    """Content that grows suspiciously fast is first measured without being kept."""
    source = io.BytesIO(data)
    content: io.BytesIO | None = io.BytesIO()
    size = 0
    with damaged("compressed file"):
        with import_module(codec).open(source) as stream:
            while chunk := stream.read(_CHUNK):
                size += len(chunk)
                used = min(source.tell(), outermost)
                limits.check_expansion(size, used)
                if size > max(16 * _CHUNK, limits.MAX_EXPANSION * used):
                    content = None
                if content is not None or size > limits.FREE_BYTES:
                    limits.check_size(size)
                if content is not None:
                    content.write(chunk)
        if content is not None:
            return content.getvalue()
        limits.check_size(size)
        with import_module(codec).open(io.BytesIO(data)) as stream:
            return _drain(stream)


def _untar(data: bytes) -> bytes:
    import tarfile

    with damaged("tar archive"), tarfile.open(fileobj=io.BytesIO(data), mode="r:") as archive:
        files = {member.name: member for member in archive if member.isfile()}
        member = files[_only_file(list(files))]
        content = data[member.offset_data : member.offset_data + member.size]
        if len(content) != member.size or member.issparse():
            raise EOFError(f"{member.name} is incomplete")
        return content


def _only_file(names: list[str]) -> str:
    files = [name for name in names if name.rpartition("/")[2][:1] not in ("", ".")]
    if len(files) != 1:
        raise InputError(f"the archive holds {len(files)} files; unpack it and name one")
    return files[0]
