"""`mod2vqls kernel`."""

from __future__ import annotations

import argparse
import json
from typing import TYPE_CHECKING

from mod2vqls.cli.flags.input import add_input_arguments, read_input
from mod2vqls.cli.flags.method import add_method_arguments
from mod2vqls.cli.flags.workers import add_worker_arguments
from mod2vqls.cli.output.answers import what_it_cost
from mod2vqls.cli.output.terminal import Exit, note, print_notes
from mod2vqls.cli.running import running
from mod2vqls.support.text import bit_string, counted

if TYPE_CHECKING:
    from mod2vqls.result import Result
    from mod2vqls.system import System

_OF_THE_RUN = (
    "method",
    "nullity",
    "executions",
    "shots",
    "qubits",
    "two_qubit_gates",
    "products",
    "seed",
    "seconds",
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input_arguments(parser, rhs=False)
    add = parser.add_argument_group("answer").add_argument
    add("--left", action="store_true", help="find y with yA = 0: dependencies among the rows")
    add("--count", type=int, metavar="K", help="up to K vectors (default: a whole basis)")
    add("--json", action="store_true", help="print one JSON object")
    add_method_arguments(parser, default="classical")
    add_worker_arguments(parser)


def run(args: argparse.Namespace) -> int:
    system = read_input(args)

    from mod2vqls.api.runs import kernel_solver

    with running(args, lambda so_far: _report(so_far, system, args, complete=False)) as options:
        solver = kernel_solver(system, args.left, args.count, options)
        result = solver.solve()
    complete = solver.run.findings.complete
    _report(result, system, args, complete=complete, voted=solver.rests_on_votes)
    return Exit.OK if complete else Exit.NOT_FOUND


def _report(
    result: Result, system: System, args: argparse.Namespace, *, complete: bool, voted: bool = False
) -> None:
    """Standard output holds the vectors alone, so that it is a matrix file."""
    print_notes(result.notes, but=system.notes)
    vectors = [bit_string(vector) for vector in result.solutions]
    if args.json:
        rows, cols = system.A.shape
        fields = {"rows": rows, "cols": cols, "vectors": vectors}
        fields |= {"complete": complete, "rests_on_votes": voted}
        fields |= {name: value for name, value in result.to_dict().items() if name in _OF_THE_RUN}
        names = None if args.left else system.names
        print(json.dumps({**fields, "names": names, "notes": result.notes}))
        return
    for vector in vectors:
        print(vector)
    found = counted(len(vectors), "independent vector")
    extent = "" if len(vectors) == args.count else ", a whole basis"
    if voted:
        extent = ", and there may be more if noise falsified a vote"
    note(f"{found}{extent if complete else ', and there may be more'}")
    if system.names is not None and not args.left:
        note(f"unknowns: {', '.join(system.names)}")
    note(f"checked: {'yA' if args.left else 'Ax'} = 0 (mod 2) for each")
    for line in what_it_cost(result):
        note(line)
