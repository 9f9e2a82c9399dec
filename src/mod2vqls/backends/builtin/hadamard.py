"""Measure a sparse real state after a Hadamard gate on every qubit."""

import math

import numpy as np

from mod2vqls.support.jit import compiled
from mod2vqls.support.types import Floats, Indices


@compiled
def measure_terms(terms: Indices, levels: Floats, qubits: int, draws: Floats, out: Indices) -> None:
    """Write the outcome of each of the ascending `draws`, which are uniform from 0 to 1.

    The terms are as in `interference`, and `levels` has each weight's log amplitude. Measuring the
    lowest qubit folds neighbouring terms into one. A shot keeps the folds that it shares with the
    last, so all shots together never take more than one Walsh-Hadamard transform.
    """
    starts = np.zeros(qubits + 2, np.int64)
    for depth in range(qubits + 1):
        starts[depth + 1] = starts[depth] + min(len(terms), 1 << (qubits - depth))
    # The state after `depth` folds has the entries from `starts[depth]` up to `stops[depth]`. It
    # serves the draws from `low` up to `high`, and those below `split` read 0 next.
    states, values = np.empty(starts[-1], np.int32), np.empty(starts[-1])
    stops = np.zeros(qubits + 1, np.int64)
    low, split, high = np.zeros(qubits + 1), np.zeros(qubits + 1), np.ones(qubits + 1)
    largest, mass, pairs = -math.inf, 0.0, 0.0
    for term in terms:
        largest = max(largest, levels[(term & 0xFFFFFFFF) >> 1])
    for k in range(len(terms)):
        size = math.exp(levels[(terms[k] & 0xFFFFFFFF) >> 1] - largest)
        states[k], values[k] = terms[k] >> 32, size * (1 - 2 * (terms[k] & 1))
        mass += size * size
        if k and states[k] >> 1 == states[k - 1] >> 1:
            pairs += values[k] * values[k - 1]
    stops[0], split[0], depth, outcome = len(terms), 0.5 + pairs / mass, 0, 0
    for shot in range(len(draws)):
        while depth and draws[shot] >= high[depth]:
            depth -= 1
        while depth < qubits:
            bit = int(draws[shot] >= split[depth])
            outcome = outcome & ((1 << depth) - 1) | bit << depth
            k, count, mass, pairs = starts[depth], starts[depth + 1], 0.0, 0.0
            while k < stops[depth]:
                state, value = states[k] >> 1, values[k] * (1 - 2 * (bit & states[k]))
                k += 1
                if k < stops[depth] and states[k] >> 1 == state:
                    value += values[k] * (1 - 2 * bit)
                    k += 1
                if count > starts[depth + 1] and states[count - 1] >> 1 == state >> 1:
                    pairs += value * values[count - 1]
                states[count], values[count] = state, value
                count, mass = count + 1, mass + value * value
            below, above = (split[depth], high[depth]) if bit else (low[depth], split[depth])
            depth += 1
            stops[depth], low[depth], high[depth] = count, below, above
            split[depth] = below + (above - below) * (0.5 + pairs / mass)
        out[shot] = outcome
