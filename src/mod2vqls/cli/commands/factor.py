"""`mod2vqls factor`: factor an integer."""

from __future__ import annotations

import argparse
import hashlib
import json
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import mod2vqls
from mod2vqls.cli.flags.method import add_method_arguments, solver_options
from mod2vqls.cli.flags.workers import add_worker_arguments, open_executor
from mod2vqls.cli.output.terminal import Exit, note, progress_display
from mod2vqls.errors import InputError
from mod2vqls.support.text import counted

if TYPE_CHECKING:
    from mod2vqls.factoring import Factorization

_KEEP_RELATIONS_FROM = 10**59


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "number",
        metavar="N",
        nargs="+",
        help="one number; commas, spaces or _ may group its digits",
    )
    parser.add_argument(
        "--matrix-only",
        action="store_true",
        help="skip trial division and Pollard rho: send every split through the matrix",
    )
    parser.add_argument(
        "--relations",
        metavar="FILE",
        help="keep the sieve's relations in FILE, and resume from it "
        "(default from 60 digits: a file in the user's cache, until the run succeeds)",
    )
    parser.add_argument(
        "--save-matrix",
        metavar="FILE",
        help="write the matrix, in the format that FILE's name says",
    )
    output = parser.add_mutually_exclusive_group()
    output.add_argument(
        "--explain",
        action="store_true",
        help="show the relations, the matrix, the kernel vector, the congruence and the gcd",
    )
    output.add_argument("--json", action="store_true", help="print one JSON object")
    add_method_arguments(parser, default="auto")
    add_worker_arguments(parser)


def run(args: argparse.Namespace) -> int:
    from mod2vqls.factoring.errors import NotSplitError
    from mod2vqls.factoring.number import as_number, digits, joined
    from mod2vqls.factoring.pipeline import QUICK_DIGITS
    from mod2vqls.inputs.arguments import check_outputs

    n = as_number(joined(args.number))
    options = solver_options(args)
    if args.save_matrix is not None:
        _matrix_format(args.save_matrix)
    names = "relations", "journal", "checkpoint", "save_matrix"
    check_outputs({f"--{name.replace('_', '-')}": getattr(args, name) for name in names}, {})
    wants_matrix = args.explain or args.save_matrix is not None
    try:
        with (
            _relations_path(args.relations, n, args.matrix_only) as relations,
            open_executor(args, preload=_load_sieve) as executor,
            progress_display() as progress,
        ):
            result = mod2vqls.factor(
                n,
                matrix_only=args.matrix_only or (wants_matrix and digits(n) <= QUICK_DIGITS),
                relations=relations,
                progress=progress,
                executor=executor,
                **options,
            )
    except NotSplitError as error:
        note(f"not found: {error}")
        _save(args.save_matrix, error.matrix)
        return Exit.NOT_FOUND
    if args.json:
        print(json.dumps(_record(result)))
    else:
        print(result.explain() if args.explain else result, flush=True)
    for line in result.notes if args.json else [*result.notes, *_summary(result, args.explain)]:
        note(line)
    _save(args.save_matrix, result.matrix)
    return Exit.OK


def _load_sieve() -> None:
    from mod2vqls.factoring.sieve.tasks import load_kernel

    load_kernel()


@contextmanager
def _relations_path(named: str | None, n: int, matrix_only: bool) -> Iterator[str | Path | None]:
    """The user's file, or for a long sieve one in the cache, which goes once it has served."""
    if named is not None or n < _KEEP_RELATIONS_FROM:
        yield named
        return
    folder = None
    with suppress(OSError, RuntimeError):  # RuntimeError: there is no home folder.
        folder = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "mod2vqls")
        folder.mkdir(parents=True, exist_ok=True)
    if folder is None or not os.access(folder, os.W_OK):
        note("the cache folder is not writable; give --relations FILE to be able to resume")
        yield None
        return
    # Without the shortcuts, another number may be left to sieve.
    key = hashlib.sha256(f"{n} {matrix_only}".encode()).hexdigest()[:16]
    path = folder / f"relations-{key}.jsonl"
    try:
        yield path
    except KeyboardInterrupt:
        if path.exists():
            note(f"the relations are kept in {path}; run the same command to resume")
        raise
    path.unlink(missing_ok=True)


def _matrix_format(path: str) -> str:
    from mod2vqls.formats.writer import output_format
    from mod2vqls.inputs.arguments import check_writable

    check_writable(path)
    try:
        return output_format(path, None)
    except InputError:
        raise InputError(
            f"--save-matrix needs a name whose ending gives the format, such as .mtx, not {path!r}"
        ) from None


def _save(path: str | None, matrix: Any) -> None:
    import numpy as np

    if path is None:
        return
    if matrix is None:
        note(f"{path} was not written: no matrix was needed")
    else:
        needs_b = _matrix_format(path) in ("equations", "dimacs")
        b = np.zeros(matrix.shape[0], np.uint8) if needs_b else None
        mod2vqls.write(path, mod2vqls.System(matrix, b))
        note(f"wrote {path}; its kernel holds the dependencies")


def _summary(result: Factorization, explained: bool) -> Iterator[str]:
    for step in () if explained else dict.fromkeys(result.found_by.values()):
        yield f"{step}: {', '.join(str(p) for p, by in result.found_by.items() if by == step)}"
    if result.matrix is not None:
        rows, cols = result.matrix.shape
        cost = f"{counted(result.executions, 'execution')}, {counted(result.shots, 'shot')}"
        yield (
            f"{rows:,} x {cols:,} matrix solved by {result.method} "
            f"({cost if result.executions else 'classical'}); "
            f"seed {result.seed}, {result.seconds:.2f} s in all"
        )


def _record(result: Factorization) -> dict[str, Any]:
    rows, cols = (None, None) if result.matrix is None else map(int, result.matrix.shape)
    return {
        "n": str(result.n),
        "factors": [str(prime) for prime in result.factors],
        "found_by": {str(prime): step for prime, step in result.found_by.items()},
        "method": result.method,
        "rows": rows,
        "cols": cols,
        "executions": result.executions,
        "shots": result.shots,
        "seed": result.seed,
        "seconds": result.seconds,
    }
