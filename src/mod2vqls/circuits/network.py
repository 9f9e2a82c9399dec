"""The adaptive ansatz's CNOT network."""

from __future__ import annotations

import copy
from collections.abc import Iterable
from typing import TypeAlias

import numpy as np

from mod2vqls.gf2.bits import aligned_zeros, pack, unpack
from mod2vqls.support.types import Bits, Floats, Indices, Words

FanIn: TypeAlias = tuple[int, list[int]]
"""A target qubit, and the controls of the CNOTs onto it."""


class Network:
    """Fan-ins on n inputs and the flag, which is qubit n. The newest acts first in a circuit.

    Fan-in k sets its pivot to the XOR of the other qubits that read 1 in `readings[k]`. The pivot
    is the lowest of them or, given a `preference` for each input, the most preferred.
    """

    preference: Floats | None = None

    def __init__(self, inputs: int, capacity: int, preference: Floats | None = None) -> None:
        self.inputs = inputs
        self.preference = preference
        self.size = 0
        self.cnots = 0
        self.readings: Words = aligned_zeros(capacity, 8 * (inputs // 512 + 1))
        self.pivots: Indices = np.zeros(capacity, np.int64)
        self.free: Bits = np.ones(inputs + 1, np.uint8)
        """1 for each qubit that is no pivot, the flag included."""

    def add(self, reading: Bits) -> None:
        words, pivot = pack(reading), int(reading.argmax())
        if self.preference is not None:
            pivot = int(np.where(reading[:-1], self.preference, -np.inf).argmax())
        self.readings[self.size, : len(words)] = words
        self.pivots[self.size] = pivot
        self.free = self.free.copy()
        self.free[pivot] = 0
        self.cnots += int(np.count_nonzero(reading)) - 1
        self.size += 1

    def truncate(self, size: int) -> None:
        """Forget all but the oldest `size` fan-ins."""
        dropped = slice(size, self.size)
        self.cnots -= int(np.bitwise_count(self.readings[dropped]).sum()) - (self.size - size)
        kept, self.readings = self.readings[:size], aligned_zeros(*self.readings.shape)
        self.readings[:size] = kept
        self.pivots, self.free = self.pivots.copy(), self.free.copy()
        self.free[self.pivots[dropped]] = 1
        self.size = size

    def snapshot(self) -> Network:
        """The network as it is now. It shares the arrays, whose filled part is never rewritten."""
        return copy.copy(self)

    def fan_ins(self) -> list[FanIn]:
        """In the order in which they act."""
        listed = []
        for k in reversed(range(self.size)):
            controls = np.flatnonzero(unpack(self.readings[k], self.inputs + 1)).tolist()
            controls.remove(pivot := int(self.pivots[k]))
            listed.append((pivot, controls))
        return listed

    def simplified(self, needed: Iterable[int]) -> list[FanIn]:
        """Fewer CNOTs that leave the same values on the `needed` qubits, when pivots start at 0.

        A fan-in may take its controls as they are or, with pivots replaced by their own controls,
        from the free qubits alone. Fan-ins that no needed qubit depends on are dropped.
        """
        flat: dict[int, set[int]] = {}
        mixed: list[FanIn] = []
        for pivot, controls in self.fan_ins():
            sources: set[int] = set()
            for control in controls:
                sources ^= flat.get(control, {control})
            flat[pivot] = sources
            mixed.append((pivot, min(sorted(sources), controls, key=len)))
        wanted = set(needed)
        forms = mixed, [(pivot, sorted(sources)) for pivot, sources in flat.items()]
        cones = (_light_cone(form, set(wanted)) for form in forms)
        return min(cones, key=lambda cone: sum(len(controls) for _, controls in cone))


def _light_cone(fan_ins: list[FanIn], needed: set[int]) -> list[FanIn]:
    kept = []
    for pivot, controls in reversed(fan_ins):
        if pivot in needed:
            kept.append((pivot, controls))
            needed.update(controls)
    return kept[::-1]
