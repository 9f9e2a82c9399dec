"""Whether a file may be replaced by a conversion of itself."""

import os
import re
from collections import Counter

from mod2vqls.errors import InputError
from mod2vqls.formats.arrays import npy
from mod2vqls.formats.catalogue import FORMATS
from mod2vqls.formats.parsed import Options
from mod2vqls.formats.stream import unpack
from mod2vqls.formats.stream.decode import decode
from mod2vqls.system import System

_WORD = re.compile(rb"[\w\x80-\xff]+")
_SYNTAX = {b"pattern", b"real", b"xor", b"XOR"}


def holds_only(path: str | os.PathLike[str], system: System, options: Options) -> bool:
    """Whether the file says nothing beyond `system`: no comment, title, other value or array.

    The system is written again in the file's format, and each word of the file must be in that.
    """
    entry = FORMATS[str(system.format)]
    if not entry.suffixes or any(
        re.search("left out|replaces|skipped", note) for note in system.notes
    ):
        return False
    data = unpack.load(path)
    if system.format == "npy":
        array = npy.load(data)
        return bool(((array == 0) | (array == 1)).all())
    if not entry.binary:
        data = decode(data, options.encoding)[0]
    for format in (name for name, other in FORMATS.items() if other.module == entry.module):
        try:
            again = b"".join(entry.load().dump(system, Options(format, lift=options.lift)))
        except InputError:
            continue
        if data == again or (not entry.binary and set(_words(data) - _words(again)) <= _SYNTAX):
            return True
    return False


def _words(text: bytes) -> Counter[bytes]:
    return Counter(word[0] for word in _WORD.finditer(text))
