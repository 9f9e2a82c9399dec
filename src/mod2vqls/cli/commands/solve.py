"""`mod2vqls solve`."""

from __future__ import annotations

import argparse
import json
from typing import TYPE_CHECKING

from mod2vqls.cli.flags.input import add_input_arguments, read_with_b
from mod2vqls.cli.flags.method import add_method_arguments
from mod2vqls.cli.flags.workers import add_worker_arguments
from mod2vqls.cli.output import answers
from mod2vqls.cli.output.export import check_plot_path, save_plot
from mod2vqls.cli.output.preview import print_preview
from mod2vqls.cli.output.terminal import Exit, print_notes
from mod2vqls.cli.running import running
from mod2vqls.cli.words import solve_words

if TYPE_CHECKING:
    from mod2vqls.result import Result
    from mod2vqls.system import System

_EXITS = {"solved": Exit.OK, "inconsistent": Exit.INCONSISTENT, "not_found": Exit.NOT_FOUND}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input_arguments(parser)
    group = parser.add_argument_group("answer")
    add = group.add_argument
    add("--solutions", type=int, default=1, metavar="K", help="gather up to K distinct solutions")
    add("--nonzero", action="store_true", help="do not count the zero vector")
    add(
        "--words",
        action="store_true",
        help="right-hand sides and unknowns are integers under XOR; "
        "for shifts and masks, see mv.unknowns in docs/equations.md",
    )
    style = group.add_mutually_exclusive_group().add_argument
    style("--json", action="store_true", help="print one JSON object")
    style("--dimacs", action="store_true", help="print a SAT solver's s and v lines")
    add("--plot", metavar="PNG", help="draw the cost by execution and the measured solutions")
    add(
        "--dry-run", action="store_true", help="show the circuits' size and the budget; send no job"
    )
    add_method_arguments(parser)
    add_worker_arguments(parser)


def run(args: argparse.Namespace) -> int:
    from mod2vqls.inputs.arguments import check_outputs

    if args.words:
        return solve_words(args)
    check_plot_path(args.plot)
    check_outputs(
        {"--journal": args.journal, "--checkpoint": args.checkpoint, "--plot": args.plot},
        {"FILE": args.file, "--rhs": args.rhs},
    )
    system = read_with_b(args)

    from mod2vqls.api.runs import preview, system_solver

    with running(args, lambda so_far: _report(so_far, system, args)) as options:
        solver = system_solver(system, None, args.solutions, args.nonzero, options)
        if args.dry_run:
            return print_preview(preview(solver), args)
        result = solver.solve()
    _report(result, system, args)
    return _EXITS[result.status]


def _report(result: Result, system: System, args: argparse.Namespace) -> None:
    print_notes(result.notes, but=system.notes)
    if args.json:
        print(json.dumps(result.to_dict()))
    else:
        for line in (answers.as_dimacs if args.dimacs else answers.for_a_person)(result, system):
            print(line)
    if args.plot is not None:
        save_plot(result, args.plot)
