"""What surrounds a solver's run: workers, progress, and the report of a run that fails."""

from __future__ import annotations

import argparse
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from mod2vqls.cli.flags.method import solver_options
from mod2vqls.cli.flags.workers import open_executor
from mod2vqls.cli.output.terminal import progress_display
from mod2vqls.errors import BackendError

if TYPE_CHECKING:
    from mod2vqls.api.runs import Options
    from mod2vqls.result import Result


@contextmanager
def running(args: argparse.Namespace, report: Callable[[Result], None]) -> Iterator[Options]:
    """Yield the options that the flags set. If a device fails, `report` gets the run so far."""
    from mod2vqls.api.runs import Options

    chosen = solver_options(args)
    try:
        with open_executor(args) as executor, progress_display() as progress:
            yield Options(**chosen, progress=progress, executor=executor)
    except BackendError as error:
        if error.result is not None and error.result.executions:
            report(error.result)
        raise
