"""The flags that spread a command's work over processes or a Dask cluster."""

import argparse
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from mod2vqls.errors import InputError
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
        with client:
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
        finally:
            pool.shutdown(cancel_futures=True)
