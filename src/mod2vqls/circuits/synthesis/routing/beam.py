"""The levels of the beam search that undoes the block.

A state says which qubits' values include each input: that input's *column*. A *move* along an arc
is the first one, two or three of the alternating CNOTs that swap its ends. Level g holds the best
states that g CNOTs reach.
"""

from typing import NamedTuple

import numpy as np

from mod2vqls.circuits.synthesis.routing.chip import Chip
from mod2vqls.circuits.synthesis.routing.potential import Outlook, Records
from mod2vqls.gf2.draws import STRIDE, mixed
from mod2vqls.support.jit import in_place, inlined
from mod2vqls.support.types import Bits, Floats, Indices

LEVELS = 4
"""The levels that are kept at once, in a ring: a move spans at most three."""
_ENTRY = np.dtype(
    [
        ("score", np.float64),  # The potential and the surcharge together; low is good.
        ("surcharge", np.float64),  # What the path has cost beyond its number of CNOTs.
        ("parent", np.int32),  # The state that it comes from, `gates` levels earlier.
        ("arc", np.int32),
        ("gates", np.int64),
    ],
    align=True,
)
_SEEN = np.dtype([("key", np.uint64), ("level", np.int64)], align=True)


class Beam(NamedTuple):
    entries: Records
    """For each level in the ring, a heap with the worst on top."""
    counts: Indices
    holds: Bits
    """[level, state, input, qubit]: whether the qubit is in the input's column."""
    homes: Indices
    """[level, state, input]: the qubit that holds the input itself."""
    seen: Records
    """The first level to which a state was offered, by its hash."""
    inputs: Indices
    """Scratch: the input that each qubit is home to, or -1."""


def start_beam(A: Bits, qubits: int, place: Indices, width: int) -> Beam:
    """Level 0 has one state: the inputs and outputs at their places."""
    n = A.shape[1]
    beam = Beam(
        entries=np.zeros((LEVELS, width), _ENTRY),
        counts=np.zeros(LEVELS, np.int64),
        holds=np.zeros((LEVELS, width, n, qubits), np.uint8),
        homes=np.zeros((LEVELS, width, n), np.int64),
        seen=np.zeros(1 << (256 * width).bit_length(), _SEEN),
        inputs=np.zeros(qubits, np.int64),
    )
    beam.counts[0] = 1
    beam.holds[0, 0][:, place] = np.hstack([np.eye(n, dtype=np.uint8), A.T])
    beam.homes[0, 0] = place[:n]
    return beam


@in_place
def make_states(beam: Beam, tail: Indices, head: Indices, level: int) -> None:
    """Carry out the moves that are the level's entries."""
    ring = level % LEVELS
    for state in range(beam.counts[ring]):
        entry = beam.entries[ring, state]
        earlier, c, t = (level - entry.gates) % LEVELS, tail[entry.arc], head[entry.arc]
        for j in range(beam.homes.shape[2]):
            holds, held = beam.holds[ring, state, j], beam.holds[earlier, entry.parent, j]
            for qubit in range(len(holds)):
                holds[qubit] = held[qubit]
            for gate in range(entry.gates):
                holds[c if gate == 1 else t] = holds[c] ^ holds[t]
            home = beam.homes[earlier, entry.parent, j]
            if entry.gates > 1:
                home = t if home == c else c if home == t else home
            beam.homes[ring, state, j] = home


@in_place
def offer_moves(
    beam: Beam, outlook: Outlook, totals: Floats, chip: Chip, level: int, rate: float, pull: float
) -> None:
    """Offer the moves of the level's states, whose potentials are `totals`, to the next three.

    `rate` is the potential that a typical gate is worth, and `pull` the surcharge on the distance
    from each input to the next.
    """
    ring, inputs = level % LEVELS, beam.inputs
    for state in range(len(totals)):
        values, homes, key = outlook.values[state], beam.homes[ring, state], np.uint64(0)
        for qubit in range(len(values)):
            inputs[qubit] = -1
            key ^= _mark(values[qubit], qubit) if values[qubit] else np.uint64(0)
        for j in range(len(homes)):
            inputs[homes[j]] = j
        for arc in range(len(chip.head)):
            c, t = chip.tail[arc], chip.head[arc]
            i, j = inputs[c], inputs[t]
            for gates in range(1, 4 if values[c] else 1):
                # An input is moved or read, but never added to, and not read once it is finished.
                if gates == 1:
                    allowed = j < 0 and (i < 0 or outlook.potentials[state, i] > 0)
                elif gates == 2:
                    readable = j < 0 or outlook.potentials[state, j] > 0
                    allowed = values[t] == 0 or (i < 0 and readable)
                else:
                    allowed = c < t and values[t] != 0
                if not allowed:
                    continue
                surcharge = beam.entries[ring, state].surcharge + gates * (chip.price[arc] - 1)
                if pull and gates > 1:
                    surcharge += pull * _stretch(homes, chip.reach, i, t, j)
                    surcharge += pull * _stretch(homes, chip.reach, j, c, i)
                score = totals[state] + outlook.changes[state, arc, gates - 1] + rate * surcharge
                to = (level + gates) % LEVELS
                if beam.counts[to] == beam.entries.shape[1] and score >= beam.entries[to, 0].score:
                    continue
                new = key ^ _mark(values[c], c) ^ _mark(values[t], t)
                new ^= _mark(values[c if gates == 1 else t], c)
                new ^= _mark(values[c] if gates == 3 else values[c] ^ values[t], t)
                seen = beam.seen[new & np.uint64(len(beam.seen) - 1)]
                if seen.key != new or seen.level > level + gates:
                    seen.key, seen.level = new, level + gates
                    entry = beam.entries[to, _make_room(beam.entries[to], beam.counts, to, score)]
                    entry.score, entry.surcharge = score, surcharge
                    entry.parent, entry.arc, entry.gates = state, arc, gates


@inlined
def _mark(value: np.uint64, qubit: int) -> np.uint64:
    """A state's hash is the XOR of its qubits' marks. A value of zero leaves none."""
    return mixed(value * (np.uint64(2 * qubit + 1) * STRIDE))


@inlined
def _stretch(homes: Indices, reach: Floats, moved: int, to: int, partner: int) -> float:
    """How much further from its neighbours in the ansatz an input gets by changing places."""
    change = 0.0
    for other in range(moved - 1, moved + 2, 2):
        if moved >= 0 and 0 <= other < len(homes) and other != partner:
            change += reach[to, homes[other]] - reach[homes[moved], homes[other]]
    return change


@inlined
def _make_room(heap: Records, counts: Indices, ring: int, score: float) -> int:
    """The place for a new entry. A full heap drops its worst."""
    if counts[ring] < len(heap):
        at = counts[ring]
        counts[ring] += 1
        while at and heap[(at - 1) // 2].score < score:
            heap[at], at = heap[(at - 1) // 2], (at - 1) // 2
        return int(at)
    at = 0
    while 2 * at + 1 < len(heap):
        child = 2 * at + 1
        child += child + 1 < len(heap) and heap[child + 1].score > heap[child].score
        if heap[child].score <= score:
            break
        heap[at], at = heap[child], child
    return int(at)
