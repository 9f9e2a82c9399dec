"""Decoding and the searches beside an earlier commit: `against_commit.py [COMMIT] [WORD ...]`.

Both get the same problems and seeds, in turns, each in a process of its own. The words pick works.
"""

from _common import fresh_rng, public_file, release, report, timed  # isort: skip

import gzip
import json
import os
import subprocess
import sys
import time
import warnings
from functools import cache, partial

import numpy as np
import structured
from codes import bicycle, extended_residue_code
from distances import cyclic_checks, sides_of
from light import short_equations, until_found

import mod2vqls as mv
from mod2vqls.study.instances import dense, image

SECONDS = 15
"""Of turns on each work. A shared host's slow spells last for some seconds."""


def circuit_model(name):
    import stim

    return stim.Circuit.from_file(public_file(f"codes/{name}.stim")).detector_error_model()


def decoding(name, effort, shots, rng):
    if name == "gross":
        Hx, Hz = bicycle(144, 12, 12)
        errors, L = rng.random((shots, 144)) < 0.05, mv.logicals(Hx, Hz)[0]
        decoder, fired, flipped = (
            mv.Decoder(Hx, 0.05, L, effort=effort),
            errors @ Hx.T,
            errors @ L.T,
        )
    else:
        model = circuit_model(name)
        fired, flipped, _ = model.compile_sampler(seed=int(rng.integers(2**32))).sample(shots)
        decoder = mv.Decoder(model, effort=effort)
    return lambda: (decoder.predict(fired % 2) != flipped % 2).any(axis=1).sum()


def proving(make, runs, rng):
    code, seeds = make(), rng.integers(2**32, size=runs).tolist()
    return lambda: sum(mv.distance(*code, seconds=60, seed=seed).weight for seed in seeds) / runs


def syndromes(weight, runs, rng):
    H = bicycle(144, 12, 12)[0]
    sides = [image(H, (rng.permutation(144) < weight).astype(np.uint8)) for _ in range(runs)]
    return lambda: sum(mv.lightest(H, b, prove=True, seed=0).weight for b in sides)


def planted(rng):
    systems = [(dense(rng, 80, 160)[0], rng.permutation(160) < 14) for _ in range(100)]
    return lambda: sum(until_found(mv.lightest, 14, A, image(A, x)).weight for A, x in systems)


def fixed_effort(search, make, rng):
    A = make(rng)
    sides = rng.integers(2, size=(3, A.shape[0]))
    return lambda: sum(search(A, b, seed=0).weight for b in sides)


def challenge(rng):
    """The sides on which a fixed effort misses the listed weight."""
    with gzip.open(public_file("codes/challenge.jsonl.gz")) as lines:
        codes = [*map(json.loads, lines)]
    jobs = [(sides_of(code), code["distance"]["Z"]["value"]) for code in codes]
    seed = int(rng.integers(2**32))
    return lambda: sum(mv.distance(*H, seconds=0.5, seed=seed).weight > d for H, d in jobs)


WORKS = {
    **{
        f"decode {name}, {effort}: failures": partial(decoding, name, effort, shots)
        for name, shots in (("gross", 20_000), ("bicycle_72", 800), ("colour_7", 800))
        for effort in ("fast", "balanced", "thorough")
    },
    **{
        f"distance {name}: weight": partial(proving, make, runs)
        for name, make, runs in (
            ("Golay", lambda: [extended_residue_code(23)], 100),
            ("[48, 24]", lambda: [extended_residue_code(47)], 100),
            ("[[72, 12, 6]]", partial(bicycle, 72, 12, 6), 100),
            ("[[144, 12, 12]]", partial(bicycle, 144, 12, 12), 10),
            ("[[288, 12, 18]]", partial(bicycle, 288, 12, 18), 1),
            ("CRC-32", lambda: [cyclic_checks(0x104C11DB7, 3007)], 1),
            ("bicycle_72", lambda: [circuit_model("bicycle_72")], 3),
            ("colour_7", lambda: [circuit_model("colour_7")], 1),
            ("surface_9", lambda: [circuit_model("surface_9")], 5),
        )
    },
    "lightest, proved at weight 8: weights": partial(syndromes, 8, 300),
    "lightest, proved at weight 14: weights": partial(syndromes, 14, 30),
    "lightest, planted and dense: weights": planted,
    "lightest, sparse: weights": partial(
        fixed_effort, mv.lightest, partial(structured.regular, n=600)
    ),
    "nearest, 3-XOR: weights": partial(
        fixed_effort, mv.nearest, lambda rng: short_equations(rng, 2000, 1000, 3)[0]
    ),
    "nearest, 24 unknowns: weights": partial(
        fixed_effort, mv.nearest, lambda rng: dense(rng, 200, 24)[0]
    ),
    "challenge: misses": challenge,
}


def serve(seed):
    warnings.simplefilter("ignore")
    work = cache(lambda name: WORKS[name](np.random.default_rng(seed)))
    for name in sys.stdin:
        print(*timed(work(name.strip())), flush=True)


def ask(server, name):
    print(name, file=server.stdin, flush=True)
    return [*map(float, server.stdout.readline().split())]


def main(commit="950f1fe", *words):
    seed = str(fresh_rng().integers(2**32))
    with release(commit) as source:
        start = partial(subprocess.Popen, [sys.executable, __file__, "--serve", seed], text=True)
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        with (
            start(env=os.environ | {"PYTHONPATH": source}, **pipes) as old,
            start(**pipes) as new,
        ):
            for name in (name for name in WORKS if all(word in name for word in words)):
                turns = [[ask(old, name), ask(new, name)]]  # This one may compile.
                end = time.monotonic() + SECONDS
                while time.monotonic() < end and not name.startswith("challenge"):
                    turns.append([ask(old, name), ask(new, name)])
                before, now = np.min(turns, axis=0)
                ratio = now[0] / before[0]
                measured = f"{now[1]:g} against {before[1]:g}, in {ratio:.2f} of {before[0]:.3g} s"
                report(name, measured, "1.1", ratio <= 1.1)


if __name__ == "__main__":
    serve(int(sys.argv[2])) if "--serve" in sys.argv else main(*sys.argv[1:])
