"""`mod2vqls compile`."""

import argparse
import time
from collections import defaultdict

from mod2vqls.cli.flags.workers import open_executor
from mod2vqls.cli.output.terminal import Exit, progress_display
from mod2vqls.support.text import counted

_MOST_WORKERS = 16
"""With more, all would still wait for the decoder's kernel."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--workers", type=int, metavar="N", help="use N processes; by default one a core"
    )
    parser.set_defaults(scheduler=None)


def run(args: argparse.Namespace) -> int:
    from mod2vqls.gf2.cpu import runs_gfni
    from mod2vqls.support.machine import allowed_threads
    from mod2vqls.support.parallel import Workers
    from mod2vqls.support.progress import Progress
    from mod2vqls.support.signatures import listed

    began, done, by_file = time.perf_counter(), 0, defaultdict[str, list[str]](list)
    lines = [line for line in listed() if runs_gfni() or ".gfni." not in line]
    for line in lines:  # A file's kernels share their helpers.
        by_file[line.split()[0].rpartition(".")[0]].append(line)
    # Those with the most arguments tend to take longest, and so go first.
    tasks = sorted(by_file.values(), key=lambda task: -sum(map(len, task)))
    if args.workers is None:
        args.workers = min(allowed_threads(), _MOST_WORKERS)
    with open_executor(args) as executor, progress_display() as progress:
        progress(Progress("kernels", 0, len(lines)))
        for task, _ in Workers(executor, None).run(_build, tasks):
            done += len(task)
            progress(Progress("kernels", done, len(lines)))
    seconds = time.perf_counter() - began
    print(f"{counted(done, 'kernel')} ready for this kind of CPU, in {seconds:.0f} s")
    return Exit.OK


def _build(_: None, lines: list[str]) -> None:
    from mod2vqls.support.signatures import build

    for line in lines:
        build(line)
