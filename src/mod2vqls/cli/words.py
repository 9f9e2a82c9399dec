"""`mod2vqls solve --words`: right-hand sides and unknowns are integers, joined by XOR."""

from __future__ import annotations

import argparse
import json
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from mod2vqls.cli.flags.input import announce, reading_options
from mod2vqls.cli.flags.method import add_method_arguments
from mod2vqls.cli.flags.workers import add_worker_arguments
from mod2vqls.cli.output.answers import how_many, listed_equations
from mod2vqls.cli.output.terminal import Exit, progress_display
from mod2vqls.errors import InputError
from mod2vqls.support.text import bit_string, counted, plain

if TYPE_CHECKING:
    from mod2vqls.api.words import Answer
    from mod2vqls.system import System

_ELIMINATIONS = ("auto", "classical", "gauss", "sparse")


def solve_words(args: argparse.Namespace) -> int:
    _refuse_other_flags(args)

    from mod2vqls.api.words import solve_planes
    from mod2vqls.formats.reader import read_words

    system, words = read_words(args.file, args.rhs, **reading_options(args))
    announce(system)
    if words is None:
        raise InputError(
            f"the file has no right-hand side: give its {system.A.shape[0]} integers with --rhs, "
            "or use --augmented if the last column is b"
        )
    start = time.perf_counter()
    with progress_display() as progress:
        answer = solve_planes(system.A, words, progress)
    seconds = time.perf_counter() - start
    with _any_digits():
        if args.json:
            print(json.dumps({**_as_json(answer, system), "seconds": seconds}))
        else:
            print(*_for_a_person(answer, system, words), f"cost: {seconds:.2f} s", sep="\n")
    return Exit.INCONSISTENT if answer.x is None else Exit.OK


def _refuse_other_flags(args: argparse.Namespace) -> None:
    parser = argparse.ArgumentParser()
    add_method_arguments(parser)
    add_worker_arguments(parser)
    unset = {"solutions": 1, "nonzero": False, "dimacs": False, "plot": None, "dry_run": False}
    for name, default in (vars(parser.parse_args([])) | unset).items():
        value = getattr(args, name)
        if (
            value != default
            and name != "seed"
            and not (name == "method" and value in _ELIMINATIONS)
        ):
            flag = f"--method {value}" if name == "method" else f"--{name.replace('_', '-')}"
            raise InputError(
                f"{flag} does not apply to --words, which is one classical elimination"
            )


@contextmanager
def _any_digits() -> Iterator[None]:
    """Python otherwise refuses to print an integer of thousands of digits."""
    limit = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(0)
    try:
        yield
    finally:
        sys.set_int_max_str_digits(limit)


def _for_a_person(answer: Answer, system: System, words: list[int]) -> Iterator[str]:
    rows, cols = system.A.shape
    if answer.certificate is not None:
        total = 0
        for row in answer.certificate.nonzero()[0].tolist():
            total ^= words[row]
        yield f"inconsistent: the XOR of {listed_equations(answer.certificate)} is 0 = {total}"
        yield f"y = {bit_string(answer.certificate)}"
        yield f"checked: yA = 0 and y.b = 1 (mod 2) in bit {answer.bit}"
    elif answer.x is not None:
        free = cols - answer.rank
        freedom = f", with {free:,} of the words free" if free else ""
        yield f"solved: {how_many(1, free * answer.width)}{freedom}"
        names = system.names or [f"x{j}" for j in range(cols)]
        yield ", ".join(f"{plain(name)} = {x}" for name, x in zip(names, answer.x, strict=True))
        yield f"hexadecimal: {', '.join(map(hex, answer.x))}"
        yield f"checked: Ax = b in {counted(answer.width, 'bit')} of {counted(rows, 'equation')}"
    yield "method: one elimination (classical)"


def _as_json(answer: Answer, system: System) -> dict[str, object]:
    return {
        "status": "inconsistent" if answer.x is None else "solved",
        "method": "classical",
        "rows": system.A.shape[0],
        "cols": system.A.shape[1],
        "rank": answer.rank,
        "nullity": system.A.shape[1] - answer.rank,
        "width": answer.width,
        "solutions": [] if answer.x is None else [answer.x],
        "certificate": None if answer.certificate is None else bit_string(answer.certificate),
        "bit": answer.bit,
        "names": system.names,
        "notes": system.notes,
    }
