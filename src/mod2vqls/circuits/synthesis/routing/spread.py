"""How far a set of qubits is spread over a chip: the measure that the router's searches lower."""

from mod2vqls.support.jit import in_place
from mod2vqls.support.types import Floats, Indices


@in_place
def spread(reach: Floats, qubits: Indices, count: int, nearest: Floats) -> float:
    """The price of a lightest tree on the first `count` of `qubits`, by Prim's algorithm.

    It overwrites `qubits`, and uses `nearest` as scratch.
    """
    total, newest = 0.0, qubits[count - 1]
    for k in range(count - 1):
        nearest[k] = 1e30
    for left in range(count - 1, 0, -1):
        best, least = 0, 1e30
        for k in range(left):
            nearest[k] = price = min(nearest[k], reach[newest, qubits[k]])
            best, least = (k, price) if price < least else (best, least)
        total, newest = total + least, qubits[best]
        qubits[best], nearest[best] = qubits[left - 1], nearest[left - 1]
    return total
