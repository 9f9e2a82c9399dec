"""The flags that say which system to read, and how."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING, Any

from mod2vqls.cli.output.terminal import note, print_notes
from mod2vqls.errors import InputError
from mod2vqls.formats.catalogue import FORMATS
from mod2vqls.support.text import counted

if TYPE_CHECKING:
    from mod2vqls.system import System

_OPTIONS = (
    "format augmented transpose xor_only header labels sheet encoding lift base columns variable "
    "stabilizers gauges"
)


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
    group.add_argument("--variable", metavar="NAME", help="the matrix, in a file of several arrays")
    group.add_argument("--lift", type=int, metavar="Z", help="the size of quasi-cyclic blocks")
    group.add_argument("--base", type=int, choices=(0, 1), help="the first index, in lists of them")
    group.add_argument(
        "--columns", type=int, metavar="N", help="the width of rows given as numbers or indices"
    )
    code = group.add_mutually_exclusive_group().add_argument
    code(
        "--stabilizers",
        action="store_true",
        help="the rows are a quantum code's stabilisers: Pauli strings, or the X and the Z part",
    )
    code("--gauges", action="store_true", help="the same for a subsystem code's gauge operators")


def read_input(args: argparse.Namespace) -> System:
    """Read the system that the flags name, and say on standard error what was read."""
    from mod2vqls.formats import read

    system = read(args.file, getattr(args, "rhs", None), **reading_options(args))
    announce(system)
    return system


def reading_options(args: argparse.Namespace) -> dict[str, Any]:
    """The keywords of `read`."""
    return {name: getattr(args, name, None) for name in _OPTIONS.split()}


def announce(system: System) -> None:
    note(f"read {_describe(system)}")
    print_notes(system.notes)


def _describe(system: System) -> str:
    """'Matrix Market: 3 x 7 (3 equations, 7 unknowns), with b'."""
    rows, cols = system.A.shape
    shape = f"{rows} x {cols} ({counted(rows, 'equation')}, {counted(cols, 'unknown')})"
    return f"{FORMATS[str(system.format)].title}: {shape}{'' if system.b is None else ', with b'}"


def read_with_b(args: argparse.Namespace) -> System:
    system = read_input(args)
    if system.b is None:
        raise InputError(
            f"the file has no right-hand side: give its {system.A.shape[0]} bits with --rhs, or "
            "use --augmented if the last column is b"
        )
    return system
