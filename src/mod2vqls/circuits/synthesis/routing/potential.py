"""What each move would do to a state's potential, which is the sum of its columns'.

A column's potential rises with its spread s as 1 - (1 + s / knee)^-2. That is concave, so the
columns that are nearest to their end are finished first.
"""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from mod2vqls.circuits.synthesis.routing.chip import Chip
from mod2vqls.circuits.synthesis.routing.spread import spread
from mod2vqls.support.jit import in_place, inlined
from mod2vqls.support.types import Bits, Floats, Indices, Words

Records: TypeAlias = NDArray[np.void]

_MEMO = np.dtype([("key", np.uint64), ("potential", np.float64)], align=True)
_LOOK_UP = 8
"""The work of finding a potential in the memo, in steps of `spread`."""


class Gauge(NamedTuple):
    knee: float
    codes: Words
    """A random word for each qubit or input, and then 0. A set's hash is its members' XOR."""
    memo: Records
    """Potentials, by the hash of the column."""
    work: Indices
    """One entry, which counts up."""
    column: Indices
    """The qubits of the column in hand."""
    qubits: Indices
    nearest: Floats
    """These two are scratch for `spread`."""


class Outlook(NamedTuple):
    """Each has a row for each state of a level."""

    potentials: Floats
    """Of each column: 0 if it is finished, and its number of ones if it has no weight."""
    changes: Floats
    """[state, arc, gates - 1]: what the move adds to the weighted sum of the potentials."""
    values: Words
    """A hash of each qubit's value; 0 for zero."""


def make_gauge(qubits: int, knee: float, uses: int, rng: np.random.Generator) -> Gauge:
    return Gauge(
        knee=knee,
        codes=np.append(rng.integers(2**64, size=qubits, dtype=np.uint64), np.uint64(0)),
        memo=np.zeros(1 << min(17, uses.bit_length()), _MEMO),
        work=np.zeros(1, np.int64),
        column=np.zeros(qubits, np.int64),
        qubits=np.zeros(qubits + 1, np.int64),
        nearest=np.zeros(qubits),
    )


def slope(potentials: Floats, knee: float) -> float:
    """The potential that these columns have for each unit of their spread."""
    return float(potentials.sum() / (knee * ((1 - potentials) ** -0.5 - 1).sum()))


@in_place
def look_out(states: Bits, weights: Floats, gauge: Gauge, chip: Chip, outlook: Outlook) -> None:
    """Add to an outlook of zeros. `states` is [state, input, qubit]."""
    # A plain literal would have Numba compile the helpers once more for it.
    column, codes, reach, none = gauge.column, gauge.codes, chip.reach, int(np.int64(-1))
    gauge.work[0] += states.size + 4 * len(states) * len(chip.head)
    for state in range(len(states)):
        changes = outlook.changes[state]
        for j in range(len(weights)):
            holds, weight, count, key = states[state, j], weights[j], int(np.int64(0)), np.uint64(0)
            for qubit in range(len(holds)):
                column[count] = qubit
                count += holds[qubit]
            for k in range(count):
                key ^= codes[column[k]]
                outlook.values[state, column[k]] ^= codes[j]
            if count == 1 or not weight:
                outlook.potentials[state, j] = count - 1
                continue
            outlook.potentials[state, j] = now = _potential(gauge, reach, count, key, none, none)
            for k in range(count):
                a = column[k]
                for arc in range(chip.first[a], chip.first[a + 1]):
                    b, back = chip.head[arc], chip.back[arc]
                    less, more = (b, none) if holds[b] else (none, b)
                    toggled = weight * (_potential(gauge, reach, count, key, less, more) - now)
                    changes[arc, 0] += toggled
                    changes[arc if holds[b] else back, 1] += toggled
                    if not holds[b]:
                        moved = weight * (_potential(gauge, reach, count, key, a, b) - now)
                        changes[arc, 1] += moved
                        changes[arc, 2] += moved
                        changes[back, 2] += moved


@inlined
def _potential(
    gauge: Gauge, reach: Floats, count: int, key: np.uint64, less: int, more: int
) -> float:
    """Of the column in hand with one qubit `less` and one `more`; -1 is none."""
    key ^= gauge.codes[less] ^ gauge.codes[more]
    memo = gauge.memo[key & np.uint64(len(gauge.memo) - 1)]
    gauge.work[0] += _LOOK_UP
    if memo.key != key:
        size = int(np.int64(0))
        for k in range(count):
            gauge.qubits[size] = gauge.column[k]
            size += gauge.column[k] != less
        gauge.qubits[size] = more
        size += more >= 0
        gauge.work[0] += size * (size + 8) // 2
        share = gauge.knee / (gauge.knee + spread(reach, gauge.qubits, size, gauge.nearest))
        memo.key, memo.potential = key, 1 - share * share
    return float(memo.potential)
