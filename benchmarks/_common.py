"""What every benchmark shares. Import it first: it limits the libraries to one thread."""

import os
import secrets
import time

for _name in ("OMP", "OPENBLAS", "MKL", "RAYON", "QULACS"):
    os.environ[f"{_name}_NUM_THREADS"] = "1"


def fresh_rng():
    """A generator with a new seed, printed; set SEED to repeat a run."""
    import numpy as np

    seed = int(os.environ.get("SEED", secrets.randbits(32)))
    print(f"SEED={seed}")
    return np.random.default_rng(seed)


def timed(function, repeats=1):
    """(the least wall-clock seconds of `repeats` calls, the last call's value)."""
    best = float("inf")
    for _ in range(repeats):
        start = time.perf_counter()
        value = function()
        best = min(best, time.perf_counter() - start)
    return best, value


def peak_bytes(function):
    """The most memory that NumPy and Python held at once during the call, beyond its start."""
    import tracemalloc

    tracemalloc.start()
    try:
        function()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def report(work, measured, target=None, met=None):
    """Print one figure, with its target and whether it holds."""
    verdict = "" if target is None else f"  [target: {target}: {'met' if met else 'MISSED'}]"
    print(f"{work}: {measured}{verdict}", flush=True)
