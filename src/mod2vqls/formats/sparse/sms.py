"""The sparse matrix format of LinBox and SpaSM: a size, then entries, then '0 0 0'."""

import re
from collections.abc import Iterator

from mod2vqls.errors import InputError
from mod2vqls.formats.limits import check_shape
from mod2vqls.formats.parsed import Options, Parsed
from mod2vqls.formats.sample import Sample
from mod2vqls.formats.text.entries import assemble, positions, triples, with_decimal_points
from mod2vqls.formats.text.lines import last_line, lines, respaced, sizes
from mod2vqls.formats.text.scan import scan
from mod2vqls.system import System

_HEADER = re.compile(rb"(?i)[0-9]+[ \t,;\"]+[0-9]+[ \t,;\"]+[MIRP][ \t,;\"]*")


def recognise(sample: Sample) -> bool:
    return any(_HEADER.fullmatch(line.text) for line in sample.numeric[:1])


def parse(text: bytes, options: Options) -> Parsed:
    header = next((line for line in lines(text) if line.text[:1].isdigit()), None)
    words = header.words() if header else []
    if header is None or len(words) != 3 or words[2].upper() not in ("M", "I", "R", "P"):
        raise InputError("expected 'ROWS COLUMNS M'", line=header.number if header else 1)
    rows, cols = sizes(words[:2], header.number)
    check_shape(rows, cols, line=header.number)
    text = with_decimal_points(respaced(text, header), header)
    numbers = scan(text, header.end, comments=b"#%").complete()
    table = numbers.table(3, "3 numbers (row, column, value)")
    if not len(table) or table[-1].any():
        raise InputError(
            "the file is truncated: it does not end with '0 0 0'", line=last_line(text)
        )
    i, j = positions(numbers, table[:-1], (rows, cols))
    return Parsed(assemble((rows, cols), i, j, table[:-1, 2])[0])


def dump(system: System, options: Options) -> Iterator[bytes]:
    yield b"%d %d M\n" % system.A.shape
    yield from triples(system.A)
    yield b"0 0 0\n"
