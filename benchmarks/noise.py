"""The noisy simulator against Aer's model of the same sent circuit, and how it scales.

`noise.py agreement`, `speed`, `scaling`, `table` or `estimate` runs one part.
`scaling` takes sizes, and `table` the systems of each size.
"""

from _common import fresh_rng, in_turns, report, report_ratio, timed  # isort: skip

import resource
import sys
import tempfile
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
from qiskit_aer import AerSimulator

import mod2vqls as mv
from mod2vqls.api.runs import Options, preview, system_solver
from mod2vqls.backends.devices.vendors.fake import open_named
from mod2vqls.backends.noisy.channels import Calibrated, placed_gates
from mod2vqls.study.instances import dense, image
from mod2vqls.support.parallel import local_processes


def aer_for(circuit, name, method):
    """Aer with its own model of just the gates that run: the whole chip's is many times slower."""
    model = Calibrated(open_named(name).target).for_aer(set(placed_gates(circuit)))
    return AerSimulator(noise_model=model, method=method, max_parallel_threads=1)


def agreement(rng, shots=50_000):
    """Near a solution, where the cost is most sensitive, and at one, where relaxation is."""
    for name, gate in ("torino", "CZ"), ("sherbrooke", "ECR"), ("guadalupe", "CX"):
        gaps = []
        for n, ansatz, spread in (
            *((n, "rotations", spread) for n in (2, 3, 4, 4) for spread in (0, 0.5)),
            *((n, "brickwork", spread) for n in (3, 4) for spread in (0, 0.3)),
        ):
            A, x = dense(rng, n, n)
            b, angles = image(A, x), np.zeros(getattr(mv.circuits, ansatz)(n).num_parameters)
            angles[:n] = np.pi * x
            angles += rng.normal(0, spread, len(angles))
            method = mv.Variational(ansatz=ansatz, initial=angles, shots=shots)
            run = mv.solve(A, b, method=method, backend=f"fake:{name}", max_executions=1, seed=rng)
            sent = run.sent_circuit()
            counts = aer_for(sent, name, "automatic").run(sent, shots=shots).result().data()
            wanted = int(b @ 2 ** np.arange(n))
            hits = sum(k for key, k in counts["counts"].items() if int(key, 16) >> n == wanted)
            gaps.append(abs(1 - hits / shots - run.history[0].cost))
        measured = f"the cost differs by {np.mean(gaps):.4f}, at most {max(gaps):.4f}"
        report(f"{len(gaps)} circuits on {name} ({gate})", measured, "0.02", max(gaps) <= 0.02)


def executions(A, b, count, **options):
    """A run at fixed angles: its result, and the seconds of each execution, scoring included."""
    seconds = []

    def stand_still(cost, start):
        for _ in range(count):
            began = time.perf_counter()
            cost(start)
            seconds.append(time.perf_counter() - began)

    method = mv.Variational(optimizer=stand_still, restarts=0, target=0, **options)
    return mv.solve(A, b, method=method, backend="fake:torino"), seconds


def speed(rng):
    for _ in range(3):
        A, x = dense(rng, 4, 4)
        run, seconds = executions(A, image(A, x), 25)
        sent = run.sent_circuit()
        peers = [aer_for(sent, "torino", way) for way in ("statevector", "density_matrix")]
        theirs = in_turns([lambda a=a, c=sent: a.run(c, shots=1024).result() for a in peers], 2)
        work = f"1,024 shots at n = 4, {run.history[0].two_qubit_gates} gates"
        report_ratio(work, min(seconds), min(theirs), 100, "Aer's faster method")


def one_size(n, seed):
    warnings.simplefilter("ignore", mv.SolverWarning)
    A, x = dense(np.random.default_rng(seed), n, n)
    run, seconds = executions(A, image(A, x), 6)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024
    return run.qubits, run.history[0].two_qubit_gates, seconds[0], min(seconds), peak


def scaling(rng, *sizes):
    """Each size in a new process, whose whole peak memory counts, Qiskit's included."""
    rates = []
    for n in map(int, sizes or (9, 16, 32, 66)):
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            qubits, gates, first, each, peak = pool.submit(
                one_size, n, rng.integers(2**32)
            ).result()
        rates.append(each / gates)
        measured = (
            f"{each:.3g} s an execution, {1e6 * rates[-1]:.1f} us a gate, {peak / 1e9:.2f} GB; "
            f"the first, with routing and compiling, {first:.3g} s"
        )
        report(f"n = {n}, {qubits} qubits, {gates:,} gates", measured, "1 GB", peak < 1e9)
    growth = max(rates) / rates[0]
    report(
        "time for each gate", f"at most {growth:.2f} times the smallest n's", "1.5", growth < 1.5
    )


def table(rng, repeats=10):
    with tempfile.TemporaryDirectory() as folder, local_processes(2) as pool:
        options = {"backend": "fake:torino", "executor": pool, "repeats": int(repeats)}
        seconds, _ = timed(lambda: mv.study.run("paper", folder, seed=rng, **options))
    work = f"Table 1's {18 * int(repeats)} runs on fake:torino, two workers"
    report(work, f"{seconds:.0f} s", "300 s for 180", seconds < 30 * int(repeats))


def estimate(rng):
    """How good the warning's estimate of a slow simulation is."""
    for n, shots, backend, options in (
        (2, 1024, "fake:torino", {"cost": "swap"}),
        (4, 64, "fake:torino", {"cost": "swap"}),
        (4, 256, "noisy:0.005", {"cost": "swap"}),
        (12, 1024, "fake:torino", {"ansatz": "brickwork"}),
    ):
        A, x = dense(rng, n, n)
        method = mv.Variational(shots=shots, target=0, **options)
        options = Options(method=method, backend=backend, max_executions=2)
        (note,) = preview(system_solver(A, image(A, x), 1, False, options)).notes
        moments = []
        mv.solve(
            A, image(A, x), method=method, backend=backend, max_executions=2,
            callback=lambda _, moments=moments: moments.append(time.process_time()),
        )  # fmt: skip
        report(f"n = {n} on {backend}", f"{moments[-1] - moments[0]:.2g} s; {note}")


if __name__ == "__main__":
    warnings.simplefilter("ignore", mv.SolverWarning)
    parts = {part.__name__: part for part in (agreement, speed, scaling, table, estimate)}
    generator = fresh_rng()
    for name in sys.argv[1:2] or parts:
        parts[name](generator, *sys.argv[2:])
