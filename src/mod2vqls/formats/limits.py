"""The largest input that is read. Each check comes before the allocation that it guards."""

from mod2vqls.errors import InputError
from mod2vqls.support.machine import check_memory
from mod2vqls.support.text import byte_size

MAX_DIMENSION = 100_000_000
MAX_ENTRIES = 250_000_000
MAX_LINE_BYTES = 2**28
MAX_BYTES = 2**31 - 2
MAX_EXPANSION = 200
"""How many times its own size compressed data may grow, once it is past `FREE_BYTES`."""
FREE_BYTES = 2**28

_BYTES_PER_LINE = 600
_ADVICE = "use a machine with more"


def check_shape(rows: int, cols: int, entries: int = 0, *, line: int | None = None) -> None:
    for count, noun, most in (
        (rows, "rows", MAX_DIMENSION),
        (cols, "columns", MAX_DIMENSION),
        (entries, "entries", MAX_ENTRIES),
    ):
        if count < 0:
            raise InputError(f"the number of {noun} is negative: {count}", line=line)
        if count > most:
            raise InputError(f"{count:,} {noun} are past the limit of {most:,}", line=line)
    check_memory(20 * rows, f"a matrix of {rows:,} rows", _ADVICE)


def check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(f"the content is larger than the limit of {byte_size(MAX_BYTES)}")
    check_memory(4 * size, "reading the file", _ADVICE)


def check_expansion(size: int, compressed: int) -> None:
    if size > max(FREE_BYTES, MAX_EXPANSION * compressed):
        raise InputError(
            f"the compressed file grows past the limit of {byte_size(FREE_BYTES)} and "
            f"{MAX_EXPANSION} times its size; if you trust it, decompress it first"
        )


def check_line_count(text: bytes) -> None:
    """For the formats whose parsers keep an object for each line."""
    count = text.count(b"\n")
    if count > MAX_DIMENSION:
        raise InputError(f"{count:,} lines are past the limit of {MAX_DIMENSION:,}")
    check_memory(_BYTES_PER_LINE * count, f"reading {count:,} lines", "use Matrix Market or .npz")


def check_lines(text: bytes) -> None:
    start = 0
    while len(text) - start > MAX_LINE_BYTES:
        end = text.rfind(b"\n", start, start + MAX_LINE_BYTES + 1)
        if end < 0:
            raise InputError(
                f"the line is longer than the limit of {byte_size(MAX_LINE_BYTES)}",
                line=text.count(b"\n", 0, start) + 1,
            )
        start = end + 1
