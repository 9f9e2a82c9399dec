"""Time and memory to read files of one and ten million non-zeros, beside SciPy's mmread.

Then detector error models with a tenth as many errors, beside Stim.

Usage: reading.py [SMALL LARGE], the two numbers of non-zeros.
"""

import sys
import tempfile
from functools import partial
from pathlib import Path

import _common
import numpy as np
import scipy.io
import scipy.sparse as sp
import stim
from scipy.io import _fast_matrix_market

import mod2vqls as mv

PER_ROW = 10
FORMATS = ("mtx", "sms", "alist", "dimacs", "npz", "dense", "equations")


def sparse_system(rng, nonzeros):
    """A square system with one entry of each row in each tenth of the columns."""
    rows = nonzeros // PER_ROW
    band = rows // PER_ROW
    columns = rng.integers(0, band, (rows, PER_ROW)) + band * np.arange(PER_ROW)
    parts = np.ones(columns.size, np.uint8), columns.ravel(), PER_ROW * np.arange(rows + 1)
    return mv.System(sp.csr_array(parts, shape=(rows, rows)), rng.integers(0, 2, rows))


def against_scipy(rng, A, path):
    """Both readers on one file that SciPy wrote, with its entries in and out of order."""
    entries = A.astype(np.int64).tocoo()
    for order, index in (("by row", slice(None)), ("shuffled", rng.permutation(entries.nnz))):
        coords = (entries.row[index], entries.col[index])
        scipy.io.mmwrite(path, sp.coo_array((entries.data, coords), A.shape), symmetry="general")
        ours, system = _common.timed(partial(mv.read, path), 3)
        peer, read = _common.timed(partial(scipy.io.mmread, path), 3)
        convert, expected = _common.timed(read.tocsr, 3)
        if (expected != system.A).nnz:
            raise SystemExit("the two readers disagree")
        _common.report(
            f"Matrix Market, {entries.nnz:,} non-zeros, {order}",
            f"{ours:.3f} s; mmread {peer:.3f} s ({ours / peer:.2f} times), "
            f"and {convert:.3f} s more to CSR",
            "at most twice mmread",
            ours <= 2 * peer,
        )


def measure(rng, system, format, path):
    """Seconds and peak bytes for each non-zero."""
    if format == "dense":
        side = round((2 * system.A.nnz) ** 0.5)
        system = mv.System(rng.integers(0, 2, (side, side), dtype=np.uint8))
    elif format not in ("dimacs", "equations"):
        system = mv.System(system.A)
    mv.write(path, system, format=format)
    seconds, found = _common.timed(partial(mv.read, path), 1 if format == "equations" else 3)
    nonzeros = int(system.A.sum())
    if (found.A != system.A).sum():
        raise SystemExit(f"{format} did not read back")
    # Tracing every allocation of a parser that is plain Python would take minutes.
    peak = None if format == "equations" else _common.peak_bytes(partial(mv.read, path))
    memory = "" if peak is None else f", {peak / 2**20:,.0f} MiB at the peak"
    _common.report(f"{format}, {nonzeros:,} non-zeros", f"{seconds:.3f} s{memory}")
    return seconds / nonzeros, (peak or nonzeros) / nonzeros


def error_model(rng, errors, rounds):
    """The text of a model, flat or as `rounds` passes of one block, in Stim's own spelling."""
    count = errors // rounds
    detectors = max(count // PER_ROW, 4)
    lines = []
    for chance, (a, b, c, d), kind in zip(
        rng.uniform(1e-4, 1e-2, count).tolist(),
        rng.integers(0, 2 * detectors, (count, 4)).tolist(),
        rng.integers(0, 4, count).tolist(),
        strict=True,
    ):
        more = ("", " L0", f" ^ D{c}", f" ^ D{c} D{d}")[kind]
        lines.append(f"error({chance:.19g}) D{a} D{b}{more}")
    lines += [f"detector({row % 30}, {row // 30}, 0) D{row}" for row in range(detectors)]
    if rounds > 1:
        lines = [f"repeat {rounds} {{", *lines, f"shift_detectors(0, 0, 1) {detectors}", "}"]
    return "\n".join(lines) + "\n"


def by_stim(path):
    """Stim's parser, then the loop that a user writes to get the matrices."""
    model = stim.DetectorErrorModel.from_file(path)
    checks, logicals, chances = ([], []), ([], []), []
    for instruction in model.flattened():
        if instruction.type == "error":
            for target in instruction.targets_copy():
                if target.is_relative_detector_id():
                    rows, columns = checks
                elif target.is_logical_observable_id():
                    rows, columns = logicals
                else:
                    continue
                rows.append(target.val)
                columns.append(len(chances))
            chances.append(instruction.args_copy()[0])
    matrices = []
    for places, rows in (checks, model.num_detectors), (logicals, model.num_observables):
        ones = np.ones(len(places[0]), np.uint8)
        matrices.append(sp.csr_array((ones, places), shape=(rows, len(chances))))
        matrices[-1].data &= 1
    return *matrices, chances


def against_stim(rng, sizes, path):
    for kind, rounds in ("flat", 1), ("a repeated block", 100):
        costs = []
        for errors in sizes:
            path.write_text(error_model(rng, errors, rounds))
            ours, system = _common.timed(partial(mv.read, path), 3)
            peer, (A, L, chances) = _common.timed(partial(by_stim, path))
            differ = (A != system.A).nnz or (system.observables != L).nnz
            if differ or chances != system.probabilities.tolist():
                raise SystemExit("the two readers disagree")
            costs.append(ours / len(chances))
            _common.report(
                f"error model, {len(chances):,} errors, {kind}",
                f"{ours:.3f} s; Stim and a Python loop {peer:.3f} s ({ours / peer:.2f} times)",
                "at most 3 times",
                ours <= 3 * peer,
            )
        _common.report(
            f"error model, {kind}, cost of an error in the larger file over that in the smaller",
            f"time {costs[1] / costs[0]:.2f}",
            "linear, so at most 2",
            costs[1] <= 2 * costs[0],
        )


def main(sizes):
    _fast_matrix_market.PARALLELISM = 1  # One thread, as everywhere.
    rng = _common.fresh_rng()
    costs = {format: [] for format in FORMATS}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "matrix"
        for nonzeros in sizes:
            system = sparse_system(rng, nonzeros)
            against_scipy(rng, system.A, path.with_suffix(".mtx"))
            for format in FORMATS:
                costs[format].append(measure(rng, system, format, path))
        against_stim(rng, [size // PER_ROW for size in sizes], path)
    for format, (small, large) in costs.items():
        time, memory = np.divide(large, small)
        _common.report(
            f"{format}, cost of a non-zero in the larger file over that in the smaller",
            f"time {time:.2f}" + ("" if format == "equations" else f", memory {memory:.2f}"),
            "linear, so at most 2",
            max(time, memory) <= 2,
        )


if __name__ == "__main__":
    main([int(size) for size in sys.argv[1:]] or [10**6, 10**7])
