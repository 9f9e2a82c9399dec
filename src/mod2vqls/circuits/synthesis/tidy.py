"""Rewrite a circuit of CNOTs: cancel gates, pack them in layers, and bring the values home."""

import math
from collections import defaultdict

import numpy as np

from mod2vqls.circuits.synthesis.route import Cnots, Route
from mod2vqls.gf2.draws import draw_below
from mod2vqls.support.jit import in_place
from mod2vqls.support.types import Bits, Indices, Words

_MOST_SWEEPS = 8
_SWEPT_GATES = 20_000
"""Short circuits are packed forwards and backwards by turns, for so many gates in all."""
_ANNEALING_STEPS = 300_000_000
"""Gates times qubits, over all the sweeps of `unpermuted`, unless 20 a gate are fewer."""
_HOT, _COLD = 0.9, 0.35
"""In gates. Trading one swap for another passes through a circuit that is two gates longer."""
_FINE = 1 << 30


def cancelled(cnots: Cnots) -> Cnots:
    """Drop equal gates that have only commuting ones between them."""
    while True:
        roles, turns = dict[int, int](), defaultdict[int, int](int)
        kept: dict[tuple[int, ...], tuple[int, int]] = {}
        for gate in cnots:
            for role, qubit in enumerate(gate):
                turns[qubit] += roles.get(qubit) != role
                roles[qubit] = role
            key = *gate, turns[gate[0]], turns[gate[1]]
            if kept.pop(key, None) is None:
                kept[key] = gate
        if len(kept) == len(cnots):
            return cnots
        cnots = list(kept.values())


def layered(route: Route) -> Route:
    """The same gates in an order of no more depth, and usually less."""
    cnots = route.cnots
    for _ in range(min(_MOST_SWEEPS, 1 + _SWEPT_GATES // (1 + 2 * len(cnots)))):
        cnots = _packed(_packed(cnots[::-1])[::-1])
    return route._replace(cnots=cnots)


def _packed(cnots: Cnots) -> Cnots:
    """Each gate goes to the first free layer after those that it does not commute with."""
    taken, layers = defaultdict[int, int](int), []
    read, written = defaultdict[int, int](int), defaultdict[int, int](int)
    for control, target in cnots:
        first = max(written[control], read[target])
        full = (taken[control] | taken[target]) >> first
        layers.append(layer := first + (~full & (full + 1)).bit_length() - 1)
        taken[control] |= 1 << layer
        taken[target] |= 1 << layer
        read[control], written[target] = (
            max(read[control], layer + 1),
            max(written[target], layer + 1),
        )
    return [cnots[k] for k in sorted(range(len(cnots)), key=layers.__getitem__)]


def unpermuted(route: Route, rng: np.random.Generator) -> Route:
    """The same circuit in place, with value k left on qubit k.

    A swap takes three CNOTs, but only one more beside a CNOT on its pair.
    """
    if route.ends == route.starts:
        return route
    n, pairs = len(route.ends), np.array(route.cnots, np.int64).reshape(-1, 2)
    swaps, counter = np.zeros(len(pairs), np.uint8), rng.integers(2**63, size=1, dtype=np.uint64)
    sweeps = 2 + min(_ANNEALING_STEPS // (1 + n * len(pairs)), 20 * len(pairs))
    _anneal(pairs, np.array(route.ends), swaps, np.empty(n, np.int64), sweeps, counter)
    # What the route has on qubit q is now on at[q]. What is now on p must end on home[p].
    at, home, cnots = list(range(n)), np.argsort(route.ends).tolist(), Cnots()
    for (control, target), swap in zip(route.cnots, swaps.tolist(), strict=True):
        a, b = at[control], at[target]
        cnots += [(b, a), (a, b)] if swap else [(a, b)]
        if swap:
            at[control], at[target], home[a], home[b] = b, a, home[b], home[a]
    for a in range(n):
        while (b := home[a]) != a:
            cnots += (a, b), (b, a), (a, b)
            home[a], home[b] = home[b], b
    return Route(route.starts, cnots, route.starts)


@in_place
def _anneal(
    pairs: Indices, ends: Indices, swaps: Bits, left: Indices, sweeps: int, counter: Words
) -> None:
    """Choose the gates that get a swap. `left` is the permutation still to undo, as the gate in
    hand sees it: a swap within one of its cycles spares three gates, and any other costs three."""
    for sweep in range(sweeps):
        heat = _HOT + (_COLD - _HOT) * sweep / sweeps if sweep < sweeps - 2 else 0.01
        within, across = _FINE / (1 + math.exp(-2 / heat)), _FINE / (1 + math.exp(4 / heat))
        for qubit in range(len(ends)):
            left[qubit] = ends[qubit]
        for turn in range(2 * len(pairs)):
            k = len(pairs) - 1 - turn if turn < len(pairs) else turn - len(pairs)
            a, b = pairs[k, 0], pairs[k, 1]
            for qubit in range(len(left) if swaps[k] else 0):
                left[qubit] = b if left[qubit] == a else a if left[qubit] == b else left[qubit]
            if turn >= len(pairs):
                qubit = left[a]
                while qubit != a and qubit != b:
                    qubit = left[qubit]
                swaps[k] = draw_below(counter, _FINE) < (within if qubit == b else across)
                if swaps[k]:
                    left[a], left[b] = left[b], left[a]
