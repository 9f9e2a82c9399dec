"""A chip as the router sees it: which qubits are coupled, and what each gate and reading costs."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, shortest_path

from mod2vqls.support.types import Floats, Indices

_WORST_ERROR = 0.75
"""A calibration marks a broken gate with 1, but no gate does worse than to randomise its qubits."""
_ERROR_SHARE = 0.5
"""How much of a typical gate's price is for its error. The rest is for being a gate at all."""


class Chip(NamedTuple):
    """The largest connected part of a chip. Prices are in typical two-qubit gates."""

    names: Indices
    """Each qubit's number on the device."""
    first: Indices
    """The arcs from qubit q are first[q] to first[q + 1]. Each coupling is two arcs."""
    tail: Indices
    head: Indices
    back: Indices
    """The arc that runs the other way."""
    price: Floats
    """Of a CNOT along each arc."""
    reading: Floats
    """The price of measuring each qubit."""
    reach: Floats
    """For two qubits, the price of carrying a value from one until a CNOT joins it to the other."""


class Tariff(NamedTuple):
    """Turns error rates into prices."""

    typical: float
    """The median error of a two-qubit gate, or 0 without a calibration."""

    @classmethod
    def of(cls, couplings: Mapping[tuple[int, int], float]) -> "Tariff":
        working = [error for error in couplings.values() if error < _WORST_ERROR]
        return cls(float(np.median(working)) if working else 0.0)

    def price(self, errors: Sequence[float], *, two_qubit: bool) -> Floats:
        losses = -np.log1p(-np.minimum(errors, _WORST_ERROR))
        prices: Floats = _ERROR_SHARE * losses / (self.typical or 0.01)
        return prices + two_qubit * (1 - _ERROR_SHARE if self.typical else 1)


def make_chip(couplings: Mapping[tuple[int, int], float], readings: Sequence[float]) -> Chip:
    """From the error of each coupling, listed once, and of each qubit's measurement."""
    tariff, size = Tariff.of(couplings), len(readings)
    prices = tariff.price(list(couplings.values()), two_qubit=True)
    links = csr_array((prices, np.array(list(couplings), np.int32).T), shape=(size, size))
    parts = connected_components(links, directed=False)[1]
    names = np.flatnonzero(parts == np.bincount(parts).argmax())
    links = (links + links.T)[names][:, names]
    links.sort_indices()
    first, head = links.indptr.astype(np.int64), links.indices.astype(np.int64)
    tail = np.repeat(np.arange(len(names)), np.diff(first))
    # A step takes two CNOTs, and the joining one.
    steps = 2 * shortest_path(links)
    reach = np.minimum.reduceat(links.data[:, None] + steps[head], first[:-1])
    reach = np.minimum(reach, reach.T)
    np.fill_diagonal(reach, 0)
    reading = tariff.price(readings, two_qubit=False)[names]
    return Chip(names, first, tail, head, np.lexsort((tail, head)), links.data, reading, reach)
