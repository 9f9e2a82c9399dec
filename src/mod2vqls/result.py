"""What a run found and what it cost."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from enum import StrEnum
from typing import TYPE_CHECKING, Protocol

from mod2vqls.errors import InputError
from mod2vqls.support.text import bit_string
from mod2vqls.support.types import Bits, Floats

if TYPE_CHECKING:
    from qiskit import QuantumCircuit


class Status(StrEnum):
    """How a run ended."""

    SOLVED = "solved"
    """At least one solution was found and checked."""
    INCONSISTENT = "inconsistent"
    """There is no solution, and a checked certificate proves it."""
    NOT_FOUND = "not_found"
    """The run ended with neither a solution nor a proof."""


@dataclass(frozen=True, slots=True)
class Execution:
    """One circuit, run once with some number of shots."""

    index: int
    """Its place in the run, from 1."""
    method: str
    shots: int
    """0 for an exact evaluation."""
    cost: float | None
    """The variational cost; None for a circuit that has none."""
    solutions: int
    """Distinct checked solutions held after it."""
    qubits: int
    two_qubit_gates: int


class _Buildable(Protocol):
    def build(self) -> QuantumCircuit: ...


class _Final(_Buildable, Protocol):
    """The circuit that a quantum run ended on, and what it measured."""

    def inputs(self) -> Bits: ...


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    """The answer to `solve`. Every solution and certificate in it has been checked."""

    status: Status
    method: str
    """The method that gave the answer."""
    solutions: Bits
    """Distinct solutions, one a row, x0 first."""
    certificate: Bits | None
    """When inconsistent: y with yA = 0 and y.b = 1."""
    converged: bool | None
    """Variational methods: whether the cost reached its target."""
    executions: int
    """Circuits run."""
    shots: int
    """Shots, summed over the executions."""
    qubits: int
    """The widest circuit's qubits."""
    two_qubit_gates: int
    """Summed over the executions, each circuit once; as transpiled, on a device."""
    products: int
    """Block Wiedemann's matrix-vector products; a block of k vectors counts k."""
    seed: int
    """Pass it as `seed` to replay the run."""
    seconds: float
    interrupted: bool
    """Whether Ctrl-C ended the run."""
    notes: tuple[str, ...]
    """What else a person should know, such as why the method changed or the run stopped."""
    history: tuple[Execution, ...] = field(repr=False)
    parameters: Floats | None = field(repr=False)
    """Variational methods: the angles of the final circuit, which had the lowest cost."""
    _final: _Final | None = field(repr=False)
    _sent: _Buildable | None = field(default=None, repr=False)

    @property
    def x(self) -> Bits | None:
        """The first solution, or None."""
        return self.solutions[0] if len(self.solutions) else None

    def circuit(self) -> QuantumCircuit:
        """The final circuit, bound, and measured into the registers `xs` and `ys`."""
        return self._ended_on().build()

    def sent_circuit(self) -> QuantumCircuit:
        """The last circuit as the back end received it: simplified, transpiled and bound."""
        if self._sent is None:
            raise InputError(f"this {self.method} result holds no circuit that was sent")
        return self._sent.build()

    def counts(self) -> dict[str, int]:
        """What the final circuit measured in `xs`, most frequent first. Raw: not all solve."""
        return dict(Counter(map(bit_string, self._ended_on().inputs())).most_common())

    def _ended_on(self) -> _Final:
        if self._final is None:
            raise InputError(f"this {self.method} run has no circuit: it ran none to the end")
        return self._final
