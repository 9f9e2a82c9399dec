"""The command line. Each command is a module with `add_arguments(parser)` and `run(args)`."""

import argparse
import gc
import io
import os
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import NoReturn

import mod2vqls
from mod2vqls.cli.output.terminal import Exit, compilation_notice, note
from mod2vqls.errors import BackendError, InputError, InputWarning, SolverWarning
from mod2vqls.support.interrupts import ending_as_interrupt, plain_interrupts

_COMMANDS = {
    "solve": "solve Ax = b modulo 2",
    "kernel": "find independent vectors with Ax = 0",
    "lightest": "find the solution of least weight",
    "nearest": "find the x that violates the fewest equations",
    "distance": "find and prove a code's distance",
    "decode": "find a light solution for each of many syndromes",
    "info": "show a matrix's shape and rank, and the size of its circuit",
    "rref": "write a matrix's reduced row echelon form",
    "circuit": "draw or export a method's circuit",
    "convert": "write a system in another format",
    "factor": "factor an integer with a quadratic sieve",
    "study": "reproduce or extend the paper's experiments",
    "compile": "build every kernel now, so that no later call waits for the compiler",
    "backends": "list the simulators and devices that are installed",
}
_FAILING_ENCODERS = "strict", "surrogateescape"
_STATE_FILES = {"journal": (".txt",), "relations": (".txt",), "checkpoint": ()}
"""Each with the known endings that suit it."""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


def script() -> int:
    """`main` for a process of its own, where collecting the imports' objects is wasted time."""
    gc.set_threshold(200_000)
    code = main()
    gc.freeze()
    return code


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command and return its exit code."""
    # A pipe on Windows has a legacy code page. A name that it lacks is spelled out, not fatal.
    if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout.errors in _FAILING_ENCODERS:
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with (
            ending_as_interrupt(),
            warnings.catch_warnings(),
            plain_interrupts(),
            compilation_notice(),
        ):
            warnings.simplefilter("default", InputWarning)
            warnings.simplefilter("default", SolverWarning)
            warnings.showwarning = lambda message, *_, **__: note(f"warning: {message}")
            code = _run(list(sys.argv[1:] if argv is None else argv))
        sys.stdout.flush()
    except InputError as error:
        return _fail(str(error), Exit.BAD_INPUT)
    except BackendError as error:
        return _fail(str(error), Exit.FAILURE)
    except BrokenPipeError:
        _drop_output()
        return Exit.FAILURE
    except OSError as error:
        return _failed_file(error)
    except KeyboardInterrupt:
        note("interrupted")
        return Exit.INTERRUPTED
    except MemoryError:
        return _fail("out of memory", Exit.FAILURE)
    except Exception as error:
        if os.environ.get("MOD2VQLS_TRACEBACK"):
            raise
        cause = f"{type(error).__name__}: {error}"
        return _fail(f"internal failure, {cause} (MOD2VQLS_TRACEBACK=1 shows where)", Exit.FAILURE)
    return code


def _run(argv: list[str]) -> int:
    parser = _Parser(
        prog="mod2vqls",
        description="Solve Ax = b modulo 2, on a quantum circuit or classically.",
        epilog="Exit codes: 0 solved, 1 device or internal failure, 2 bad input, "
        "3 inconsistent, 4 not found.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {mod2vqls.__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, summary in _COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if argv[:1] == [name]:
            module = import_module(f"{__name__}.commands.{name}")
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    try:
        args = parser.parse_args(argv)
    except SystemExit:  # --help and --version have printed.
        return Exit.OK
    with _state_files_checked(args):
        return int(args.run(args))


@contextmanager
def _state_files_checked(args: argparse.Namespace) -> Iterator[None]:
    """These have formats of our own, whatever they are called. Warn of those that the run makes."""
    paths = {flag: getattr(args, flag, None) for flag in _STATE_FILES}
    new = {flag: path for flag, path in paths.items() if path and not os.path.exists(path)}
    try:
        yield
    finally:
        for flag, path in new.items():
            if os.path.exists(path):
                from mod2vqls.formats.endings import warn_of_other_ending

                holds = f"what --{flag} keeps, in a format of its own"
                warn_of_other_ending(path, holds, _STATE_FILES[flag])


def _failed_file(error: OSError) -> int:
    from mod2vqls.support.files import STANDARD_OUTPUT, WRITE_FAILURES

    unwritten = error.errno in WRITE_FAILURES
    if error.filename not in (None, STANDARD_OUTPUT):
        code = Exit.FAILURE if unwritten else Exit.BAD_INPUT
        return _fail(f"{error.filename}: {error.strerror}", code)
    if unwritten:  # Every file that we open ourselves is named in its errors.
        _drop_output()
        return _fail(f"{STANDARD_OUTPUT}: {error.strerror}", Exit.FAILURE)
    return _fail(str(error), Exit.FAILURE)


def _drop_output() -> None:
    """Keep Python from failing again when it flushes at exit."""
    with suppress(OSError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _fail(message: str, code: Exit) -> int:
    note(f"error: {message}")
    return code
