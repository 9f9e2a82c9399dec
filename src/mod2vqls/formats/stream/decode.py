"""Bring text to one form: UTF-8, with newlines, and ASCII in place of its look-alikes."""

import codecs
import re

from mod2vqls.errors import InputError
from mod2vqls.formats.limits import check_lines

_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_LOOK_ALIKES = {
    **dict.fromkeys("\xa0\u1680\u202f\u205f\u3000" + "".join(map(chr, range(0x2000, 0x200B))), " "),
    **dict.fromkeys("\ufeff\u200b\u200c\u200d\u200e\u200f\u2060\xad\u202a\u202b\u202c", ""),
    **dict.fromkeys("\x85\u2028\u2029", "\n"),
    **dict.fromkeys("\u2010\u2011\u2012\u2013\u2212", "-"),
    **dict.fromkeys("“”„", '"'),
    **dict.fromkeys("‘’", "'"),
    **dict.fromkeys("⎡⎢⎣", "["),
    **dict.fromkeys("⎤⎥⎦", "]"),
    "│": "|",
    **{chr(code + 0xFEE0): chr(code) for code in range(0x21, 0x7F)},  # Full-width forms.
}
_LOOK_ALIKE = re.compile(f"[{''.join(_LOOK_ALIKES)}]")
_OTHER_FILES = {
    b"\x28\xb5\x2f\xfd": "is compressed with Zstandard; decompress it first",
    b"7z\xbc\xaf": "is a 7z archive; unpack it first",
    b"\xd0\xcf\x11\xe0": "is an old or encrypted Excel workbook; save it as .xlsx or CSV",
    b"MATLAB 5.0 MAT": "is a MATLAB .mat file, not text; leave out --format",
    b"Octave-1-": "is in Octave's binary format; save it again with save -v7 or save -text",
    b"\x89HDF": "is an HDF5 file; save the matrix as .npz, Matrix Market or .mat with -v7",
    b"%PDF": "is a PDF; copy the matrix into a text file",
    b"{\\rtf": "is rich text; save it as plain text",
    b"\x80\x04\x95": "is a pickle, which is never loaded; save the matrix as .npz",
    b"\x80\x05\x95": "is a pickle, which is never loaded; save the matrix as .npz",
    b"version https://git-lfs": "is a Git LFS pointer; fetch the real file with git lfs pull",
}


def decode(data: bytes, encoding: str | None) -> tuple[bytes, bool]:
    """The text, and whether its code page had to be assumed."""
    for magic, what in _OTHER_FILES.items():
        if data.startswith(magic):
            raise InputError(f"the file {what}")
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), encoding)
    encoding = encoding or _wide_encoding(data[:4096])
    assumed = False
    if encoding or not data.isascii():
        try:
            text = data.decode(encoding or "utf-8")
        except LookupError:
            raise InputError(f"the encoding {encoding!r} is unknown") from None
        except ValueError as error:
            if encoding:
                raise InputError(f"the file is not valid {encoding}: {error}") from None
            text, assumed = _western(data), True
        data = plain_forms(text).encode(errors="replace")
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if b"\x1b" in data:  # Colours, in text copied from a terminal.
        data = re.sub(rb"\x1b\[[0-9;]*m", b"", data)
    if b"```" in data[:4096]:  # Markdown's fences, around text copied from a page.
        data = re.sub(rb"(?m)^[ \t]*+```.*", b"", data)
    if data.endswith((b"\x1a", b"\x1a\n")):  # The end-of-file mark of DOS.
        data = data.rstrip(b"\x1a\n")
    if (zero := data.find(b"\0")) >= 0:
        raise InputError(
            "a zero byte: the file is not text, nor in a known binary format",
            line=data.count(b"\n", 0, zero) + 1,
        )
    check_lines(data)
    return data, assumed


def plain_forms(text: str) -> str:
    return _LOOK_ALIKE.sub(lambda match: _LOOK_ALIKES[match[0]], text)


def _wide_encoding(head: bytes) -> str | None:
    """UTF-16 without a mark shows by the zero half of each ASCII character."""
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) // 4 and min(even, odd) <= len(head) // 32:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _western(data: bytes) -> str:
    """Windows-1252, with its five unassigned bytes kept distinct as in Latin-1."""
    table = "".join(bytes([code]).decode("cp1252", "ignore") or chr(code) for code in range(256))
    return codecs.charmap_decode(data, "strict", table)[0]
