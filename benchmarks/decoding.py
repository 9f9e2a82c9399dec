"""The decoder on single sectors, beside BP-OSD, Relay-BP, Tesseract and PyMatching.

Name problems to run only those.
"""

from _common import fresh_rng, public_file, report, timed, within  # isort: skip

import sys
from functools import partial
from typing import NamedTuple

import _decoders as peers
import numpy as np
from scipy.stats import binomtest

import mod2vqls as mv

EFFORTS = "fast", "balanced", "thorough"
PEERS = {"BP-OSD": peers.bp_osd, "Relay-BP": peers.relay_bp, "Tesseract": peers.tesseract}


class Score(NamedTuple):
    failures: int
    interval: tuple
    """Wilson's, at 95%, in failures."""
    weights: np.ndarray
    """Infinite for an answer that does not solve its syndrome, which peers do not report."""
    seconds: float


def image(A, rows):
    return np.ascontiguousarray((A @ rows.T).T & 1, np.uint8)


def sample(rng, system, shots):
    errors = (rng.random((shots, system.A.shape[1])) < system.probabilities).astype(np.uint8)
    return errors, image(system.A, errors)


def ours(system, effort):
    decoder = mv.Decoder(system, effort=effort)
    return lambda syndromes: decoder.decode(syndromes).x


def compare(rng, name, system, shots, rivals):
    """All on the same shots, taking turns on quarters of them."""
    errors, syndromes = sample(rng, system, shots)
    decoders = {peer: make(system) for peer, make in rivals.items()}
    decoders |= {effort: ours(system, effort) for effort in EFFORTS}
    runs = {label: [] for label in decoders}
    for part in np.array_split(syndromes, 4):
        for label, decode in decoders.items():
            runs[label].append(timed(partial(decode, part)))
    print(f"{name}: {system.A.shape}, {shots:,} shots")
    scores = {}
    for label, parts in runs.items():
        found = np.vstack([x for _, x in parts])
        invalid = image(system.A, found ^ errors).any(axis=1)
        failures = int((invalid | image(system.observables, found ^ errors).any(axis=1)).sum())
        low, high = np.multiply(binomtest(failures, shots).proportion_ci(method="wilson"), shots)
        weights = np.where(invalid, np.inf, found @ peers.weights(system))
        scores[label] = Score(failures, (low, high), weights, sum(s for s, _ in parts) / shots)
        measured = f"{failures} failed ({low:.0f} to {high:.0f}), {invalid.sum()} unsolved"
        measured += f", weight {weights[~invalid].mean():.3f}, {1e6 * scores[label].seconds:.3g} us"
        if label in EFFORTS:
            singly = [timed(partial(decoders[label], s))[0] for s in syndromes[:20]]
            measured += f"; one shot alone {1e3 * np.median(singly):.2g} ms"
        report(f"  {label}", measured)
    return scores


def judge(scores, speeds=(10, 30, 20)):
    """A speed of None has no target."""
    for effort, peer, least in zip(EFFORTS, PEERS, speeds, strict=True):
        if peer not in scores:
            continue
        mine, theirs = scores[effort], scores[peer]
        solved, ratio = np.isfinite(theirs.weights), theirs.seconds / mine.seconds
        excess = mine.weights[solved].mean() / theirs.weights[solved].mean() - 1
        light = np.mean(mine.weights <= theirs.weights + 1e-6)
        target, met = {
            "fast": ("no more failures", mine.failures <= theirs.failures),
            "balanced": (
                "within 0.1% and its interval",
                excess <= 1e-3 and mine.failures <= theirs.interval[1],
            ),
            "thorough": ("no heavier on 99%", light >= 0.99),
        }[effort]
        measured = f"{ratio:.3g} times as fast, weight {excess:+.2%}, no heavier on {light:.2%}"
        report(
            f"  {effort} beside {peer}",
            measured,
            least and f"{target}, {least} times",
            least and met and ratio >= least,
        )


def surface(rng):
    scores = compare(
        rng, "surface", peers.surface(5, 0.007), 40_000, {"PyMatching": peers.matching}
    )
    exact = scores["PyMatching"]
    light = np.mean(scores["thorough"].weights <= exact.weights + 1e-4)
    report("  thorough finds the least weight", f"{light:.3%}", "99.9%", light >= 0.999)
    ratio = scores["balanced"].seconds / exact.seconds
    report("  balanced", f"{ratio:.2g} times PyMatching's time", "at most 10", ratio <= 10)


def circuit(rng, name, shots, speeds=(10, 30, 20)):
    if path := public_file(f"codes/{name}.stim"):
        system, rivals = peers.memory(path), dict(PEERS)
        trial = partial(peers.tesseract(system), sample(rng, system, 4)[1])
        if within(20, trial)[1] is None:
            print(f"{name}: Tesseract did not finish 4 shots in 20 s")
            del rivals["Tesseract"]
        judge(compare(rng, name, system, shots, rivals), speeds)


def classical(rng):
    if path := public_file("codes/wifi_n648_r12.qc"):
        A = mv.read(path).A
        system = mv.System(A, probabilities=0.07, observables=np.eye(A.shape[1], dtype=np.uint8))
        rivals = {peer: PEERS[peer] for peer in ("BP-OSD", "Relay-BP")}
        judge(compare(rng, "Wi-Fi, 7% of bits flipped", system, 2000, rivals), [None] * 3)


PROBLEMS = {
    "gross": lambda rng: judge(compare(rng, "gross", peers.gross(0.04), 20_000, PEERS)),
    "bicycle_72": partial(circuit, name="bicycle_72", shots=2000),
    "colour_5": partial(circuit, name="colour_5", shots=8000, speeds=(1, 1, 1)),
    "bicycle_144": partial(circuit, name="bicycle_144", shots=160, speeds=(10, 30, None)),
    "surface": surface,
    "wifi": classical,
}


def main():
    rng = fresh_rng()
    mv.Decoder(rng.integers(2, size=(40, 60)), effort="fast").decode(rng.integers(2, size=(4, 40)))
    mv.Decoder(peers.gross(0.04)).decode(np.zeros((5000, 72), np.uint8))
    for name in sys.argv[1:] or PROBLEMS:
        PROBLEMS[name](rng)


if __name__ == "__main__":
    main()
