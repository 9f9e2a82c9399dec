"""Gates that wait, with their errors, until together they make a Clifford gate."""

from dataclasses import dataclass

import numpy as np

from mod2vqls.backends.noisy import transfer
from mod2vqls.backends.noisy.channels import Qubits
from mod2vqls.support.types import Floats

INTACT = np.ones(4)
_NEGLIGIBLE = 1e-12


@dataclass(slots=True)
class Pending:
    """Gates on one or two qubits that are not yet in the skeleton."""

    qubits: Qubits
    gates: Floats
    fidelities: Floats
    """Of their errors, moved to before them all."""

    @property
    def idle(self) -> bool:
        return self.gates is transfer.IDLE and self.fidelities is INTACT

    def add(self, gate: Floats, fidelities: Floats) -> None:
        self.gates = gate @ self.gates
        self.fidelities = self.fidelities * (fidelities @ np.square(self.gates))

    def factors(self, pauli: int) -> list[tuple[int, int]]:
        """The axis and the qubit of each factor of one of its Paulis."""
        axes = divmod(pauli, 4)[-len(self.qubits) :]
        return [(axis, qubit) for axis, qubit in zip(axes, self.qubits, strict=True) if axis]

    def add_single(self, qubit: int, gate: Floats, fidelities: Floats) -> None:
        if len(self.qubits) == 2:
            order = 1 if qubit == self.qubits[0] else -1
            gate = transfer.side_by_side(*(gate, transfer.IDLE)[::order])
            fidelities = np.outer(*(fidelities, INTACT)[::order]).ravel()
        self.add(gate, fidelities)

    def take_errors(self) -> str:
        """Stim's instruction for the errors so far, which are then no longer pending."""
        chances, qubits = transfer.fault_chances(self.fidelities).tolist(), self.qubits
        self.fidelities = np.ones(len(self.fidelities))
        if (total := sum(chances)) < _NEGLIGIBLE:
            return ""
        if max(chances) - min(chances) < _NEGLIGIBLE:  # Stim draws these several times faster.
            channel = f"DEPOLARIZE{len(qubits)}({min(total, 1.0)})"
        else:
            listed = ",".join([f"{chance:.8e}" for chance in chances])
            channel = f"PAULI_CHANNEL_{len(qubits)}({listed})"
        return f"{channel} {' '.join(map(str, qubits))}"
