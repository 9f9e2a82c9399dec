"""`mod2vqls rref`."""

import argparse
import json
from textwrap import shorten

from mod2vqls.cli.flags.input import add_input_arguments, read_input
from mod2vqls.cli.output.terminal import Exit, note, progress_display
from mod2vqls.support.text import bit_string


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input_arguments(parser)
    add = parser.add_mutually_exclusive_group().add_argument
    add("-o", "--output", metavar="OUT", help="write it in the format that OUT's ending says")
    add("--json", action="store_true", help="print one JSON object")
    parser.add_argument("--to", metavar="F", help="the format to write, as for convert")
    parser.epilog = "Only non-zero rows are written. A right-hand side is reduced with its rows."


def run(args: argparse.Namespace) -> int:
    import numpy as np

    import mod2vqls as mv
    from mod2vqls.formats.writer import output_format
    from mod2vqls.inputs.arguments import check_outputs
    from mod2vqls.inputs.matrices import matrix_of

    path = args.output or "-"
    format = output_format(path, args.to or ("dense" if path == "-" else None))
    if args.output is not None:
        check_outputs({"-o": path}, {"FILE": args.file, "--rhs": args.rhs})
    system = read_input(args)
    matrix = matrix_of(system)
    cols = matrix.cols
    with progress_display() as progress:
        whole = matrix if system.b is None else matrix.with_column(system.b)
        form, pivots = mv.rref(whole, progress=progress)
    A, b = form[:, :cols], None if system.b is None else form[:, cols]
    consistent, pivots = cols not in pivots[-1:], pivots[pivots < cols]
    if args.json:
        rows = {"rref": [*map(bit_string, A)], "b": None if b is None else bit_string(b)}
        print(json.dumps({**rows, "rank": len(pivots), "pivots": pivots.tolist()}))
    elif len(A) or args.output is not None:
        mv.write(path, mv.System(np.ascontiguousarray(A), b, system.names), format=format)
    listed = shorten(", ".join(map(str, pivots[:100])), 70, placeholder=" ...") or "none"
    note(f"rank {len(pivots):,}; pivot columns, from 0: {listed}")
    if not consistent:
        note("the last row reads 0 = 1, so the system is inconsistent")
    return Exit.OK
