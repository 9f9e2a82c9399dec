"""The built-in simulator.

The matrix-vector block only permutes basis states. So it simulates the n input qubits alone,
samples x and computes Ax, which gives exactly the distribution of the whole circuit.
"""

from collections.abc import Sequence

import numpy as np

from mod2vqls.backends.base import Readout, Size, Traits
from mod2vqls.backends.builtin import sampling, statevector
from mod2vqls.circuits.adaptive import Probe, Superposition
from mod2vqls.circuits.ansatz import Rotations
from mod2vqls.circuits.record import Buildable, Circuit
from mod2vqls.circuits.trial import Trial
from mod2vqls.gf2.bits import aligned_zeros, filled, pack, unpack, word_count
from mod2vqls.inputs.arguments import check_memory
from mod2vqls.support.types import Floats, Words

_PROBES_AT_ONCE = 16


class Simulator:
    traits = Traits(name="builtin", noisy=False)
    _phases: "_Phases | None" = None

    def check(self, circuit: Circuit, shots: int) -> None:
        check_memory(
            shots * (circuit.bits / 2 + 32),
            f"{shots:,} shots of {circuit.bits:,} bits",
            "ask for fewer shots",
        )
        if isinstance(circuit, Trial) and not isinstance(circuit.template.ansatz, Rotations):
            ansatz = circuit.template.ansatz
            check_memory(
                statevector.bytes_needed(ansatz),
                f"a state vector of {ansatz.qubits:,} qubits",
                "the methods rotations, local and adaptive need none",
            )

    def size(self, circuit: Circuit) -> Size:
        return Size(circuit.qubits, circuit.build().depth(), circuit.two_qubit_gates)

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
        if isinstance(circuit, Superposition):
            return _measure_superposition(circuit, shots, seed)
        if not isinstance(circuit, Probe):
            raise TypeError(f"the simulator does not know {type(circuit).__name__}")
        if self._phases is None or not self._phases.covers(circuit):
            self._phases = _Phases(circuit)
        return filled(unpack(self._phases.reading(circuit.row), circuit.bits), shots)


class _Phases:
    """What a probe reads: the Z phases of its equation, carried back through the network.

    The next few probes will run the same fan-ins first, so their phases go through together, and
    a network too large for the cache is read once for them all.
    """

    def __init__(self, probe: Probe) -> None:
        self._network, self._truncations = probe.network, probe.network.truncations
        self._rows = range(probe.row, min(probe.row + _PROBES_AT_ONCE, probe.matrix.rows))
        self._carried = 0
        self._words = aligned_zeros(len(self._rows), probe.network.readings.shape[1])
        flag = probe.matrix.cols
        for words, row in zip(self._words, self._rows, strict=True):
            words[: word_count(flag)] = probe.matrix.packed_row(row)
        self._words[:, flag >> 6] |= probe.b[self._rows].astype(np.uint64) << np.uint64(flag & 63)

    def covers(self, probe: Probe) -> bool:
        same = probe.network is self._network and probe.network.truncations == self._truncations
        return same and probe.row in self._rows

    def reading(self, row: int) -> Words:
        new = slice(self._carried, self._network.size)
        sampling.kick_back(self._words, self._network.readings[new], self._network.pivots[new])
        self._carried = self._network.size
        words: Words = self._words[row - self._rows.start]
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


def _measure_superposition(state: Superposition, shots: int, seed: int) -> Words:
    network = state.network
    block = _draw(np.append(network.free[:-1] / 2, 1), shots, seed)
    sampling.run_network(block, network.readings, network.pivots[: network.size])
    return block[:-1]
