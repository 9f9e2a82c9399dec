"""`mod2vqls info`."""

import argparse
import json
from typing import TYPE_CHECKING

from mod2vqls.cli._input import add_input_arguments, read_input
from mod2vqls.cli._terminal import Exit, note
from mod2vqls.errors import InputError

if TYPE_CHECKING:
    from mod2vqls.gf2.matrix import Matrix

_RANK_SECONDS = 60


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input_arguments(parser)
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(args: argparse.Namespace) -> int:
    system = read_input(args)

    from mod2vqls._matrices import matrix_of
    from mod2vqls.circuits._block import block_depth

    matrix = matrix_of(system)
    rows, cols, ones = matrix.rows, matrix.cols, matrix.nonzeros
    rank, depth = _rank(matrix), block_depth(matrix)
    if args.json:
        sizes = {"rows": rows, "cols": cols, "nonzeros": ones, "rank": rank}
        print(json.dumps({**sizes, "qubits": rows + cols, "cnots": ones, "depth": depth}))
        return Exit.OK
    print(f"matrix: {rows:,} rows, {cols:,} columns, {ones:,} non-zeros")
    print("rank: not computed" if rank is None else f"rank: {rank:,} (nullity {cols - rank:,})")
    print(f"matrix-vector circuit: {rows + cols:,} qubits, {ones:,} CNOTs, depth {depth:,}")
    return Exit.OK


def _rank(matrix: "Matrix") -> int | None:
    from mod2vqls._support.machine import allowed_threads
    from mod2vqls.gf2.dense import eliminate
    from mod2vqls.gf2.prune import peel
    from mod2vqls.methods.choice import gauss_seconds
    from mod2vqls.methods.gauss import check_fits

    peeled, core = peel(matrix)
    advice = "`kernel --method wiedemann` gives the nullity"
    try:
        check_fits(core, advice=advice)
    except InputError as error:
        note(f"note: no rank: {error}")
        return None
    if (seconds := gauss_seconds(core)) > _RANK_SECONDS:
        note(f"note: no rank: elimination would take about {seconds:,.0f} s; {advice}")
        return None
    return peeled + eliminate(core, threads=allowed_threads()).rank
