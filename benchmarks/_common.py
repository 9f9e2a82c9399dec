"""What every benchmark shares. Import it first: it limits the libraries to one thread."""

import os
import secrets
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

for _name in ("OMP", "OPENBLAS", "MKL", "RAYON", "QULACS"):
    os.environ[f"{_name}_NUM_THREADS"] = "1"

ROOT = Path(__file__).resolve().parents[1]
sys.path.append(str(ROOT / "tests" / "helpers"))  # The tests' families of matrices and codes.


def public_file(name):
    """A real file from the folder beside the checkout, or None, with a word, if it is absent."""
    path = ROOT.parent / "shared" / name
    return path if path.exists() else print(f"skipped: ../shared/{name} is absent")


@contextmanager
def release(commit):
    """The folder of an earlier commit's source, for PYTHONPATH."""
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", commit, "src"], cwd=ROOT)
        subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
        yield f"{folder}/src"


def fresh_rng():
    """A generator with a new seed, printed; set SEED to repeat a run."""
    import numpy as np

    seed = int(os.environ.get("SEED", secrets.randbits(32)))
    print(f"SEED={seed}")
    return np.random.default_rng(seed)


class OwnTime(float):
    """Seconds that a function returns, to be taken in place of the whole call's."""


def timed(function, repeats=1):
    """(the least wall-clock seconds of `repeats` calls, the last call's value)."""
    best = float("inf")
    for _ in range(repeats):
        start = time.perf_counter()
        value = function()
        best = min(best, value if isinstance(value, OwnTime) else time.perf_counter() - start)
    return best, value


def in_turns(functions, turns, repeats=1):
    """Each one's least seconds, run in turn so that a slow spell of the host meets them all."""
    rounds = [[timed(function, repeats)[0] for function in functions] for _ in range(turns)]
    return [min(column) for column in zip(*rounds, strict=True)]


def within(seconds, function):
    """As `timed`, in a copy of this process; (infinity, None) if that takes longer or fails."""
    from multiprocessing import get_context

    context = get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    child = context.Process(target=lambda: sender.send(timed(function)))
    child.start()
    child.join(seconds)
    child.kill()
    return receiver.recv() if receiver.poll() else (float("inf"), None)


def report_ratio(work, ours, theirs, least, peer):
    measured = f"{ours:.3g} s, {theirs / ours:.3g} times as fast as {peer} ({theirs:.3g} s)"
    report(
        work, measured, *(() if least is None else (f"at least {least}", theirs >= least * ours))
    )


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
