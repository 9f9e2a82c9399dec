"""Let one worker compile each kernel, while the others wait and then load it from the cache."""

from contextlib import ExitStack, suppress
from pathlib import Path

from filelock import FileLock
from numba.core.compiler_lock import global_compiler_lock
from numba.core.dispatcher import Dispatcher

PATIENCE = 120  # Seconds, after which a worker compiles for itself.
compile_alone = Dispatcher.compile


def compile_in_turn(kernel, signature):
    folder = kernel.stats.cache_path if kernel.py_func.__module__.startswith("mod2vqls.") else None
    # Numba's lock comes first, as it does when one kernel's compilation starts another's.
    with global_compiler_lock, ExitStack() as stack:
        if folder is not None and signature not in kernel.overloads:
            name = f"{kernel.py_func.__module__}.{kernel.py_func.__name__}.lock"
            with suppress(OSError):
                stack.enter_context(FileLock(Path(folder, name), timeout=PATIENCE))
        return compile_alone(kernel, signature)


def install():
    Dispatcher.compile = compile_in_turn
