"""Aer, for circuits such as the swap test, which are not Clifford gates and rotations.

Aer cannot be interrupted and reports nothing. So an execution goes to it in short pieces, and a
piece that cannot be short goes to a process of its own, which is ended with the run. The pieces
follow from counted work and never from a clock, so that a seed replays them.
"""

import math
import pickle
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from qiskit import QuantumCircuit

from mod2vqls.backends.noisy.channels import Errors, placed_gates
from mod2vqls.backends.noisy.simulation import Tick
from mod2vqls.errors import BackendError
from mod2vqls.support.importing.extras import require
from mod2vqls.support.machine import check_memory, fits_in_memory
from mod2vqls.support.types import Bits, Floats

if TYPE_CHECKING:
    from qiskit_aer import AerSimulator
    from qiskit_aer.noise import NoiseModel

_SECONDS_A_GATE = 2e-6
_SECONDS_AN_ENTRY = 2e-9
_PIECE_SECONDS = 0.7
_LONGEST_HERE = 1.5
_PIECE_SECONDS_APART = 30.0
_TICK_SECONDS = 0.25

# The child needs Aer alone. It exits if the pipe from its parent closes.
_CHILD = """
import os, pickle, sys, threading
from qiskit_aer import AerSimulator
threading.Thread(target=lambda: (os.read(0, 1), os._exit(1)), daemon=True).start()
with open(sys.argv[1], "rb") as stream:
    circuit, options = pickle.load(stream)
counts = AerSimulator().run(circuit, **options).result().data(0)["counts"]
with open(sys.argv[1], "wb") as stream:
    pickle.dump(counts, stream)
os._exit(0)
"""


class _Way(NamedTuple):
    method: str
    """Aer's name for it."""
    passes: int
    """Through the circuit: one for all shots, or one for each."""
    seconds: float
    """Of each pass."""


class Fallback:
    def __init__(self, circuit: QuantumCircuit, errors: Errors) -> None:
        self._aer = require("qiskit_aer", "aer", "a noisy circuit that is not Clifford")
        self._circuit, self._errors, self._gates = circuit, errors, placed_gates(circuit)
        self._qubits = len({qubit for _, qubits in self._gates for qubit in qubits})
        self.slow_way = f"Aer, on {self._qubits} qubits"
        check_memory(
            16 * 2.0 ** min(self._qubits, 1000),
            f"this circuit is not Clifford, so its state vector of {self._qubits:,} qubits",
            "use a smaller system; rotations, local and adaptive need none",
        )
        faulty = {
            (name, qubits)
            for name, qubits in set(self._gates)
            if name != "measure" and errors.after(name, qubits).whole.min() < 1
        }
        self._faulty = sum(gate in faulty for gate in self._gates)

    def seconds(self, shots: int) -> float:
        way = self._way(shots)
        return way.passes * way.seconds

    def sample(self, point: Floats, shots: int, seed: int, tick: Tick) -> Bits:
        bound, way = self._circuit.assign_parameters(point), self._way(shots)
        apart = way.seconds > _LONGEST_HERE
        step = max(1, int((_PIECE_SECONDS_APART if apart else _PIECE_SECONDS) / way.seconds))
        step = shots if way.passes == 1 else step
        rng, parts = np.random.default_rng(seed), []
        for done in range(0, shots, step):
            tick(done)
            count = min(step, shots - done)
            options = {"method": way.method, "noise_model": self._model, "shots": count}
            options["seed_simulator"] = int(rng.integers(2**62))
            if apart:
                pace = shots / (way.passes * way.seconds)
                counts = _run_apart(bound, options, partial(_guess, tick, done, count, pace))
            else:
                result = self._simulator.run(bound, **options).result()
                if not result.success:
                    raise BackendError(f"Aer failed: {result.status}")
                counts = result.data(0)["counts"]
            outcomes = [[int(key, 16) >> k & 1 for k in range(bound.num_clbits)] for key in counts]
            parts.append(np.repeat(np.array(outcomes, np.uint8), list(counts.values()), axis=0))
        return rng.permutation(np.vstack(parts))

    @cached_property
    def _model(self) -> "NoiseModel":
        return self._errors.for_aer(set(self._gates))

    @cached_property
    def _simulator(self) -> "AerSimulator":
        return self._aer.AerSimulator()

    def _way(self, shots: int) -> _Way:
        def seconds(entries: float) -> float:
            steps = len(self._gates) + self._errors.weight * self._faulty
            return steps * (_SECONDS_A_GATE + _SECONDS_AN_ENTRY * entries)

        states = 2.0**self._qubits
        ways = [_Way("statevector", shots if self._faulty else 1, seconds(states))]
        if self._faulty and fits_in_memory(16 * states**2):
            ways.append(_Way("density_matrix", 1, seconds(states**2)))
        return min(ways, key=lambda way: way.passes * way.seconds)


def _guess(tick: Tick, done: int, count: int, pace: float, seconds: float) -> None:
    """Within a piece, the estimate is all there is to go by."""
    tick(done + min(count - 1, math.floor(pace * seconds)))


def _run_apart(
    circuit: QuantumCircuit, options: dict[str, object], waited: Callable[[float], None]
) -> dict[str, int]:
    with tempfile.TemporaryDirectory(prefix="mod2vqls-") as folder:
        parcel, log, began = Path(folder, "job"), Path(folder, "log"), time.monotonic()
        parcel.write_bytes(pickle.dumps((circuit, options)))
        command = [sys.executable, "-P", "-c", _CHILD, str(parcel)]
        with (
            log.open("wb") as errors,
            subprocess.Popen(command, stdin=subprocess.PIPE, stderr=errors) as child,
        ):
            try:
                while child.returncode is None:
                    waited(time.monotonic() - began)
                    with suppress(subprocess.TimeoutExpired):
                        child.wait(_TICK_SECONDS)
            finally:
                child.kill()
                child.wait()
        if child.returncode:
            last = log.read_text(errors="replace").splitlines()[-1:] or ["no message"]
            raise BackendError(f"Aer ended with code {child.returncode}: {last[0]}")
        counts: dict[str, int] = pickle.loads(parcel.read_bytes())
        return counts
