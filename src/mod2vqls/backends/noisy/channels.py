"""What follows each gate of a device: stated errors, or those of a calibration.

A Pauli channel is held as its *fidelities*: the factor by which it shrinks each Pauli operator, in
the order of `transfer`. Channels compose by multiplying them.
"""

import math
from collections import Counter, defaultdict
from functools import reduce
from types import SimpleNamespace
from typing import TYPE_CHECKING, NamedTuple, Protocol

import numpy as np
from qiskit import QuantumCircuit
from qiskit.transpiler import InstructionProperties, Target

from mod2vqls.backends.noisy.device import Noisy
from mod2vqls.support.types import Floats

if TYPE_CHECKING:
    from qiskit_aer.noise import NoiseModel

Qubits = tuple[int, ...]


class Channel(NamedTuple):
    """A gate's error: depolarising, and then the relaxation of each of its qubits."""

    depolarising: Floats
    relaxation: list[Floats]
    """The Pauli channels nearest to it. A 1 falls to 0 with the chance that Z has lost."""
    whole: Floats


class Errors(Protocol):
    weight: float
    """How many gates Aer could apply in the time that it spends on one gate's error."""

    def after(self, gate: str, qubits: Qubits) -> Channel: ...

    def readout(self, qubit: int) -> float: ...

    def for_aer(self, gates: set[tuple[str, Qubits]]) -> "NoiseModel":
        """The errors of these gates and measurements."""


def placed_gates(circuit: QuantumCircuit) -> list[tuple[str, Qubits]]:
    index = {qubit: k for k, qubit in enumerate(circuit.qubits)}
    steps = (step for step in circuit.data if step.name != "barrier")
    return [(step.name, tuple(index[qubit] for qubit in step.qubits)) for step in steps]


def faultless_chance(circuit: QuantumCircuit, errors: Errors) -> float:
    """A Pauli channel does nothing with the mean of its fidelities. Idle qubits are left out."""
    chance = 1.0
    for (name, qubits), count in Counter(placed_gates(circuit)).items():
        if name == "measure":
            chance *= (1 - errors.readout(*qubits)) ** count
        elif len(qubits) in (1, 2):
            chance *= float(errors.after(name, qubits).whole.mean()) ** count
    return chance


class Stated:
    weight = 2.0

    def __init__(self, device: Noisy) -> None:
        self._readout = device.readout
        self._shrinks = {1: device.one_qubit * 4 / 3, 2: device.two_qubit * 16 / 15}

    def after(self, gate: str, qubits: Qubits) -> Channel:
        fidelities = _depolarising(len(qubits), self._shrinks[len(qubits)])
        return Channel(fidelities, [], fidelities)

    def readout(self, qubit: int) -> float:
        return self._readout

    def for_aer(self, gates: set[tuple[str, Qubits]]) -> "NoiseModel":
        from qiskit_aer.noise import NoiseModel, depolarizing_error

        model, flip = NoiseModel(), self._readout
        for name, width in sorted({(name, len(qubits)) for name, qubits in gates}):
            if name != "measure" and (shrink := self._shrinks[width]):
                model.add_all_qubit_quantum_error(depolarizing_error(shrink, width), name)
        if flip:
            model.add_all_qubit_readout_error([[1 - flip, flip], [flip, 1 - flip]])
        return model


class Calibrated:
    """Aer's reading of a calibration: a gate's qubits relax for as long as it lasts, and
    depolarising makes up the rest of its reported error."""

    weight = 5.0

    def __init__(self, target: Target) -> None:
        self._target = target

    def after(self, gate: str, qubits: Qubits) -> Channel:
        error, duration = self._reported(gate, qubits)
        relaxation = [self._relaxed(qubit, duration) for qubit in qubits]
        relaxed, size = reduce(np.outer, relaxation).ravel(), 2 ** len(qubits)
        fidelity = (size * relaxed.mean() + 1) / (size + 1)
        rest = fidelity - 1 + min(error, size / (size + 1))
        shrink = size * rest / (size * fidelity - 1) if rest > 0 else 0.0
        depolarising = _depolarising(len(qubits), min(shrink, size**2 / (size**2 - 1)))
        return Channel(depolarising, relaxation, depolarising * relaxed)

    def readout(self, qubit: int) -> float:
        return self._reported("measure", (qubit,))[0]

    def for_aer(self, gates: set[tuple[str, Qubits]]) -> "NoiseModel":
        """The model of a whole chip takes seconds to build, and as long again for each job."""
        from qiskit_aer.noise import NoiseModel

        target = self._target
        used = defaultdict[str, dict[Qubits, object]](dict)
        for name, qubits in sorted(gates):
            if qubits in target.get(name, ()):
                error, duration = self._reported(name, qubits)  # Aer fails on a None.
                used[name][qubits] = InstructionProperties(duration=duration, error=error)
        part = Target(dt=target.dt, qubit_properties=target.qubit_properties)
        for name, properties in used.items():
            part.add_instruction(target.operation_from_name(name), properties, name=name)
        names = list(target.operation_names)
        return NoiseModel.from_backend(
            SimpleNamespace(version=2, target=part, operation_names=names, dt=target.dt)
        )

    def _reported(self, gate: str, qubits: Qubits) -> tuple[float, float]:
        """The error, and the duration in seconds."""
        known = self._target.get(gate, {}).get(qubits)
        return (0.0, 0.0) if known is None else (known.error or 0.0, known.duration or 0.0)

    def _relaxed(self, qubit: int, seconds: float) -> Floats:
        properties = self._target.qubit_properties
        known = properties[qubit] if properties else None
        t1 = (known and known.t1) or math.inf
        t2 = min((known and known.t2) or math.inf, 2 * t1)
        return np.exp([0, -seconds / t2, -seconds / t2, -seconds / t1])


def _depolarising(qubits: int, shrink: float) -> Floats:
    fidelities = np.full(4**qubits, 1 - shrink)
    fidelities[0] = 1
    return fidelities
