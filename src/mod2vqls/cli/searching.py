"""What the commands `lightest` and `nearest` do, from the flags to the exit code."""

from __future__ import annotations

import argparse
import json
from dataclasses import replace
from typing import TYPE_CHECKING, Literal

from mod2vqls.cli.flags.device import device_options
from mod2vqls.cli.flags.input import read_with_b
from mod2vqls.cli.flags.workers import open_executor
from mod2vqls.cli.output import optimum as printing
from mod2vqls.cli.output.export import check_circuit_path, check_plot_path, export, save_plot
from mod2vqls.cli.output.preview import print_preview
from mod2vqls.cli.output.terminal import note, print_notes, progress_display
from mod2vqls.errors import BackendError, InputError
from mod2vqls.methods.catalogue import SEARCHES
from mod2vqls.support.files import together

if TYPE_CHECKING:
    from mod2vqls.optimum import Optimum
    from mod2vqls.support.types import Floats
    from mod2vqls.system import System

Question = Literal["lightest", "nearest"]
_LISTED_NAMES = 12


def search(question: Question, args: argparse.Namespace, own: dict[str, object]) -> int:
    """`own` has the fields of the method's object that flags set."""
    from mod2vqls.api.runs import Options
    from mod2vqls.api.searches import Request, lightest_search, nearest_search

    method = "classical" if args.method is None else args.method
    _check_files(args, method)
    if own:
        method = replace(SEARCHES[question][method].make(), **own)
    system = read_with_b(args)
    weights = _weights(question, system, args)
    try:
        with open_executor(args) as executor, progress_display() as progress:
            device = device_options(args)
            request = Request(
                method=method,
                options=Options(
                    method="auto", seed=args.seed, progress=progress, executor=executor, **device
                ),
                prove=args.prove,
                seconds=args.seconds,
                shots=args.shots,
                simplify=args.simplify is None,
            )
            if question == "lightest":
                prepared = lightest_search(system, None, weights, None, request)
            else:
                prepared = nearest_search(system, None, weights, request)
            if args.dry_run:
                return print_preview(prepared.preview(), args)
            if args.circuit is not None:
                prepared.check_buildable()
            optimum = prepared.run()
    except BackendError as error:
        if error.result is not None and error.result.executions:
            _report(question, error.result, system, args)
        raise
    _report(question, optimum, system, args)
    return printing.exit_code(optimum)


def _check_files(args: argparse.Namespace, method: str) -> None:
    from mod2vqls.inputs.arguments import check_outputs

    check_plot_path(args.plot)
    if args.circuit is not None:
        if method == "classical":
            raise InputError("the method classical has no circuit for --circuit: see --method")
        check_circuit_path(args.circuit)
    elif args.sent:
        raise InputError("--sent needs --circuit OUT")
    if args.weights == "-" and "-" in (args.file, args.rhs):
        raise InputError("standard input can hold only one of FILE, --rhs and --weights")
    check_outputs(
        {"--journal": args.journal, "--plot": args.plot, "--circuit": args.circuit},
        {"FILE": args.file, "--rhs": args.rhs, "--weights": args.weights},
    )


def _weights(question: Question, system: System, args: argparse.Namespace) -> Floats | None:
    from mod2vqls.formats.weights import read_weights

    rows, cols = system.A.shape
    if args.weights is None:
        if question == "lightest" and system.probabilities is not None:
            note("note: each column weighs log((1 - p) / p), by the file's probabilities")
        return None
    if question == "lightest":
        if system.names is not None:  # A reader may have sorted them.
            names = ", ".join([*system.names[:_LISTED_NAMES], "..."][:cols])
            note(f"note: the weights are taken in the order {names}")
        return read_weights(args.weights, cols, "columns", finite=False)
    return read_weights(args.weights, rows, "equations", finite=True)


def _report(question: Question, optimum: Optimum, system: System, args: argparse.Namespace) -> None:
    print_notes(optimum.notes, but=system.notes)
    if args.json:
        print(json.dumps(optimum.to_dict(), allow_nan=False))
    else:
        print(*printing.for_a_person(question, optimum, system), sep="\n")
    with together():
        _save(optimum, args)


def _save(optimum: Optimum, args: argparse.Namespace) -> None:
    if args.plot is not None:
        save_plot(optimum, args.plot)
    if args.circuit is not None:
        try:
            circuit = optimum.sent_circuit() if args.sent else optimum.circuit()
        except InputError:
            note(f"note: no circuit measured an answer, so {args.circuit} is not written")
        else:
            export(circuit, args.circuit, qasm3=False)
