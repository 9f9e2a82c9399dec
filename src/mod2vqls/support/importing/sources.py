"""A fingerprint of a module's source together with all of the package that it imports."""

import hashlib
import re
from functools import cache
from pathlib import Path

_ROOT = Path(__file__).parents[2]
_IMPORT = re.compile(rb"^from mod2vqls\.([\w.]+) import (\([^)]*\)|.*)", re.M)


@cache
def fingerprint(file: str) -> str:
    sources: dict[Path, bytes] = {}
    waiting = [Path(file)]
    while waiting:
        if (path := waiting.pop()) not in sources:
            sources[path], imported = _read(path)
            waiting += imported
    return hashlib.sha256(b"".join(sorted(sources.values()))).hexdigest()


@cache
def _read(path: Path) -> tuple[bytes, list[Path]]:
    """The file's digest, and the files that it imports when it is loaded."""
    try:
        text = path.read_bytes()
    except OSError:  # In an archive, where nobody edits it.
        return b"", []
    imported = []
    for module, names in _IMPORT.findall(text):
        home = _ROOT.joinpath(*module.decode().split("."))
        if home.is_dir():
            inside = (home / f"{name}.py" for name in re.findall(r"\w+", names.decode()))
            imported += [home / "__init__.py", *inside]
        else:
            imported.append(home.with_suffix(".py"))
    return hashlib.sha256(text).digest(), imported
