"""Keep Ctrl-C a KeyboardInterrupt."""

import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from types import FrameType
from typing import TypeAlias

_Handler: TypeAlias = Callable[[int, FrameType | None], object] | signal.Handlers

ENDINGS = tuple(getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name))


@contextmanager
def plain_interrupts() -> Iterator[None]:
    """Unwrap a Ctrl-C that became another error, as in Numba's calls and in extensions' imports."""
    try:
        yield
    except (SystemError, ImportError, RuntimeError) as error:
        cause: BaseException | None = error
        while isinstance(cause, Exception):
            cause = cause.__cause__ or cause.__context__
        if isinstance(cause, KeyboardInterrupt):
            raise cause from None
        raise


@contextmanager
def ending_as_interrupt() -> Iterator[None]:
    """Within the block, `kill` and a closed terminal act as Ctrl-C, so that cleaning up runs."""
    with _handled(ENDINGS, signal.SIG_DFL, signal.default_int_handler):
        yield


@contextmanager
def deferred_interrupt() -> Iterator[None]:
    """Hold Ctrl-C back until the block ends. A second one goes through at once."""
    pressed = False

    def remember(number: int, _: FrameType | None) -> None:
        nonlocal pressed
        pressed = True
        signal.signal(number, signal.default_int_handler)

    try:
        with _handled((signal.SIGINT, *ENDINGS), signal.default_int_handler, remember):
            yield
    finally:
        if pressed:
            raise KeyboardInterrupt from None


@contextmanager
def _handled(signals: Sequence[int], usual: _Handler, handler: _Handler) -> Iterator[None]:
    """Replace the handler of those signals that have the usual one. Only the main thread can."""
    main = threading.current_thread() is threading.main_thread()
    taken = [number for number in signals if main and signal.getsignal(number) is usual]
    for number in taken:
        signal.signal(number, handler)
    try:
        yield
    finally:
        for number in taken:
            signal.signal(number, usual)
