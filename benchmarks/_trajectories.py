"""The brickwork circuit under two-qubit depolarising noise, one state vector a faulty shot.

Stim cannot run it, and Aer would carry all 2n qubits through each shot. Here only the ansatz needs
a state vector: after it, the CNOTs and their faults act on measured bits.
"""

import numba
import numpy as np

LANES = 16
"""Trajectories that advance together, one in each lane of a vector register."""


def on_trajectories(rng, gate_error):
    """A `measure` for `samplers.FunctionSampler`: RY and CZ, then CNOTs, then measurements."""

    def faults(shots, gates):
        """A Pauli after each gate, as 4 bits: X and Z on its first qubit, then on its second."""
        struck = rng.random((shots, gates)) < gate_error
        return struck * rng.integers(1, 16, size=(shots, gates))

    def measure(circuit, shots):
        ansatz, angles, cnots, measured = [], [], [], {}
        for step in circuit.data:
            qubits = [circuit.find_bit(qubit).index for qubit in step.qubits]
            if step.name == "measure":
                measured[circuit.find_bit(step.clbits[0]).index] = qubits[0]
            elif step.name == "cx":
                cnots.append(qubits)
            else:
                ansatz.append({"ry": [*qubits, -1], "cz": qubits}[step.name])
                angles.append(float(step.params[0]) if step.params else 0.0)
        gates = np.array(ansatz)
        paulis = faults(shots, len(gates)) * (gates[:, 1] >= 0)
        outcomes = _sample(rng, gates, np.array(angles), paulis)
        bits = outcomes >> np.arange(circuit.num_qubits)[:, None] & 1
        for (control, target), pauli in zip(cnots, faults(shots, len(cnots)).T, strict=True):
            bits[target] ^= bits[control] ^ (pauli >> 2 & 1)
            bits[control] ^= pauli & 1
        return bits[[measured[bit] for bit in sorted(measured)]].T

    return measure


def _sample(rng, gates, angles, paulis):
    patterns, which = np.unique(paulis, axis=0, return_inverse=True)
    outcomes = np.empty(len(paulis), np.int64)
    for first in range(0, len(patterns), LANES):
        batch = patterns[first : first + LANES]
        totals = np.cumsum(_evolve(gates, angles, batch) ** 2, axis=0, dtype=np.float64)
        for lane in range(len(batch)):
            shots = np.flatnonzero(which == first + lane)
            draws = rng.random(len(shots)) * totals[-1, lane]
            outcomes[shots] = np.searchsorted(totals[:, lane], draws)
    return outcomes


@numba.njit(fastmath=True)
def _evolve(gates, angles, paulis):
    """Real amplitudes, a column for each row of `paulis`. Y is XZ, up to a phase."""
    state = np.zeros((2 << gates.max(), LANES), np.float32)
    state[0] = 1
    for g, (a, b) in enumerate(gates):
        if b < 0:
            cos, sin = np.float32(np.cos(angles[g] / 2)), np.float32(np.sin(angles[g] / 2))
            for pair in state.reshape(-1, 2, LANES << a):
                low, high = pair[0], pair[1]
                for i in range(len(low)):
                    low[i], high[i] = cos * low[i] - sin * high[i], sin * low[i] + cos * high[i]
            continue
        for i in range(len(state)):
            if i >> a & i >> b & 1:
                for lane in range(LANES):
                    state[i, lane] = -state[i, lane]
        for lane, pauli in enumerate(paulis[:, g]):
            if pauli:
                flips = (pauli & 1) << a | (pauli >> 2 & 1) << b
                before = state[:, lane].copy()
                for i in range(len(state)):
                    sign = (pauli >> 1 & i >> a) ^ (pauli >> 3 & i >> b)
                    state[i ^ flips, lane] = -before[i] if sign & 1 else before[i]
    return state
