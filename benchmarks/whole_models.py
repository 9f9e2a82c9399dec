"""The decoder on whole error models: failures, gaps, speed, long experiments and set-up.

Name circuits, `rounds` or `building` to run only those.
"""

from _common import ROOT, fresh_rng, in_turns, peak_bytes, public_file, report, timed  # isort: skip

import argparse
import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import _decoders as peers
import numpy as np
import stim
from scipy.stats import binomtest

import mod2vqls as mv

CIRCUITS = {  # Shots, and the rate that Tesseract's authors publish for their long beam.
    "bicycle_72": (24_000, 6.30e-3),
    "colour_7": (24_000, 6.93e-3),
    "surface_9": (40_000, 4.84e-4),
    "bicycle_90": (8_000, 2.45e-4),
}
TARGETS = {"fast": (None, None), "balanced": (1.3, 4), "thorough": (1.1, 1)}
"""The most failures over Tesseract's, and the least speed over the flat decoder's."""
FLAT_COMMIT, FLAT_SHOTS = "9799caf", 800
FLAT = """
import sys, time, numpy as np, stim, mod2vqls as mv
decoder = mv.Decoder(stim.Circuit.from_file(sys.argv[1]).detector_error_model(), threads=1)
fired = np.load(sys.argv[2])
decoder.predict(fired[:32])
began = time.perf_counter()
decoder.predict(fired)
print((time.perf_counter() - began) / len(fired))
"""


def counted(failed):
    shots = len(failed)
    low, high = np.multiply(
        binomtest(int(failed.sum()), shots).proportion_ci(0.95, "wilson"), shots
    )
    return f"{failed.sum()} of {shots:,} failed ({low:.0f} to {high:.0f})"


def flat_seconds(path, fired):
    """A shot's, in the last commit whose `balanced` knew no halves; None outside a clone."""
    folder = Path(tempfile.gettempdir()) / f"mod2vqls-{FLAT_COMMIT}"
    archive = subprocess.run(["git", "archive", FLAT_COMMIT, "src"], cwd=ROOT, capture_output=True)
    if archive.returncode:
        return None
    folder.mkdir(exist_ok=True)
    subprocess.run(["tar", "x"], cwd=folder, input=archive.stdout, check=True)
    np.save(folder / "fired.npy", fired[:FLAT_SHOTS])
    command = sys.executable, "-c", FLAT, path, folder / "fired.npy"
    return float(subprocess.check_output(command, env=os.environ | {"PYTHONPATH": folder / "src"}))


def as_many_as_fit(predict, fired, seconds):
    """Its predictions for the first shots, in batches that grow, and its seconds a shot."""
    began, parts, done = time.perf_counter(), [], 0
    while done < len(fired) and time.perf_counter() - began < seconds:
        parts.append(predict(fired[done : done + 1 + done // 4]))
        done += len(parts[-1])
    return np.vstack(parts), (time.perf_counter() - began) / done


def rivals(name, path):
    system = peers.memory(path, whole=True)
    for label, make in ("Tesseract, short beam", peers.tesseract), ("Relay-BP", peers.relay_bp):
        decode = make(system)
        yield label, lambda s, decode=decode: (system.observables @ decode(s).T).T & 1
    if name.startswith("surface"):
        yield "PyMatching with correlations", peers.correlated_matching(path)


def circuit(name, rng, args):
    if not (path := public_file(f"codes/{name}.stim")):
        return
    model, (shots, published) = stim.Circuit.from_file(path).detector_error_model(), CIRCUITS[name]
    fired, flipped, _ = model.compile_sampler(seed=int(rng.integers(2**62))).sample(shots)
    print(f"{name}: Tesseract's published rate would give {published * shots:.1f} failures")
    flat, judged, failures = flat_seconds(path, fired), name != "bicycle_90", {}
    for effort, (most, least) in TARGETS.items():
        decoder = mv.Decoder(model, effort=effort, threads=1)
        decoder.predict(fired[:32])
        parts = [timed(partial(fields, decoder, part)) for part in np.array_split(fired, 8)]
        seconds = sum(s for s, _ in parts) / shots
        predicted, gaps = map(np.concatenate, zip(*(out for _, out in parts), strict=True))
        failed = failures[effort] = (predicted != flipped).any(axis=1)
        ratio = failed.mean() / published
        measured = f"{counted(failed)}, {ratio:.2f} of Tesseract's rate; {1e3 * seconds:.2g} ms"
        report(f"  {effort}", measured, most if judged else None, most and ratio <= most)
        if flat and least:
            measured = f"{flat / seconds:.3g} times as fast ({1e3 * flat:.3g} ms)"
            met = flat >= least * seconds
            report(f"    beside {FLAT_COMMIT}", measured, least if judged else None, met)
        left = failed[np.argsort(gaps, kind="stable")[shots // 20 :]].sum()
        target = "a quarter" if judged and effort == "balanced" else None
        report("    without the 5% of smallest gap", f"{left}", target, 4 * left <= failed.sum())
    for label, predict in rivals(name, path) if args.peer_seconds else ():
        predicted, seconds = as_many_as_fit(predict, fired.view(np.uint8), args.peer_seconds)
        failed = (predicted != flipped[: len(predicted)]).any(axis=1)
        ours = failures["balanced"][: len(failed)].sum()
        report(f"  {label}", f"{counted(failed)}, balanced {ours}; {1e3 * seconds:.3g} ms")


def fields(decoder, fired):
    out = decoder.decode(fired)
    return out.observables, out.gaps


def rounds(rng, _):
    for distance, shots in (3, 128), (5, 48):
        runs = []
        for count in 100, 1000:
            circuit = peers.surface_circuit(distance, count, 0.001)
            fired = circuit.compile_detector_sampler(seed=int(rng.integers(2**62))).sample(shots)
            runs.append(partial(mv.Decoder(circuit, threads=1).predict, fired))
        short, long = in_turns(runs, 3)
        memory = peak_bytes(runs[1]) / peak_bytes(runs[0])
        measured = f"{1e3 * short / shots:.2g} and {1e3 * long / shots:.3g} ms a shot: "
        measured += f"{long / short:.1f} times, in {memory:.1f} times the memory"
        report(f"distance {distance}, 100 and 1,000 rounds", measured, 15, long <= 15 * short)


def building(*_):
    if path := public_file("codes/bicycle_144.stim"):
        model = stim.Circuit.from_file(path).detector_error_model()
        seconds = timed(partial(mv.Decoder, model), 3)[0]
        report("building a decoder for bicycle_144", f"{seconds:.2g} s", "2 s", seconds < 2)


def main():
    parts = {name: partial(circuit, name) for name in CIRCUITS}
    parts |= {"rounds": rounds, "building": building}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(parts))
    parser.add_argument("--peer-seconds", type=float, default=20, help="for each peer and circuit")
    args, rng = parser.parse_args(), fresh_rng()
    for name in args.parts or parts:
        parts[name](rng, args)


if __name__ == "__main__":
    main()
