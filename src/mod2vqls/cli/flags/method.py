"""The flags that choose a method and set its options."""

import argparse
from dataclasses import replace
from typing import Any

from mod2vqls.cli.flags.device import add_device_arguments, device_options
from mod2vqls.errors import InputError
from mod2vqls.methods.catalogue import METHODS, NAMES, method_named

_OPTIONS = (
    *("shots", "exact", "optimizer", "cost", "layers", "brick", "target", "stop", "restarts"),
    *("alpha", "postselect", "simplify", "rounds", "checkpoint", "sequences"),
)
"""The flags that set a field of the method's object."""


def add_method_arguments(parser: argparse.ArgumentParser, default: str = "auto") -> None:
    group = parser.add_argument_group("method")
    add = group.add_argument
    add("--method", default=default, metavar="M", help=f"{', '.join(NAMES)} (default: {default})")
    add("--seed", type=int, metavar="S", help="replay a run")
    precision = group.add_mutually_exclusive_group().add_argument
    precision("--shots", type=int, metavar="N", help="shots for each execution")
    precision("--exact", action="store_true", default=None, help="the exact cost (simulator only)")
    add("--optimizer", metavar="NAME", help="cobyla, spsa, sweep, or another SciPy minimiser")
    add(
        "--cost",
        choices=("global", "swap", "cvar"),
        help="swap: measure the cost with a swap test; cvar: the violated share in the best shots",
    )
    add("--alpha", type=float, metavar="A", help="cvar: the share of shots (default: 0.1)")
    add("--postselect", action="store_true", default=None, help="score only shots with y = Ax")
    add("--layers", type=int, metavar="N", help="brickwork: layers of bricks")
    add("--brick", choices=("cz", "cx"), help="brickwork: the two-qubit gate")
    add(
        "--target",
        type=float,
        metavar="COST",
        help="the cost to converge to (default: 0.5; none for cvar)",
    )
    add("--stop", choices=("target", "first"), help="first: stop at the first checked sample")
    add("--restarts", type=int, metavar="N", help="the most restarts of the optimizer")
    add_simplify_argument(group)
    add("--rounds", type=int, metavar="K", help="amplify: the rounds of every execution")
    add("--checkpoint", metavar="FILE", help="wiedemann: save the state here and resume from it")
    add("--sequences", type=int, metavar="N", help="wiedemann: independent tasks, 1, 2, 4 or 8")
    add_device_arguments(parser)


def add_simplify_argument(group: Any) -> None:
    group.add_argument(
        "--no-simplify",
        dest="simplify",
        action="store_false",
        default=None,
        help="send the method's own CNOTs, not simplified classically",
    )


def solver_options(args: argparse.Namespace) -> dict[str, Any]:
    """The keywords of `solve` that these flags set."""
    return {"method": _method(args), "seed": args.seed, **device_options(args)}


def _method(args: argparse.Namespace) -> object:
    from mod2vqls.api.runs import Auto, check_method

    name = args.method
    check_method(name)
    given = {flag: getattr(args, flag) for flag in _OPTIONS if getattr(args, flag) is not None}
    if not given:
        return name
    if name == "auto" and given.keys() == {"shots"}:
        return Auto(args.shots)
    # A flag that only one method has says which method is meant.
    if name in ("auto", "classical") and given.keys() & {"checkpoint", "sequences"}:
        name = "wiedemann"
    elif name == "auto" and "rounds" in given:
        name = "amplify"
    elif name == "auto" and given.keys() - {"shots"} == {"simplify"}:
        name = "adaptive"
    elif name == "auto":
        name = "brickwork" if given.keys() & {"layers", "brick"} else "rotations"
    method: Any = None if name == "classical" else method_named(name)
    for flag in given:
        option = "optimizer" if flag == "exact" else flag
        if not hasattr(method, option) or flag in METHODS[name].options:
            typed = "no-simplify" if flag == "simplify" else flag
            raise InputError(f"--{typed} does not apply to the method {name}")
    if given.pop("exact", False):
        given["shots"] = None
    return replace(method, **given)
