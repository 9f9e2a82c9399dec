"""`mod2vqls nearest`."""

import argparse

from mod2vqls.cli.flags.search import add_search_arguments
from mod2vqls.cli.forecasting import forecast
from mod2vqls.cli.searching import search
from mod2vqls.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_search_arguments(
        parser, quantum={"local": 256, "dqi": 1024}, weighed="equation (default: 1)"
    )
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


def run(args: argparse.Namespace) -> int:
    for flag in "degree", "decoder", "forecast":
        if getattr(args, flag) is not None:
            if args.method not in (None, "dqi"):
                raise InputError(f"--{flag} does not apply to the method {args.method}")
            args.method = "dqi"  # A flag that only one method has says which method is meant.
    return forecast(args) if args.forecast else search("nearest", args)
