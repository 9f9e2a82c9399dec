"""The flags that choose a method, a back end and a budget."""

import argparse
from typing import Any

from mod2vqls.errors import InputError

_METHODS = "auto, rotations, brickwork, local, adaptive, gauss, wiedemann or classical"
_VARIATIONAL = ("exact", "optimizer", "cost", "layers", "brick", "target", "stop", "restarts")
_WIEDEMANN = ("checkpoint", "sequences")


def add_method_arguments(parser: argparse.ArgumentParser, default: str = "auto") -> None:
    group = parser.add_argument_group("method")
    add = group.add_argument
    add("--method", default=default, metavar="M", help=f"{_METHODS} (default: {default})")
    add("--seed", type=int, metavar="S", help="replay a run")
    precision = group.add_mutually_exclusive_group().add_argument
    precision("--shots", type=int, metavar="N", help="shots for each execution")
    precision("--exact", action="store_true", default=None, help="the exact cost (simulator only)")
    add("--optimizer", metavar="NAME", help="cobyla, spsa, sweep, or another SciPy minimiser")
    add("--cost", choices=("global", "swap"), help="swap: measure the cost with a swap test")
    add("--layers", type=int, metavar="N", help="brickwork: layers of bricks")
    add("--brick", choices=("cz", "cx"), help="brickwork: the two-qubit gate")
    add("--target", type=float, metavar="COST", help="the cost to converge to (default: 0.5)")
    add("--stop", choices=("target", "first"), help="first: stop at the first checked sample")
    add("--restarts", type=int, metavar="N", help="the most restarts of the optimizer")
    add("--checkpoint", metavar="FILE", help="wiedemann: save the state here and resume from it")
    add("--sequences", type=int, metavar="N", help="wiedemann: independent tasks, 1, 2, 4 or 8")

    add = parser.add_argument_group("back end and budget").add_argument
    add("--backend", metavar="NAME", help="builtin, aer, fake:NAME, ibm:NAME or ionq:NAME")
    add("--max-executions", type=int, metavar="N", help="the most circuits to run")
    add("--max-shots", type=int, metavar="N", help="the most shots in all")
    add("--max-wait", type=float, metavar="SECONDS", help="the most time to wait for jobs")
    add("--journal", metavar="FILE", help="keep all measured bits here, and replay them")


def solver_options(args: argparse.Namespace) -> dict[str, Any]:
    """The keywords of `solve` that these flags set."""
    names = "backend", "seed", "max_executions", "max_shots", "max_wait", "journal"
    return {"method": _method(args), **{name: getattr(args, name) for name in names}}


def _method(args: argparse.Namespace) -> object:
    from mod2vqls.methods import Adaptive, Variational, Wiedemann
    from mod2vqls.methods.choice import Auto, check_method

    name = args.method
    check_method(name)
    flags = "shots", *_VARIATIONAL, *_WIEDEMANN
    given = {flag: getattr(args, flag) for flag in flags if getattr(args, flag) is not None}
    if not given:
        return name
    if name == "auto" and given.keys() == {"shots"}:
        return Auto(args.shots)
    # A flag that only one method has says which method is meant.
    if name in ("auto", "classical") and given.keys() & _WIEDEMANN:
        name = "wiedemann"
    elif name == "auto":
        name = "brickwork" if given.keys() & {"layers", "brick"} else "rotations"
    takes = {"adaptive": ("shots",), "wiedemann": _WIEDEMANN, "gauss": (), "classical": ()}
    for flag in given:
        if flag not in takes.get(name, ("shots", *_VARIATIONAL)) or (name, flag) == (
            "local",
            "cost",
        ):
            raise InputError(f"--{flag} does not apply to the method {name}")
    if name == "adaptive":
        return Adaptive(**given)
    if name == "wiedemann":
        return Wiedemann(**given)
    if given.pop("exact", False):
        given["shots"] = None
    return Variational(**({"cost": "local"} if name == "local" else {"ansatz": name}), **given)
