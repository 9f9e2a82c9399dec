"""CADO-NFS's purged relations: each line 'a,b:i,j,...' is a row, with hexadecimal columns."""

import re

import numpy as np

from mod2vqls.errors import InputError
from mod2vqls.formats.limits import MAX_DIMENSION, check_shape
from mod2vqls.formats.parsed import Options, Parsed
from mod2vqls.formats.sample import Sample
from mod2vqls.formats.text.entries import assemble
from mod2vqls.formats.text.lines import last_line, lines, sizes
from mod2vqls.formats.text.scan import MARK, scan

EXAMPLE = b"# 2 3 3\n-1a,2:0,2\n3,4:1,2\n"

_SIZE = re.compile(rb"#\s*([0-9]+)\s+([0-9]+)\s+[0-9]+")
_PAIR = re.compile(rb"(?m)^[ \t]*+-?[0-9a-fA-F]++,[0-9a-fA-F]++:")
_RELATION = re.compile(rb"(?i)-?[0-9a-f]+,[0-9a-f]+:[-0-9a-f]")


def recognise(sample: Sample) -> bool:
    return any(_RELATION.match(line.text) for line in sample.head[:1])


def parse(text: bytes, options: Options) -> Parsed:
    declared, cols = None, None
    for line in lines(text):
        if size := _SIZE.fullmatch(line.text):
            declared, cols = sizes([word.decode() for word in size.groups()], line.number)
            check_shape(declared, cols, line=line.number)
        if size or not line.text.startswith(b"#"):
            break
    numbers = scan(_PAIR.sub(b":", text), comments=b"#", marks=b":", spaces=b",", base=16)
    numbers = numbers.complete().quoting(text)
    values = numbers.values
    starts = np.append(0, numbers.ends[:-1])
    starts = starts[starts < numbers.ends]
    opens = np.zeros(len(values), bool)
    opens[starts] = True
    if (wrong := opens != (values == MARK)).any():
        raise numbers.error(wrong.argmax(), "expected a relation, 'a,b:i,j,...'")
    bound = MAX_DIMENSION if cols is None else cols
    if (outside := ~opens & (values.view(np.uint32) >= bound)).any():
        raise numbers.error(outside.argmax(), f"an index is not below {bound:#x}")
    if declared is not None and len(starts) != declared:
        raise InputError(
            f"the file has {len(starts)} relations, but declares {declared}"
            + ": it is truncated" * (len(starts) < declared),
            line=last_line(text),
        )
    indices = values[~opens]
    shape = len(starts), int(indices.max(initial=-1)) + 1 if cols is None else cols
    rows = np.cumsum(opens, dtype=np.int32)[~opens] - 1
    note = "rows are relations, so factoring wants the left kernel (kernel --left)"
    return Parsed(assemble(shape, rows, indices)[0], notes=[note])
