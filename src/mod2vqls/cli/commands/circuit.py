"""`mod2vqls circuit`."""

from __future__ import annotations

import argparse
from dataclasses import replace
from typing import TYPE_CHECKING

from mod2vqls.cli.flags.input import add_input_arguments, read_input
from mod2vqls.cli.flags.method import add_method_arguments, solver_options
from mod2vqls.cli.output.terminal import Exit, note, print_notes, progress_display
from mod2vqls.cli.synthesis import block_circuit, check_flags
from mod2vqls.errors import InputError

if TYPE_CHECKING:
    from qiskit import QuantumCircuit

    from mod2vqls.system import System


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input_arguments(parser)
    group = parser.add_argument_group("output")
    group.add_argument(
        "-o",
        "--output",
        metavar="OUT",
        help=".qasm (OpenQASM 2), .qasm3, .qpy, .stim, .png or .svg (default: the terminal)",
    )
    group.add_argument("--qasm3", action="store_true", help="write OpenQASM 3 to a .qasm file")
    group.add_argument(
        "--sent",
        action="store_true",
        help="the circuit as --backend receives it: simplified, transpiled and bound",
    )
    which = group.add_mutually_exclusive_group().add_argument
    which("--start", action="store_true", help="the first circuit of a run, without solving")
    which("--probe", type=int, metavar="I", help="adaptive: the probe of equation I, from 1")
    which("--matvec", action="store_true", help="the paper's matrix-vector block alone")
    which("--product", action="store_true", help="|x>|0> to |x>|Ax> in few CNOTs")
    which("--linear", action="store_true", help="|x> to |Ax> in few CNOTs, for an invertible A")
    which("--solutions", action="store_true", help="the sum of all solutions, found classically")
    add = parser.add_argument_group("--product, --linear and --solutions").add_argument
    add("--generator", action="store_true", help="--solutions: the sum of the rows' span")
    add("--relabel", action="store_true", help="let a value end on another qubit")
    add("--minimize", choices=("gates", "depth"), help="default: gates")
    add("--effort", choices=("fast", "balanced", "thorough"), help="default: balanced")
    add_method_arguments(parser)
    parser.epilog = (
        "Without those choices it solves the system and gives the final circuit. With no "
        "right-hand side, b is 0, and every method but adaptive gives its first circuit."
    )


def run(args: argparse.Namespace) -> int:
    from mod2vqls.cli.output.export import as_text, check_circuit_path, export
    from mod2vqls.inputs.arguments import check_outputs

    if args.output is not None:
        check_circuit_path(args.output)
    check_outputs(
        {"--journal": args.journal, "--checkpoint": args.checkpoint, "-o": args.output},
        {"FILE": args.file, "--rhs": args.rhs},
    )
    kind, system, lines = check_flags(args), read_input(args), list[str]()
    if kind is None:
        circuit, what = _chosen_circuit(system, args)
    else:
        circuit, what, lines = block_circuit(kind, system, args)
    if args.sent:
        what += f", as {args.backend or 'builtin'} receives it"
    if args.output is None:
        print(as_text(circuit, qasm3=args.qasm3))
    else:
        export(circuit, args.output, qasm3=args.qasm3)
    note(f"{what}: {circuit.num_qubits:,} qubits, depth {circuit.depth():,}")
    for line in lines:
        note(line)
    return Exit.INTERRUPTED if circuit.metadata.get("interrupted") else Exit.OK


def _chosen_circuit(system: System, args: argparse.Namespace) -> tuple[QuantumCircuit, str]:
    from mod2vqls import Adaptive
    from mod2vqls.api.runs import Options, first_circuit, is_classical, probe_of, system_solver

    options = Options(**solver_options(args))
    if args.probe is not None and options.method == "auto":
        options = replace(options, method="adaptive")
    b = [0] * system.A.shape[0] if system.b is None else system.b
    with progress_display() as progress:
        options = replace(options, backend=options.backend or "builtin", progress=progress)
        solver = system_solver(system, b, 1, False, options)
        method = solver.stages[0][0].method
        if is_classical(method):
            raise InputError(f"the method {options.method_name} is classical: it has no circuit")
        if isinstance(method, Adaptive) and (args.probe is not None or args.start):
            number = 1 if args.start else args.probe
            return probe_of(
                solver, number, sent=args.sent
            ), f"adaptive, the probe of equation {number}"
        if args.probe is not None:
            raise InputError(f"--probe does not apply to the method {method.name}")
        if not isinstance(method, Adaptive) and (args.start or system.b is None):
            return first_circuit(solver, sent=args.sent), f"{method.name}, the first circuit"
        result = solver.solve()
    print_notes(result.notes, but=system.notes)
    if args.sent:
        return result.sent_circuit(), f"{result.method}, the last circuit ({result.status})"
    return result.circuit(), f"{result.method}, the final circuit ({result.status})"
