"""Rewrite a circuit of CNOTs: cancel gates, pack them in layers, and bring the values home."""

from collections import defaultdict

import numpy as np

from mod2vqls.circuits.synthesis.route import Cnots, Route

_MOST_SWEEPS = 8
_SWEPT_GATES = 20_000
"""Short circuits are packed forwards and backwards by turns, for so many gates in all."""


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
        read[control] = max(read[control], layer + 1)
        written[target] = max(written[target], layer + 1)
    return [cnots[k] for k in sorted(range(len(cnots)), key=layers.__getitem__)]


def unpermuted(route: Route) -> Route:
    """The same circuit in place, with value k left on qubit k.

    A swap takes three CNOTs, but only one more beside a CNOT on its pair. It helps wherever that
    pair lies in one cycle of the permutation that is still to undo.
    """
    # What the route has on qubit q is now on at[q]. What is now on p must end on home[p].
    at, home, cnots = list(route.starts), np.argsort(route.ends).tolist(), Cnots()
    for control, target in route.cnots:
        a, b = at[control], at[target]
        qubit = home[a]
        while qubit not in (a, b):
            qubit = home[qubit]
        cnots += [(b, a), (a, b)] if qubit == b else [(a, b)]
        if qubit == b:
            at[control], at[target], home[a], home[b] = b, a, home[b], home[a]
    for a in route.starts:
        while (b := home[a]) != a:
            cnots += (a, b), (b, a), (a, b)
            home[a], home[b] = home[b], b
    return Route(route.starts, cnots, route.starts)
