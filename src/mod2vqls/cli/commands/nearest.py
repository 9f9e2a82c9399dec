"""`mod2vqls nearest`."""

import argparse

from mod2vqls.cli.flags.search import add_search_arguments
from mod2vqls.cli.forecasting import forecast
from mod2vqls.cli.searching import search
from mod2vqls.errors import InputError

_OWNERS = {
    **dict.fromkeys(("degree", "decoder", "forecast"), "dqi"),
    **dict.fromkeys(("layers", "optimizer", "exact"), "qaoa"),
}
"""A flag that only one method has says which method is meant."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_search_arguments(parser, "nearest", weighed="equation (default: 1)")
    add = parser.add_argument_group("decoded quantum interferometry (--method dqi)").add_argument
    add(
        "--degree", type=int, metavar="L", help="the most equations in an error (default: the best)"
    )
    add("--decoder", metavar="D", help="flags or table; with --forecast also beliefs, its default")
    add(
        "--forecast",
        action="store_true",
        default=None,
        help="run no circuit: say what DQI would satisfy, beside classical methods",
    )
    add = parser.add_argument_group("QAOA (--method qaoa)").add_argument
    add("--layers", type=int, metavar="P", help="default: 3")
    add("--optimizer", metavar="NAME", help="l-bfgs-b, cobyla, spsa, or another of SciPy's")
    add("--exact", action="store_true", default=None, help="the exact cost (simulator only)")


def run(args: argparse.Namespace) -> int:
    given = {flag: getattr(args, flag) for flag in _OWNERS if getattr(args, flag) is not None}
    for flag in given:
        if args.method not in (None, _OWNERS[flag]):
            raise InputError(f"--{flag} does not apply to the method {args.method}")
        args.method = _OWNERS[flag]
    if given.pop("exact", False):
        if args.shots is not None:
            raise InputError("--exact takes the place of --shots: give one")
        given["shots"] = None
    return forecast(args) if args.forecast else search("nearest", args, given)
