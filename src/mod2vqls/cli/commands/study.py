"""`mod2vqls study`."""

import argparse
import re

from mod2vqls.cli.flags.workers import add_worker_arguments, open_executor
from mod2vqls.cli.output.terminal import Exit, note, progress_display
from mod2vqls.errors import InputError
from mod2vqls.support.text import plain

_STUDIES = "paper", "scaling", "noise", "hardware", "lightest", "dqi"
_LONGEST_RANGE = 10_000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("name", choices=_STUDIES, help="which study")
    add("--out", required=True, metavar="DIR", help="its folder; the same command resumes there")
    add("--seed", type=int, default=0, metavar="S", help="fixes every run (default: 0)")
    add("--sizes", nargs="+", metavar="N", help="numbers of unknowns, such as 1-9 or 4,8,16")
    add("--repeats", type=int, metavar="K", help="systems of each size")
    add("--methods", nargs="+", metavar="M", help="which of the study's methods to run")
    add("--shots", type=int, metavar="N", help="shots of each variational execution")
    add("--target", type=float, metavar="COST", help="paper: the cost to stop at (default: 0.5)")
    add("--backend", metavar="NAME", help="as for solve")
    add_worker_arguments(parser)


def run(args: argparse.Namespace) -> int:
    from mod2vqls import study

    sizes = args.sizes and [size for word in _words(args.sizes) for size in _sizes(word)]
    with open_executor(args) as executor, progress_display() as progress:
        report = study.run(
            args.name,
            args.out,
            seed=args.seed,
            sizes=sizes,
            repeats=args.repeats,
            methods=args.methods and _words(args.methods),
            shots=args.shots,
            target=args.target,
            backend=args.backend,
            executor=executor,
            progress=progress,
        )
    for line in report.read_text(encoding="utf-8").splitlines():
        print(plain(line).replace("±", "+/-"))
    note(f"the runs, the plots and this report are in {report.parent}")
    return Exit.OK


def _words(values: list[str]) -> list[str]:
    return " ".join(values).replace(",", " ").split()


def _sizes(word: str) -> range:
    if match := re.fullmatch(r"([0-9]{1,9})(?:(?:-|\.\.)([0-9]{1,9}))?", word):
        sizes = range(int(match[1]), int(match[2] or match[1]) + 1)
        if 0 < len(sizes) <= _LONGEST_RANGE:
            return sizes
    raise InputError(f"--sizes takes numbers and short ranges, such as 4,8 or 1-9, not {word!r}")
