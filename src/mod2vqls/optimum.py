"""The best vector that a search found, and what is proved about it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from mod2vqls.errors import InputError
from mod2vqls.result import Execution, Result
from mod2vqls.support.display import as_table, one_line, short_bits
from mod2vqls.support.types import Bits

if TYPE_CHECKING:
    from qiskit import QuantumCircuit


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Optimum:
    """The answer to `lightest`, `nearest` or `distance`. Its vector has been checked."""

    x: Bits | None
    """The best vector found, x0 first; None if there is none, or none was found."""
    weight: float
    """Recomputed from `x`; in `nearest`, of the violated equations. Infinite without `x`."""
    lower_bound: float
    """It is proved that no vector does better than this."""
    method: str
    seed: int
    seconds: float
    executions: int = 0
    """Circuits run."""
    shots: int = 0
    """Shots, summed over the executions."""
    certificate: Bits | None = None
    """`lightest` on an inconsistent system: y with yA = 0 and y.b = 1. With infinite weights, A
    and b are what is left once the barred and required unknowns are put in."""
    interrupted: bool = False
    """Whether Ctrl-C ended the search."""
    notes: tuple[str, ...] = ()
    dropped: int = 0
    """Shots of the trained circuits that did not solve the system, and so were not weighed."""
    improvements: tuple[tuple[int, float], ...] = ()
    """Quantum methods: each execution, from 1, that lowered the best weight, and the new weight."""
    _run: Result | None = None

    @property
    def optimal(self) -> bool:
        """Whether the bound meets the weight, which proves that nothing does better."""
        return self.lower_bound >= self.weight

    @property
    def history(self) -> tuple[Execution, ...]:
        """Every circuit run. A cost is a mean measured weight, and a probe has none."""
        return () if self._run is None else self._run.history

    @property
    def qubits(self) -> int:
        """The widest circuit's qubits."""
        return 0 if self._run is None else self._run.qubits

    @property
    def two_qubit_gates(self) -> int:
        """Summed over the executions, each circuit once; as transpiled, on a device."""
        return 0 if self._run is None else self._run.two_qubit_gates

    def circuit(self) -> QuantumCircuit:
        """The last circuit that measured the best weight, as the method describes it."""
        return self._quantum_run().circuit()

    def sent_circuit(self) -> QuantumCircuit:
        """The last circuit that ran, as the back end received it. It may be a probe."""
        return self._quantum_run().sent_circuit()

    def counts(self) -> dict[str, int]:
        """What `circuit()` measured in `xs`, most frequent first. Raw: noisy shots are there."""
        return self._quantum_run().counts()

    def __repr__(self) -> str:
        return one_line("Optimum", self._summary(), self.notes)

    def _repr_html_(self) -> str:
        return as_table("Optimum", self._summary(), self.notes)

    def _summary(self) -> dict[str, object]:
        return {
            "weight": f"{self.weight:.10g}",
            "lower_bound": f"{self.lower_bound:.10g}",
            "optimal": self.optimal,
            "x": short_bits(self.x),
            "certificate": short_bits(self.certificate),
            "method": self.method,
            "executions": self.executions or None,
            "shots": self.shots or None,
            "interrupted": self.interrupted or None,
            "seed": self.seed,
            "seconds": round(self.seconds, 3),
        }

    def _quantum_run(self) -> Result:
        if self._run is None:
            raise InputError(f"the method {self.method} ran no circuit")
        return self._run
