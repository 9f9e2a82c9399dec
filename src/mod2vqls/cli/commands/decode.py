"""`mod2vqls decode`."""

from __future__ import annotations

import argparse
import os
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, nullcontext
from dataclasses import dataclass, field
from typing import IO, TYPE_CHECKING

from mod2vqls.cli.flags.input import add_input_arguments, read_input
from mod2vqls.cli.output.terminal import Exit, note, progress_display
from mod2vqls.errors import InputError
from mod2vqls.formats.endings import SHOT_FORMATS, ending, refuse_other_ending, warn_of_other_ending
from mod2vqls.support.files import STANDARD_OUTPUT, atomic_write, naming, together
from mod2vqls.support.progress import Progress
from mod2vqls.support.text import counted

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from mod2vqls.api.decoder import Decoder
    from mod2vqls.formats.shots import Batch
    from mod2vqls.formats.shots.layout import Layout
    from mod2vqls.support.types import Bits
    from mod2vqls.system import System

_LISTED_SHOTS = 5
_WORK_AT_ONCE = 1 << 25
"""Shots times columns, which bounds the memory and the time between reports."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input_arguments(parser, rhs=False)
    add = parser.add_argument_group("decoding").add_argument
    default = "(default: by the file's ending, or else 01)"
    add(
        "--in",
        dest="shots",
        required=True,
        metavar="SHOTS",
        help="the syndromes; - for standard input",
    )
    add("--in-format", choices=SHOT_FORMATS, help=f"Stim's format of SHOTS {default}")
    add(
        "--in-includes-observables",
        "--in_includes_appended_observables",
        dest="appended",
        action="store_true",
        help="each shot ends in its true observables: count the mispredicted shots",
    )
    add(
        "--out", default="-", metavar="FILE", help="where the answers go (default: standard output)"
    )
    add("--out-format", choices=SHOT_FORMATS, help=default)
    add(
        "--gaps-out",
        metavar="FILE",
        help="write each shot's gap, a number a line: how much heavier the best answer found with "
        "other observables is, or inf",
    )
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
    from mod2vqls.api.decoder import predict_or_zero
    from mod2vqls.formats.shots import ShotWriter

    _check_files(args)
    with nullcontext(sys.stdin.buffer) if args.shots == "-" else open(args.shots, "rb") as source:
        system = read_input(args)
        layout, decoder, tally = _layout(system, args.appended), _decoder(system, args), _Tally()
        errors = args.errors or not layout.observables
        with together(), ExitStack() as outputs:
            sink = outputs.enter_context(_output(args.out))
            gap_sink = args.gaps_out and outputs.enter_context(_output(args.gaps_out))
            writer = ShotWriter(sink, _format(args.out, args.out_format), "M" if errors else "L")
            for batch in _batches(source, layout, system.A.shape[1], args):
                syndromes = batch.detectors
                out = decoder.decode(syndromes) if errors else predict_or_zero(decoder, syndromes)
                with _naming(args.out):
                    writer.write(out.x if errors else out.observables)
                if gap_sink:
                    with _naming(args.gaps_out):
                        gap_sink.write(b"".join(b"%.9g\n" % gap for gap in out.gaps.tolist()))
                actual = batch.observables if layout.appended else None
                tally.add(out.solved, out.observables, actual)
            with _naming(args.out):
                writer.finish()
            with _naming("-"):
                sys.stdout.flush()
    tally.report("x" if errors else "observables", judged=layout.appended)
    return Exit.INCONSISTENT if tally.unsolved else Exit.OK


def _output(path: str) -> AbstractContextManager[IO[bytes]]:
    return nullcontext(sys.stdout.buffer) if path == "-" else atomic_write(path)


def _naming(path: str) -> AbstractContextManager[None]:
    """Two outputs are open at once, so each write must say whose it is."""
    return naming(STANDARD_OUTPUT if path == "-" else path)


@dataclass
class _Tally:
    shots: int = 0
    unsolved: int = 0
    mispredicted: int = 0
    """A shot without a solution has no prediction, so it counts here too."""
    first_unsolved: list[int] = field(default_factory=list)

    def add(self, solved: NDArray[np.bool_], predicted: Bits, actual: Bits | None) -> None:
        unsolved = self.shots + 1 + (~solved).nonzero()[0]
        self.first_unsolved += unsolved[: _LISTED_SHOTS - len(self.first_unsolved)].tolist()
        self.shots, self.unsolved = self.shots + len(solved), self.unsolved + len(unsolved)
        if actual is not None:
            self.mispredicted += int(((predicted != actual).any(axis=1) | ~solved).sum())

    def report(self, answers: str, *, judged: bool) -> None:
        shots = counted(self.shots, "shot")
        note(f"decoded {shots} to {answers}; each x is checked")
        if self.unsolved:
            listed = ", ".join(map(str, self.first_unsolved))
            listed += ", ..." * (self.unsolved > _LISTED_SHOTS)
            unsolved = counted(self.unsolved, "shot")
            note(f"no solution exists for {unsolved}, written as zeros: {listed}")
        if judged and self.shots:
            share = 100 * self.mispredicted / self.shots
            note(f"mispredicted {self.mispredicted:,} of {shots} ({share:.3g}%)")


def _check_files(args: argparse.Namespace) -> None:
    from mod2vqls.inputs.arguments import check_outputs, check_writable

    inputs = {"FILE": args.file, "--in": args.shots, "--weights": args.weights}
    if list(inputs.values()).count("-") > 1:
        raise InputError("standard input can hold only one of FILE, --in and --weights")
    format = _format(args.out, args.out_format)
    if args.out == "-":
        if format in ("b8", "r8", "ptb64") and sys.stdout.isatty():
            raise InputError(f"{format} is binary; name a file with --out")
    else:
        check_writable(args.out)
    if args.gaps_out == args.out == "-":
        raise InputError("standard output can hold only one of --out and --gaps-out")
    if args.gaps_out not in (None, "-"):
        check_writable(args.gaps_out)
        refuse_other_ending(args.gaps_out, "a number a line", (".txt", ".csv"))
    check_outputs({"--out": args.out, "--gaps-out": args.gaps_out}, inputs)
    texts = {"01": (".txt", ".bits"), "hits": (".txt",), "dets": (".txt",)}.get(format, ())
    if args.out_format is None:
        refuse_other_ending(args.out, "shots", [*(f".{name}" for name in SHOT_FORMATS), *texts])
    else:
        warn_of_other_ending(args.out, f"{format}, as --out-format says", (f".{format}", *texts))


def _layout(system: System, appended: bool) -> Layout:
    import numpy as np

    from mod2vqls.formats.shots.alignment import firing_rates
    from mod2vqls.formats.shots.layout import Layout
    from mod2vqls.inputs.matrices import matrix_of

    observables = 0 if system.observables is None else system.observables.shape[0]
    if appended and not observables:
        raise InputError("--in-includes-observables needs a FILE that has observables")
    parts = (system.A, system.observables) if observables else ()
    rates = [firing_rates(matrix_of(part).sparse(), system.probabilities) for part in parts]
    return Layout(system.A.shape[0], observables, appended, np.concatenate([[], *rates]))


def _decoder(system: System, args: argparse.Namespace) -> Decoder:
    from mod2vqls.api.decoder import Decoder
    from mod2vqls.formats.weights import read_weights

    weights = args.weights and read_weights(
        args.weights, system.A.shape[1], "columns", finite=False
    )
    return Decoder(system, weights=weights, effort=args.effort, seed=args.seed)


def _format(path: str, named: str | None) -> str:
    name = ending(path)[1:]
    return named or (name if name in SHOT_FORMATS else "01")


def _batches(
    source: IO[bytes], layout: Layout, cols: int, args: argparse.Namespace
) -> Iterator[Batch]:
    """With progress in shots, whose number is estimated from the file's size if it has one."""
    from mod2vqls.formats.shots import Batch, check_count, read_shots

    format, size = _format(args.shots, args.in_format), 0
    if source.seekable():
        start = source.tell()
        if _format(args.out, args.out_format) == "ptb64":  # Refuse before the work, not after.
            shots = sum(batch.detectors.rows for batch in read_shots(source, format, layout))
            check_count(shots, "ptb64")
        size = source.seek(0, os.SEEK_END)
        source.seek(start)
    step, done = max(1024, _WORK_AT_ONCE // (cols + 1)), 0
    with progress_display() as progress:
        for detectors, observables in read_shots(source, format, layout):
            read = done + detectors.rows
            total = read * size // source.tell() if size else read
            for top in range(0, detectors.rows, step):
                progress(Progress("shots", done + top, total))
                yield Batch(detectors.part(top, top + step), observables[top : top + step])
            done = read
