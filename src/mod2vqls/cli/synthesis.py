"""The circuits of `mod2vqls circuit` that come from the matrix alone, and no run."""

from __future__ import annotations

import argparse
import warnings
from typing import TYPE_CHECKING

from mod2vqls.cli.flags.method import add_method_arguments
from mod2vqls.cli.output.terminal import progress_display
from mod2vqls.errors import InputError, SolverWarning

if TYPE_CHECKING:
    from qiskit import QuantumCircuit

    from mod2vqls.system import System

_TITLES = {
    "matvec": "the matrix-vector block",
    "product": "the product",
    "linear": "the product in place",
    "solutions": "the sum of all solutions",
}
_OPTIONS = "relabel", "minimize", "effort"


def check_flags(args: argparse.Namespace) -> str | None:
    """Which of these circuits is asked for, if any."""
    kind = next((kind for kind in _TITLES if getattr(args, kind)), None)
    if args.generator and kind != "solutions":
        raise InputError("--generator goes with --solutions")
    if args.generator and args.rhs is not None:
        raise InputError("--generator gives the span of the rows, which takes no --rhs")
    if args.sent and kind is not None:
        raise InputError(f"--sent does not apply to --{kind}: the circuit is never sent alone")
    if kind in (None, "matvec"):
        for flag in filter(vars(args).get, _OPTIONS):
            raise InputError(f"--{flag} goes with --product, --linear or --solutions")
        return kind
    add_method_arguments(parser := argparse.ArgumentParser())
    for flag, default in vars(parser.parse_args([])).items():
        if flag not in ("seed", "backend") and getattr(args, flag) != default:
            typed = "no-simplify" if flag == "simplify" else flag.replace("_", "-")
            raise InputError(f"--{typed} does not apply to --{kind}, which runs nothing")
    return kind


def block_circuit(
    kind: str, system: System, args: argparse.Namespace
) -> tuple[QuantumCircuit, str, list[str]]:
    """The circuit, its title, and what else there is to say of it."""
    from mod2vqls import circuits
    from mod2vqls.api.codes import holds_operators
    from mod2vqls.api.synthesis import INTERRUPTED, matvec_on

    title = "the sum of the rows' span" if args.generator else _TITLES[kind]
    title = "the code's state" if kind == "solutions" and holds_operators(system) else title
    title += f" on {args.backend}" * (args.backend is not None)
    if kind == "matvec":
        circuit = matvec_on(system, args.backend)
        return circuit, title, _places(circuit, None)
    given = (*_OPTIONS, "seed", "backend", "generator")
    options = {name: getattr(args, name) for name in given if getattr(args, name)}
    with progress_display() as progress, warnings.catch_warnings():
        warnings.filterwarnings("ignore", INTERRUPTED, SolverWarning)
        circuit = getattr(circuits, kind)(system, progress=progress, **options)
    sizes = (
        "{cnots:,} CNOTs in {cnot_depth:,} layers; "
        "the plain construction has {plain_cnots:,} in {plain_cnot_depth:,}"
    ).format_map(circuit.metadata)
    inputs = 0 if kind == "solutions" else system.A.shape[1]
    notes = [f"note: {line}" for line in circuit.metadata["notes"]]
    return circuit, title, [sizes, *_places(circuit, inputs), *notes]


def _places(circuit: QuantumCircuit, inputs: int | None) -> list[str]:
    """No exported format but QPY holds a layout. `inputs` are the qubits whose starts matter."""
    if (layout := circuit.layout) is None:
        return []
    starts = layout.initial_index_layout(filter_ancillas=True)[:inputs]
    places = ("begin", starts), ("end", layout.final_index_layout())
    return [f"the values {verb} on qubits {' '.join(map(str, at))}" for verb, at in places if at]
