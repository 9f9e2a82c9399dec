"""What every search returns: CNOTs, and the qubits on which the values begin and end."""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from mod2vqls.errors import InputError
from mod2vqls.gf2.bits import pack
from mod2vqls.support.types import Bits

Cnots: TypeAlias = list[tuple[int, int]]
"""Each is (control, target)."""
_MOST_GATES = 5_000_000


class Route(NamedTuple):
    """All qubits but the starts begin at zero, and all but the ends finish so."""

    starts: list[int]
    """Where each input is prepared."""
    cnots: Cnots
    ends: list[int]
    """Where each value is left. For the block these are the inputs, and then the outputs."""

    def values(self) -> list[int] | None:
        """The inputs that are summed at each end, as bits. None if the route is malformed."""
        held = {qubit: 1 << j for j, qubit in enumerate(self.starts)}
        sound = len(held) == len(self.starts) and len(set(self.ends)) == len(self.ends)
        for control, target in self.cnots:
            held[target] = held.get(target, 0) ^ held.get(control, 0)
        values = [held.pop(qubit, 0) for qubit in self.ends]
        return values if sound and not any(held.values()) else None

    def depth(self) -> int:
        reached: dict[int, int] = {}
        for a, b in self.cnots:
            reached[a] = reached[b] = 1 + max(reached.get(a, 0), reached.get(b, 0))
        return max(reached.values(), default=0)

    def renamed(self, names: Sequence[int]) -> "Route":
        cnots = [(names[control], names[target]) for control, target in self.cnots]
        return Route([names[q] for q in self.starts], cnots, [names[q] for q in self.ends])


def row_values(matrix: Bits) -> list[int]:
    return [int.from_bytes(row.tobytes(), "little") for row in pack(matrix)]


def block_values(A: Bits) -> list[int]:
    """What the block leaves at its ends."""
    return [*(1 << j for j in range(A.shape[1])), *row_values(A)]


def check_buildable(gates: int) -> None:
    if gates > _MOST_GATES:
        raise InputError(
            f"the circuit has {gates:,} two-qubit gates, but at most {_MOST_GATES:,} can be built"
        )
