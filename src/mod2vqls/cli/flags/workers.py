"""The flags that spread a command's work over processes or a Dask cluster."""

import argparse
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError
from contextlib import contextmanager
from typing import Any

from mod2vqls.errors import BackendError, InputError
from mod2vqls.support.importing.extras import require

_CONNECT_SECONDS = 10


def add_worker_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("scaling out").add_mutually_exclusive_group()
    group.add_argument("--workers", type=int, metavar="N", help="use N local processes")
    group.add_argument("--scheduler", metavar="ADDRESS", help="use a running Dask cluster")


@contextmanager
def open_executor(
    args: argparse.Namespace, preload: Callable[[], object] | None = None
) -> Iterator[Any]:
    """Yield the `executor=` that the flags ask for: None means this process."""
    from mod2vqls.inputs.arguments import check_integer
    from mod2vqls.support.machine import one_thread
    from mod2vqls.support.parallel import local_processes

    if args.scheduler is not None:
        distributed = require("distributed", "dask", "--scheduler")
        try:
            client = distributed.Client(args.scheduler, timeout=_CONNECT_SECONDS)
        except (OSError, ValueError) as error:
            raise InputError(f"no Dask scheduler answers at {args.scheduler}: {error}") from error
        with client, _reporting_losses(distributed, client):
            yield client
    elif args.workers is None:
        yield None
    elif check_integer("--workers", args.workers, most=1024) == 1:
        with one_thread():
            yield None
    else:
        pool = local_processes(args.workers, preload)
        try:
            yield pool
        except BrokenExecutor as error:
            raise BackendError("a worker process died; run the command again") from error
        finally:
            pool.shutdown(cancel_futures=True)


@contextmanager
def _reporting_losses(distributed: Any, client: Any) -> Iterator[None]:
    """Dask gives a dead worker's task to others, and gives up once it has outlived a few."""
    try:
        yield
    except distributed.KilledWorker as error:
        raise BackendError(
            "a Dask worker died at each try of one task: it was killed, or ran out of memory; "
            "see the workers' logs, and run the command again"
        ) from error
    except Exception as error:
        lost = CancelledError, distributed.comm.CommClosedError
        if isinstance(error, BackendError | InputError) or not (
            isinstance(error, lost) or client.status != "running"
        ):
            raise
        message = "the Dask scheduler went away or cancelled the work; run the command again"
        raise BackendError(message) from error
