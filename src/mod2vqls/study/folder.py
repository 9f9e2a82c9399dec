"""A study's folder: `study.json` says which study it is, and `runs.csv` grows a row at a time."""

import json
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from mod2vqls.errors import InputError
from mod2vqls.study.rows import COLUMNS, VERSION, Row
from mod2vqls.study.runs import Settings
from mod2vqls.support.files import atomic_write, naming
from mod2vqls.support.text import plain

REPORT = "report.md"
_MANIFEST = "study.json"
_RUNS = "runs.csv"
_FORMAT = "mod2vqls study"
_FIRST_TARGET = 0.5
"""That of a folder which does not name one."""


class Folder:
    def __init__(self, path: Path, columns: Sequence[str]) -> None:
        self.path, self._columns = path, columns
        self.short_blocks = bool(json.loads((path / _MANIFEST).read_bytes()).get("short_blocks"))
        header = ",".join(["version", *columns])
        self.rows: list[Row] = []
        self._runs = path / _RUNS
        whole, _, torn = (self._runs.read_bytes() if self._runs.exists() else b"").rpartition(b"\n")
        lines = whole.decode("utf-8-sig", "replace").splitlines()
        if not (lines[0] == header if lines else header.encode().startswith(torn)):
            raise InputError(f"{self._runs} does not have a study's columns", line=1)
        for number, line in enumerate(lines[1:], 2):
            try:
                self.rows += [Row.parse(line, columns)] if line else []
            except (ValueError, KeyError):
                raise InputError(f"{self._runs} is damaged", line=number) from None
        if torn:  # A run was killed as it wrote its row, and will be run again.
            os.truncate(self._runs, self._runs.stat().st_size - len(torn))
        if not lines:
            self._write(header)

    def append(self, row: Row) -> None:
        self._write(row.line(self._columns))
        self.rows.append(row)

    def _write(self, line: str) -> None:
        with naming(self._runs), self._runs.open("ab") as stream:
            stream.write(f"{line}\n".encode())
            stream.flush()
            os.fsync(stream.fileno())


@contextmanager
def open_folder(
    out: str | os.PathLike[str],
    settings: Settings,
    pictures: Sequence[str],
    own_columns: Sequence[str] = (),
) -> Iterator[Folder]:
    """Lock the folder and yield it, if it is new or holds the study with these settings."""
    path, manifest = Path(out), {"format": _FORMAT, "version": VERSION, **settings.manifest()}
    try:
        path.mkdir(parents=True, exist_ok=True)
        lock = FileLock(path / ".lock").acquire(blocking=False)
    except Timeout:
        raise InputError(f"another process is writing the study in {path}") from None
    except OSError as error:
        raise InputError(f"cannot use {path} as a study's folder: {error.strerror}") from None
    with lock:
        if (path / _MANIFEST).exists():
            _check_same(path, json.loads(json.dumps(manifest)))
        elif taken := [name for name in (_RUNS, REPORT, *pictures) if (path / name).exists()]:
            raise InputError(f"{path} already holds a {taken[0]} of unknown origin; use another")
        else:
            manifest["stop"] = settings.stop_rule()  # In words, so it is never compared.
            manifest["short_blocks"] = True
            with atomic_write(path / _MANIFEST) as stream:
                stream.write(json.dumps(manifest, indent=1).encode() + b"\n")
        yield Folder(path, (*COLUMNS, *own_columns))


def _check_same(path: Path, manifest: dict[str, Any]) -> None:
    try:
        held = dict(json.loads((path / _MANIFEST).read_bytes()))
    except (ValueError, TypeError):
        held = {}
    if held.get("format") != _FORMAT:
        raise InputError(f"{path / _MANIFEST} is damaged or is not ours; use another folder")
    held.setdefault("target", manifest["target"] if manifest["target"] is None else _FIRST_TARGET)
    for name, ours in (manifest["own"] or {}).items():
        if isinstance(known := held.get("own"), dict) and known.get(name, ours) != ours:
            raise InputError(
                f"{path} holds another method under the name {name}: {plain(str(known[name]))} "
                f"and not {ours}; use another folder"
            )
    for name, value in manifest.items():
        if held.get(name) != value:
            theirs, ours = ("the default" if v is None else v for v in (held.get(name), value))
            raise InputError(
                f"{path} holds another study, with {name} = {theirs} and not {ours}; "
                "use another folder"
            )
