"""The flags that say which system to read, and how."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING

from mod2vqls.cli.output.terminal import note
from mod2vqls.formats.catalogue import FORMATS
from mod2vqls.support.text import counted

if TYPE_CHECKING:
    from mod2vqls.system import System


def add_input_arguments(parser: argparse.ArgumentParser, *, rhs: bool = True) -> None:
    parser.add_argument("file", metavar="FILE", help="the matrix or system; - for standard input")
    group = parser.add_argument_group("reading FILE")
    if rhs:
        group.add_argument("--rhs", metavar="BITS|FILE", help="b, as bits such as 101 or a file")
    either = argparse.BooleanOptionalAction
    group.add_argument("--augmented", action=either, help="whether the last column is b")
    group.add_argument("--transpose", action="store_true", help="swap rows and columns")
    group.add_argument(
        "--xor-only", action="store_true", help="leave out DIMACS clauses that are not linear"
    )
    group.add_argument(
        "--format",
        metavar="F",
        help=f"one of {', '.join(FORMATS)} (default: detected from the content)",
    )
    group.add_argument("--header", action=either, help="whether a table's first row is a header")
    group.add_argument("--labels", action=either, help="whether its first column labels the rows")
    group.add_argument("--sheet", metavar="NAME", help="the sheet of an .xlsx workbook")
    group.add_argument("--encoding", metavar="NAME", help="a legacy code page, such as cp1251")


def read_input(args: argparse.Namespace) -> System:
    """Read the system that the flags name, and say on standard error what was read."""
    from mod2vqls.formats import read

    system = read(
        args.file,
        getattr(args, "rhs", None),
        format=args.format,
        augmented=args.augmented,
        transpose=args.transpose,
        xor_only=args.xor_only,
        header=args.header,
        labels=args.labels,
        sheet=args.sheet,
        encoding=args.encoding,
    )
    note(f"read {_describe(system)}")
    for line in system.notes:
        note(f"note: {line}")
    return system


def _describe(system: System) -> str:
    """'Matrix Market: 3 x 7 (3 equations, 7 unknowns), with b'."""
    rows, cols = system.A.shape
    shape = f"{rows} x {cols} ({counted(rows, 'equation')}, {counted(cols, 'unknown')})"
    return f"{FORMATS[str(system.format)].title}: {shape}{'' if system.b is None else ', with b'}"
