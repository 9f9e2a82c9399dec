"""mod2vqls convert: write a system in another format."""

import argparse
import sys
from dataclasses import replace

from mod2vqls.cli.flags.input import add_input_arguments, read_input
from mod2vqls.cli.output.terminal import Exit, note
from mod2vqls.errors import InputError
from mod2vqls.formats.catalogue import FORMATS

_UNSAID = {
    "paulis": "Pauli operators; --stabilizers reads it as a code",
    "interleaved": "Pauli operators; convert with --stabilizers to keep the code",
    "generator": "a generator; give distance --generator",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input_arguments(parser)
    out = parser.add_argument(
        "out", metavar="OUT", help="the file to write, if not standard output"
    )
    out.required = False  # With nargs="?", argparse would refuse an OUT that follows a flag.
    parser.add_argument("-o", "--output", metavar="OUT", help="the same, as a flag")
    writable = ", ".join(name for name, format in FORMATS.items() if format.suffixes)
    parser.add_argument("--to", metavar="F", help=f"one of {writable} (default: by OUT's ending)")
    b = parser.add_mutually_exclusive_group()
    b.add_argument("--join-b", action="store_true", help="write b as the matrix's last column")
    b.add_argument("--drop-b", action="store_true", help="write the matrix alone")


def run(args: argparse.Namespace) -> int:
    from mod2vqls.formats.parsed import Options
    from mod2vqls.formats.rewriting import holds_only
    from mod2vqls.formats.rhs import names_a_file
    from mod2vqls.formats.writer import left_out, output_format, write
    from mod2vqls.inputs.arguments import check_outputs

    if args.output and args.out:
        raise InputError("name the file to write once, as OUT or with -o")
    path = args.output or args.out or "-"
    format = output_format(path, args.to)
    if path == "-" and FORMATS[format].binary and sys.stdout.isatty():
        raise InputError(f"{FORMATS[format].title} is binary; name a file to write")
    is_file = args.rhs is not None and names_a_file(args.rhs)
    check_outputs({"OUT": path}, {"--rhs": args.rhs if is_file else None})
    lift = args.lift if format == "qc" else None
    if lift is not None and args.format != "qc":  # Then the lift is the output's alone.
        args.lift = None
    read = read_input(args)
    system = replace(read, b=None) if args.drop_b else read
    try:
        check_outputs({"OUT": path}, {"FILE": args.file})
    except InputError as error:
        kept = not left_out(system, format) and not (args.drop_b and read.b is not None)
        kept &= not args.join_b or (read.probabilities is None and read.observables is None)
        options = Options(encoding=args.encoding, lift=lift)
        if path == "-" or not kept or not holds_only(path, read, options):
            raise InputError(f"{error}, and not all that it holds would be kept") from None
    write(path, system, format=format, augmented=args.join_b, lift=lift)
    if system.kind in _UNSAID and format != "pauli":
        note(f"note: the output does not say that its rows are {_UNSAID[system.kind]}")
    if path != "-":
        note(f"wrote {path} as {FORMATS[format].title}")
    return Exit.OK
