"""Compiling from nothing, beside an earlier commit: `python benchmarks/first_call.py [COMMIT]`.

The two share one core at the same time, so that a slow spell of the host meets both.
"""

from _common import ROOT, release, report  # isort: skip

import os
import subprocess
import sys
import tempfile

SCRIPT = """
import os, sys, time
import numba, stim
import mod2vqls as mv

os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
numba.njit(lambda: 0)()  # Numba's own start is not ours to shorten.
noise = {"after_clifford_depolarization": 0.005, "before_measure_flip_probability": 0.005}
circuit = stim.Circuit.generated("surface_code:rotated_memory_z", distance=5, rounds=5, **noise)
shots = circuit.compile_detector_sampler(seed=1).sample(200)
Decoder, distance = mv.Decoder, mv.distance
began = time.process_time()
Decoder(circuit).decode(shots) if sys.argv[1] == "decode" else distance(circuit)
print(time.process_time() - began, flush=True)
while True:  # Keep the other one company.
    pass
"""


def seconds(work, sources):
    with tempfile.TemporaryDirectory() as cache:
        command, started = [sys.executable, "-c", SCRIPT, work], []
        for source in sources:
            settings = os.environ | {"PYTHONPATH": str(source), "NUMBA_CACHE_DIR": cache}
            started.append(subprocess.Popen(command, env=settings, stdout=subprocess.PIPE))
        try:
            return [float(process.stdout.readline()) for process in started]
        finally:
            for process in started:
                process.kill()


def main(commit="1d8f11b"):
    with release(commit) as source:
        for work, most in ("decode", 0.5), ("distance", None):
            now, before = seconds(work, [ROOT / "src", source])
            measured = f"{now:.1f} s, {now / before:.2f} of {commit}'s {before:.1f} s"
            target = () if most is None else (f"at most {most}", now <= most * before)
            report(f"the first {work} of a circuit", measured, *target)


if __name__ == "__main__":
    main(*sys.argv[1:])
