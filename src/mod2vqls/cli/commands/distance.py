"""`mod2vqls distance`."""

from __future__ import annotations

import argparse
from dataclasses import replace
from typing import TYPE_CHECKING

import mod2vqls
from mod2vqls.cli.flags.input import add_input_arguments, read_input
from mod2vqls.cli.flags.workers import add_worker_arguments, open_executor
from mod2vqls.cli.output.distance import Question, report
from mod2vqls.cli.output.terminal import note, print_notes, progress_display
from mod2vqls.errors import BackendError, InputError

if TYPE_CHECKING:
    from mod2vqls.system import System

_PLAIN = {"stabilizers": False, "gauges": False}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input_arguments(parser, rhs=False)
    group = parser.add_argument_group("search")
    either = group.add_mutually_exclusive_group().add_argument
    either("--dual", metavar="FILE", help="a CSS code's other checks: find both sides' distances")
    either("--observables", metavar="FILE", help="count only an x that flips one of these rows")
    add = group.add_argument
    add(
        "--generator",
        action=argparse.BooleanOptionalAction,
        help="whether the rows span the code (default: they are its parity checks)",
    )
    add("--at-least", type=int, metavar="D", help="stop once a lighter x is found or ruled out")
    add(
        "--checkpoint",
        metavar="FILE",
        help="keep the proof there, and go on from it; a second side's is FILE.dual",
    )
    add(
        "--seconds",
        type=float,
        default=10.0,
        metavar="S",
        help="for each side (default: 10; or inf)",
    )
    add("--seed", type=int, metavar="S", help="seeds the search for light vectors")
    add("--json", action="store_true", help="print one JSON object")
    add_worker_arguments(parser)


def run(args: argparse.Namespace) -> int:
    _check_flags(args)
    question = _question(args)
    note(f"note: {question.reading()}")
    try:
        with open_executor(args) as executor, progress_display() as progress:
            found = mod2vqls.distance(
                question.system,
                question.dual,
                question.observables,
                both_sides=True,
                generator=args.generator,
                at_least=args.at_least,
                seconds=args.seconds,
                seed=args.seed,
                progress=progress,
                executor=executor,
                checkpoint=args.checkpoint,
            )
    except BackendError as error:
        if error.result is not None:
            report(question, error.result, as_json=args.json)
        raise
    return report(question, found, as_json=args.json)


def _checkpoints(args: argparse.Namespace) -> tuple[str | None, str | None]:
    second = args.checkpoint is not None and args.dual is not None
    return args.checkpoint, f"{args.checkpoint}.dual" if second else None


def _check_flags(args: argparse.Namespace) -> None:
    from mod2vqls.inputs.arguments import check_integer, check_outputs, check_resumable

    for flag in "gauges", "stabilizers", "dual":
        if args.generator and getattr(args, flag):
            raise InputError(f"--generator is for a classical code, so it cannot go with --{flag}")
    if args.at_least is not None:
        check_integer("--at-least", args.at_least)
    if args.checkpoint == "-":
        raise InputError("--checkpoint must name a file")
    outputs = dict(zip(("--checkpoint", "its .dual"), _checkpoints(args), strict=True))
    for path in outputs.values():
        if path is not None:
            check_resumable("checkpoint", path)
    inputs = {"FILE": args.file, "--dual": args.dual, "--observables": args.observables}
    if list(inputs.values()).count("-") > 1:
        raise InputError("standard input can hold only one of FILE, --dual and --observables")
    check_outputs(outputs, inputs)


def _question(args: argparse.Namespace) -> Question:
    from mod2vqls.api.codes import code_of, holds_operators

    system = read_input(args if args.dual is None else argparse.Namespace(**vars(args) | _PLAIN))
    dual, observables = (_second(args, flag) for flag in ("dual", "observables"))
    chances = system.probabilities if system.kind == "code" else None
    if dual is not None and (args.gauges or args.stabilizers or holds_operators(dual)):
        code = code_of(system, dual, gauges=args.gauges)
    elif holds_operators(system):
        code = code_of(system, dual)
    else:
        return Question(system, dual, observables, bool(args.generator), args.at_least)
    if code is not system:
        print_notes(code.notes)
        code = replace(code, notes=system.notes + code.notes, probabilities=chances)
    return Question(code, None, observables, False, args.at_least)


def _second(args: argparse.Namespace, flag: str) -> System | None:
    """Read with the flags of FILE, but for its format, and not as a code of its own."""
    if (path := getattr(args, flag)) is None:
        return None
    changes = {"file": path, "format": None, **_PLAIN}
    try:
        return read_input(argparse.Namespace(**vars(args) | changes))
    except InputError as error:
        raise InputError(f"--{flag}: {error}") from None
