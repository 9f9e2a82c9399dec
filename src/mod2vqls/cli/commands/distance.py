"""`mod2vqls distance`."""

from __future__ import annotations

import argparse
import json
import math
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import mod2vqls
from mod2vqls.cli.flags.input import add_input_arguments, read_input
from mod2vqls.cli.flags.workers import add_worker_arguments, open_executor
from mod2vqls.cli.output import optimum as printing
from mod2vqls.cli.output.answers import assignment
from mod2vqls.cli.output.terminal import Exit, note, progress_display
from mod2vqls.errors import BackendError, InputError

if TYPE_CHECKING:
    from mod2vqls.optimum import Optimum
    from mod2vqls.system import System


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input_arguments(parser, rhs=False)
    group = parser.add_argument_group("search")
    either = group.add_mutually_exclusive_group().add_argument
    either("--dual", metavar="FILE", help="a CSS code's other checks: find both sides' distances")
    either("--observables", metavar="FILE", help="count only an x that flips one of these rows")
    add = group.add_argument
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
    system = read_input(args)
    dual, observables = (_second(args, flag) for flag in ("dual", "observables"))
    if dual is None and observables is None and _has_observables(system):
        note("note: only an x that flips one of the file's observables counts")
    sides: list[Optimum] = []
    try:
        with open_executor(args) as executor, progress_display() as progress:
            for H, other in [(system, dual), (dual, system)][: 1 + (dual is not None)]:
                if not any(side.interrupted for side in sides):
                    seed = sides[0].seed if sides else args.seed
                    options = {"seconds": args.seconds, "progress": progress, "executor": executor}
                    sides.append(mod2vqls.distance(H, other, observables, seed=seed, **options))
    except BackendError as error:
        if error.result is not None:
            _report([*sides, error.result], system, dual, args)
        raise
    _report(sides, system, dual, args)
    return Exit.OK if all(side.x is not None or side.optimal for side in sides) else Exit.NOT_FOUND


def _has_observables(system: System) -> bool:
    return system.observables is not None and system.observables.shape[0] > 0


def _second(args: argparse.Namespace, flag: str) -> System | None:
    """Read with the flags of FILE, but for its format."""
    if (path := getattr(args, flag)) is None:
        return None
    try:
        return read_input(argparse.Namespace(**vars(args) | {"file": path, "format": None}))
    except InputError as error:
        raise InputError(f"--{flag}: {error}") from None


def _report(
    sides: list[Optimum], system: System, dual: System | None, args: argparse.Namespace
) -> None:
    both = _combined(sides, whole=dual is None or len(sides) == 2)
    n = system.A.shape[1]
    tagged = dual is None and (args.observables or _has_observables(system))
    k = None if tagged else n - mod2vqls.rank(system) - (0 if dual is None else mod2vqls.rank(dual))
    for line in both.notes:
        note(f"note: {line}")
    if args.json:
        fields: dict[str, Any] = {**printing.json_fields(both), "n": n, "k": k, "notes": both.notes}
        fields |= {} if dual is None else {"sides": [*map(printing.json_fields, sides)]}
        print(json.dumps(fields, allow_nan=False))
        return
    for title, side in zip(_titles(args, bool(tagged)), sides, strict=False):
        if side.x is not None:
            print(
                f"{title}: {printing.weight_and_bound(side)}",
                assignment(side.x, system.names),
                sep="\n",
            )
        else:
            print(f"{title}: {'there is none' if side.optimal else 'not found'}")
    if both.x is not None:
        print("checked: x satisfies every check (mod 2), and its weight is counted from it")
    if both.x is not None and k is not None:
        d = f"{both.weight:g}" if both.optimal else f"{both.lower_bound:g} to {both.weight:g}"
        print(f"code: [{n}, {k}, {d}]" if dual is None else f"code: [[{n}, {k}, {d}]]")
    print(*printing.what_it_cost(both), sep="\n")


def _titles(args: argparse.Namespace, tagged: bool) -> list[str]:
    if args.dual is not None:
        return [
            f"lightest logical operator that {name} does not detect" for name in ("FILE", "--dual")
        ]
    return ["lightest undetected x that flips an observable" if tagged else "lightest codeword"]


def _combined(sides: list[Optimum], *, whole: bool) -> Optimum:
    """The lighter side, with the lower bound of both. A side not searched proves nothing."""
    return replace(
        min(sides, key=lambda side: side.weight),
        lower_bound=min([math.inf if whole else 1.0, *(side.lower_bound for side in sides)]),
        seconds=sum(side.seconds for side in sides),
        interrupted=any(side.interrupted for side in sides),
        notes=tuple(dict.fromkeys(line for side in sides for line in side.notes)),
    )
