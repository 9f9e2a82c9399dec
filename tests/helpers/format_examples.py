"""A small file of every format in the catalogue, for the tests that they all share."""

import io
from functools import cache

import openpyxl

import mod2vqls as mv
from mod2vqls.formats.catalogue import FORMATS
from mod2vqls.formats.parsed import Options

WRITTEN = [name for name, format in FORMATS.items() if format.suffixes]
TEXT = [name for name, format in FORMATS.items() if not format.binary]


def full_system(name, A):
    """A with whatever else the format holds, but for names."""
    rows, cols = A.shape
    fields = {
        "b": [(row + 1) % 2 for row in range(rows)],
        "probabilities": [1 / (column + 3) for column in range(cols)],
        "observables": A[:1],
    }
    return mv.System(A, **{key: fields[key] for key in FORMATS[name].holds if key in fields})


def example(name):
    """The file, the keywords that it needs beside its format, and its system."""
    format = FORMATS[name]
    if format.suffixes:
        system = full_system(name, mv.System("1010/0111").A)
        return b"".join(format.load().dump(system, Options(name, lift=1))), {}, system
    options = {"columns": 3} if "columns" in format.takes else {}
    return _workbook() if name == "xlsx" else format.load().EXAMPLE, options, mv.System("101/011")


@cache
def _workbook():
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for row in [1, 0, 1], [0, 1, 1]:
        book.active.append(row)
    book.save(stream)
    return stream.getvalue()
