"""The built-in simulator.

The matrix-vector block only permutes basis states. So it simulates the n input qubits alone,
samples x and computes Ax, which gives exactly the distribution of the whole circuit.
"""

from collections.abc import Sequence

import numpy as np

from mod2vqls.backends.base import Estimate, Faultless, Readout, Size, Traits, Watcher
from mod2vqls.backends.builtin import amplified, interference, layered, sampling, statevector
from mod2vqls.circuits.adaptive import Probe, Superposition, Tilted
from mod2vqls.circuits.amplified import Amplified
from mod2vqls.circuits.ansatz import Rotations
from mod2vqls.circuits.interferometry.record import Interference
from mod2vqls.circuits.layered import Layered
from mod2vqls.circuits.network import Network
from mod2vqls.circuits.record import Buildable, Circuit
from mod2vqls.circuits.trial import Trial
from mod2vqls.gf2.bits import aligned_zeros, filled, pack, unpack, word_count
from mod2vqls.support.machine import check_memory
from mod2vqls.support.types import Floats, Words

_PROBES_AT_ONCE = 16


class Simulator:
    traits = Traits(name="builtin", noisy=False)
    _phases: "_Phases | None" = None
    _amplifier: amplified.Amplifier | None = None
    _watcher: Watcher | None = None

    def watch(self, watcher: Watcher) -> None:
        self._watcher = watcher

    def estimate(self, circuit: Circuit, shots: int) -> Estimate:
        return layered.estimate(circuit) if isinstance(circuit, Layered) else Estimate(None, 0.0)

    def check(self, circuit: Circuit, shots: int) -> None:
        check_memory(
            shots * (circuit.bits / 2 + 32),
            f"{shots:,} shots of {circuit.bits:,} bits",
            "ask for fewer shots",
        )
        if isinstance(circuit, Interference):
            interference.check(circuit, shots)
        if isinstance(circuit, Amplified):
            amplified.check(circuit)
        if isinstance(circuit, Layered):
            layered.check(circuit)
        if isinstance(circuit, Trial) and not isinstance(circuit.template.ansatz, Rotations):
            ansatz = circuit.template.ansatz
            check_memory(
                statevector.bytes_needed(ansatz),
                f"a state vector of {ansatz.qubits:,} qubits",
                "the methods rotations, local and adaptive need none",
            )

    def size(self, circuit: Circuit) -> Size:
        depth = circuit.depth() if isinstance(circuit, Amplified) else circuit.build().depth()
        return Size(circuit.qubits, depth, circuit.two_qubit_gates)

    def faultless(self, circuit: Circuit) -> Faultless | None:
        return None

    def as_sent(self, circuit: Circuit) -> Buildable:
        return circuit

    def run(self, circuits: Sequence[Circuit], shots: int, seed: int) -> list[Readout]:
        blocks = (self._measure(circuit, shots, seed + k) for k, circuit in enumerate(circuits))
        return [
            Readout(block, shots, circuit.qubits, circuit.two_qubit_gates)
            for circuit, block in zip(circuits, blocks, strict=True)
        ]

    def _measure(self, circuit: Circuit, shots: int, seed: int) -> Words:
        if isinstance(circuit, Trial):
            return _measure_trial(circuit, shots, seed)
        if isinstance(circuit, Interference):
            return interference.measure(circuit, shots, seed)
        if isinstance(circuit, Layered):
            return layered.State(circuit, self._watcher).measure(shots, seed)
        if isinstance(circuit, Amplified):
            if self._amplifier is None or not self._amplifier.covers(circuit):
                self._amplifier = amplified.Amplifier(circuit)
            return self._amplifier.measure(circuit, shots, seed)
        if isinstance(circuit, Superposition):
            return _measure_network(circuit.network, 0.5, shots, seed)
        if isinstance(circuit, Tilted):
            chances = np.sin(circuit.angles / 2) ** 2
            return _measure_network(circuit.state.network, chances, shots, seed)
        if not isinstance(circuit, Probe):
            raise TypeError(f"the simulator does not know {type(circuit).__name__}")
        if self._phases is None or not self._phases.covers(circuit):
            self._phases = _Phases(circuit)
        return filled(unpack(self._phases.reading(circuit), circuit.bits), shots)


class _Phases:
    """What a probe reads: the Z phases of its equation, carried back through the network.

    The next few probes will run the same fan-ins first, so their phases go through together, and
    a network too large for the cache is read once for them all.
    """

    def __init__(self, probe: Probe) -> None:
        self._readings = probe.network.readings
        self._rows = range(probe.row, min(probe.row + _PROBES_AT_ONCE, probe.matrix.rows))
        self._carried = 0
        self._words = aligned_zeros(len(self._rows), probe.network.readings.shape[1])
        flag = probe.matrix.cols
        for words, row in zip(self._words, self._rows, strict=True):
            words[: word_count(flag)] = probe.matrix.packed_row(row)
        self._words[:, flag >> 6] |= probe.b[self._rows].astype(np.uint64) << np.uint64(flag & 63)

    def covers(self, probe: Probe) -> bool:
        """A network keeps its array of readings for as long as it only grows."""
        grown = probe.network.readings is self._readings and probe.network.size >= self._carried
        return grown and probe.row in self._rows

    def reading(self, probe: Probe) -> Words:
        network = probe.network
        new, lowest = slice(self._carried, network.size), network.preference is None
        sampling.kick_back(self._words, network.readings[new], network.pivots[new], lowest)
        self._carried = network.size
        words: Words = self._words[probe.row - self._rows.start]
        return words


def _draw(chances: Floats, shots: int, seed: int) -> Words:
    block = np.zeros((len(chances), word_count(shots)), np.uint64)
    sampling.draw_bits(chances, shots, seed, block)
    return block


def _measure_trial(trial: Trial, shots: int, seed: int) -> Words:
    template, ansatz = trial.template, trial.template.ansatz
    if isinstance(ansatz, Rotations):
        xs = _draw(np.sin(trial.angles / 2) ** 2, shots, seed)
    else:
        chances = statevector.probabilities(ansatz, trial.angles)
        sums = np.cumsum(chances, out=chances)
        states = np.searchsorted(
            sums, np.random.default_rng(seed).random(shots) * sums[-1], "right"
        )
        xs = pack(unpack(states.astype(np.uint64)[:, None], ansatz.qubits).T)
    ys = template.matrix.times(xs)
    if not template.swap_test:
        return np.concatenate([xs, ys])
    # Where y differs from b, the test's bit is fair, and so is which of the two ends up in `ys`.
    wrong = ys ^ filled(template.b, shots)
    swapped, test = _draw(np.full(2, 0.5), shots, ~seed & (2**63 - 1))
    return np.vstack([xs, ys ^ (wrong & swapped), np.bitwise_or.reduce(wrong, initial=0) & test])


def _measure_network(network: Network, chances: Floats | float, shots: int, seed: int) -> Words:
    """`chances` are those of reading 1 on the free inputs."""
    of_each = network.free.astype(np.float64)
    of_each[:-1][network.free[:-1] == 1] = chances
    block = _draw(of_each, shots, seed)
    sampling.run_network(block, network.readings, network.pivots[: network.size])
    return block[:-1]
