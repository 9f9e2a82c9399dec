"""`mod2vqls decode`."""

from __future__ import annotations

import argparse
import os
import sys
from collections.abc import Iterator
from contextlib import nullcontext
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

from mod2vqls.cli.flags.input import add_input_arguments, read_input
from mod2vqls.cli.output.terminal import Exit, note, progress_display
from mod2vqls.errors import InputError
from mod2vqls.support.progress import Progress
from mod2vqls.support.text import counted

if TYPE_CHECKING:
    from mod2vqls.api.decoder import Decoder
    from mod2vqls.gf2.matrix import Matrix
    from mod2vqls.support.types import Bits
    from mod2vqls.system import System

_FORMATS = ("01", "b8", "dets")
_WORK_AT_ONCE = 1 << 25
"""Shots times columns, which bounds the memory and the time between reports."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input_arguments(parser, rhs=False)
    add = parser.add_argument_group("decoding").add_argument
    ending = "(default: by the file's ending, or else 01)"
    add(
        "--in",
        dest="shots",
        required=True,
        metavar="SHOTS",
        help="the syndromes; - for standard input",
    )
    add("--in-format", choices=_FORMATS, help=f"Stim's format of SHOTS {ending}")
    add(
        "--out", default="-", metavar="FILE", help="where the answers go (default: standard output)"
    )
    add("--out-format", choices=_FORMATS, help=ending)
    add(
        "--effort",
        choices=("fast", "balanced", "thorough"),
        default="balanced",
        help="default: balanced",
    )
    add("--weights", metavar="FILE", help="a weight for each column (default: by FILE, or 1)")
    add("--errors", action="store_true", help="write x even where FILE has observables")
    add("--seed", type=int, default=0, metavar="S", help="default: 0")
    parser.epilog = "For each shot it writes the observables that x flips or, if FILE has none, x."


def run(args: argparse.Namespace) -> int:
    from mod2vqls.formats.shots import shot_bytes
    from mod2vqls.support.files import atomic_write

    _check_files(args)
    with nullcontext(sys.stdin.buffer) if args.shots == "-" else open(args.shots, "rb") as source:
        system = read_input(args)
        decoder = _decoder(system, args)
        errors = args.errors or system.observables is None or not system.observables.shape[0]
        format, shots, failures = _format(args.out, args.out_format), 0, 0
        unsolved: list[int] = []
        with nullcontext(sys.stdout.buffer) if args.out == "-" else atomic_write(args.out) as sink:
            for batch in _batches(source, system, args):
                bits, solved = _answers(decoder, batch, errors)
                sink.write(shot_bytes(bits, format, "M" if errors else "L"))
                unsolved += (shots + 1 + (~solved).nonzero()[0][: 5 - len(unsolved)]).tolist()
                shots, failures = shots + batch.rows, failures + int((~solved).sum())
    note(
        f"decoded {counted(shots, 'shot')} to {'x' if errors else 'observables'}; each x is checked"
    )
    if failures:
        listed = ", ".join(map(str, unsolved)) + ", ..." * (failures > len(unsolved))
        note(f"no solution exists for {counted(failures, 'shot')}, written as zeros: {listed}")
    return Exit.INCONSISTENT if failures else Exit.OK


def _check_files(args: argparse.Namespace) -> None:
    from mod2vqls.inputs.arguments import check_outputs, check_writable

    inputs = {"FILE": args.file, "--in": args.shots, "--weights": args.weights}
    if list(inputs.values()).count("-") > 1:
        raise InputError("standard input can hold only one of FILE, --in and --weights")
    if args.out != "-":
        check_writable(args.out)
    elif args.out_format == "b8" and sys.stdout.isatty():
        raise InputError("b8 is binary; name a file with --out")
    check_outputs({"--out": args.out}, inputs)


def _decoder(system: System, args: argparse.Namespace) -> Decoder:
    from mod2vqls.api.decoder import Decoder
    from mod2vqls.formats.weights import read_weights

    weights = args.weights and read_weights(
        args.weights, system.A.shape[1], "columns", finite=False
    )
    return Decoder(system, weights=weights, effort=args.effort, seed=args.seed)


def _format(path: str, named: str | None) -> str:
    ending = Path(path).suffix[1:].lower()
    return named or (ending if ending in _FORMATS else "01")


def _batches(source: IO[bytes], system: System, args: argparse.Namespace) -> Iterator[Matrix]:
    """With progress in shots, whose number is estimated from the file's size if it has one."""
    from mod2vqls.formats.shots import read_shots

    rows, cols = system.A.shape
    size = 0
    if source.seekable():
        start, size = source.tell(), source.seek(0, os.SEEK_END)
        source.seek(start)
    step, done = max(1024, _WORK_AT_ONCE // (cols + 1)), 0
    with progress_display() as progress:
        for batch in read_shots(source, _format(args.shots, args.in_format), rows):
            total = (done + batch.rows) * size // source.tell() if size else done + batch.rows
            for top in range(0, batch.rows, step):
                progress(Progress("shots", done + top, total))
                yield batch.part(top, top + step)
            done += batch.rows


def _answers(decoder: Decoder, batch: Matrix, errors: bool) -> tuple[Bits, Any]:
    from mod2vqls.api.decoder import predict_or_zero

    if not errors:
        return predict_or_zero(decoder, batch)
    out = decoder.decode(batch)
    return out.x, out.solved
