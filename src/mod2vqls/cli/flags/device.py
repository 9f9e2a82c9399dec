"""The flags that choose a back end and a budget."""

import argparse
from typing import Any

from mod2vqls.backends.catalogue import choices


def add_device_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("back end and budget").add_argument
    add("--backend", metavar="NAME", help=choices())
    add("--max-executions", type=int, metavar="N", help="the most circuits to run")
    add("--max-shots", type=int, metavar="N", help="the most shots in all")
    add(
        "--max-wait",
        type=float,
        metavar="SECONDS",
        help="the most time to wait for the login and jobs",
    )
    add(
        "--debias",
        action=argparse.BooleanOptionalAction,
        help="IonQ: debias jobs of 500 shots or more, at a higher least price (default: no)",
    )
    add("--journal", metavar="FILE", help="keep all measured bits here, and replay them")


def device_options(args: argparse.Namespace) -> dict[str, Any]:
    """The keywords of `solve` that these flags set."""
    names = "backend", "max_executions", "max_shots", "max_wait", "debias", "journal"
    return {name: getattr(args, name) for name in names}
