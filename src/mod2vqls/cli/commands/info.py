"""`mod2vqls info`."""

import argparse
import json

from mod2vqls.cli.flags.input import add_input_arguments, read_input
from mod2vqls.cli.output.terminal import Exit, note, progress_display
from mod2vqls.errors import InputError

_RANK_SECONDS = 60


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input_arguments(parser)
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(args: argparse.Namespace) -> int:
    system = read_input(args)

    from mod2vqls.api.algebra import rank_within
    from mod2vqls.circuits.block import block_depth
    from mod2vqls.inputs.matrices import matrix_of

    matrix = matrix_of(system)
    rows, cols, ones = matrix.rows, matrix.cols, matrix.nonzeros
    rank, depth = None, block_depth(matrix)
    try:
        with progress_display() as progress:
            rank = rank_within(matrix, "`kernel` gives the nullity", _RANK_SECONDS, progress)
    except InputError as error:
        note(f"note: no rank: {error}")
    if args.json:
        sizes = {"rows": rows, "cols": cols, "nonzeros": ones, "rank": rank}
        print(json.dumps({**sizes, "qubits": rows + cols, "cnots": ones, "depth": depth}))
        return Exit.OK
    print(f"matrix: {rows:,} rows, {cols:,} columns, {ones:,} non-zeros")
    print("rank: not computed" if rank is None else f"rank: {rank:,} (nullity {cols - rank:,})")
    print(f"matrix-vector circuit: {rows + cols:,} qubits, {ones:,} CNOTs, depth {depth:,}")
    return Exit.OK
