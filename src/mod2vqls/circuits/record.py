"""What every circuit record offers to back ends and results."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple, Protocol

from mod2vqls.support.types import Floats

if TYPE_CHECKING:
    from qiskit import QuantumCircuit


class DeviceForm(NamedTuple):
    """A circuit as it is best sent to a device."""

    circuit: QuantumCircuit
    """Records that differ only in `values` give the same object, so it is transpiled once."""
    values: Floats
    """One for each of `circuit.parameters`."""
    bits: Sequence[int]
    """Which of the record's bits each classical bit is. The others read 0."""


class BuiltOnce:
    """For a record that caches its Qiskit circuit as `_circuit`: a pickle leaves that out."""

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "_circuit"}


class Buildable(Protocol):
    def build(self) -> QuantumCircuit: ...


class Circuit(Protocol):
    @property
    def qubits(self) -> int: ...

    @property
    def two_qubit_gates(self) -> int: ...

    @property
    def bits(self) -> int:
        """How many bits a shot gives. The first n are the inputs."""

    def identity(self) -> tuple[object, ...]:
        """Integers and integer arrays that tell it from the other circuits of a run."""

    def build(self) -> QuantumCircuit:
        """The circuit as the method describes it, bound and measured."""

    def for_device(self) -> DeviceForm: ...
