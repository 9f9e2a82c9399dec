"""Weigh a set of nodes, in which a link may stand for the two that it joins.

Each way to pair them is another x of the same class, so the odds of all of them are summed. The sum
is Bethe's estimate, which is exact where the links within the set close no loop.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mod2vqls.decoding.model.graph import Graph
from mod2vqls.gf2.bits import bit_at, toggle
from mod2vqls.gf2.records import records
from mod2vqls.support.jit import called, inlined
from mod2vqls.support.types import Floats, Indices, Words

_LARGEST_GAIN = 30.0
"""In log-odds. Past it, a sum's smaller terms are lost in the rounding."""


class Member:
    """A node of the set."""

    node: int
    odds: float
    """Of it, alone or in any pair, over those of it alone."""
    favourite: int
    """Its likeliest pair; -1 if it has none, and -2 once it is paired."""


class Pair:
    """A link within the set."""

    link: int
    one: int
    other: int
    """Its two members."""
    gain: float
    """The link's odds over those of the two nodes alone."""
    to_one: float
    to_other: float
    """Its share of each member's odds."""


class Pairing(NamedTuple):
    members: Sequence[Member]
    pairs: Sequence[Pair]
    places: Indices
    """For each node its place among the members; -1 between calls."""


def empty_pairing(graph: Graph) -> Pairing:
    nodes = len(graph.salts)
    links = (len(graph.link_nodes) - nodes) // 2
    room = nodes if links else 0
    return Pairing(records(Member, room), records(Pair, links), np.full(room, -1))


@inlined
def extra_weight(
    graph: Graph, weights: Floats, held: Words, nodes: Indices, work: Pairing
) -> float:
    """What the packed set would gain in weight if those nodes were toggled. It looks no further
    than the links within the set reach from them.
    """
    extra = size = 0.0
    for node in nodes:
        extra += -weights[node] if bit_at(held, node) else weights[node]
        size += weights[node]
    for side in range(2 if len(work.pairs) else 0):
        extra += (1 - 2 * side) * _sum_pairings(graph, weights, held, nodes, work)[0]
        for node in nodes:
            toggle(held, node)
    return extra if abs(extra) > 1e-12 * size else 0.0


@inlined
def pair_up(
    graph: Graph, weights: Floats, held: Words, nodes: Indices, work: Pairing, links: Indices
) -> tuple[int, float]:
    """Take the likeliest pairs out of the set, which `nodes` lists, and list them in `links`.
    Returns their number, and by how much all the pairings together lighten the set.
    """
    members, pairs, taken = work.members, work.pairs, 0
    saving, count = _sum_pairings(graph, weights, held, nodes, work) if len(pairs) else (0.0, 0)
    for k in range(count):
        pairs[k].gain = _odds(pairs[k], members) if pairs[k].gain > 1 else 0
    while True:
        for k in range(count):
            one, other = members[pairs[k].one], members[pairs[k].other]
            if pairs[k].gain > 0 and min(one.favourite, other.favourite) > -2:
                for member in one, other:
                    if member.favourite < 0 or pairs[k].gain > pairs[member.favourite].gain:
                        member.favourite = k
        before = taken
        for k in range(count):
            one, other = members[pairs[k].one], members[pairs[k].other]
            if one.favourite == other.favourite == k:
                one.favourite = other.favourite = -2
                toggle(held, one.node)
                toggle(held, other.node)
                links[taken] = pairs[k].link
                taken += 1
        if taken == before:
            return taken, saving
        for k in range(count):
            for member in members[pairs[k].one], members[pairs[k].other]:
                member.favourite = min(member.favourite, -1)


@inlined
def _odds(pair: Pair, members: Sequence[Member]) -> float:
    """That the pair is among those taken."""
    one, other = members[pair.one].odds - pair.to_one, members[pair.other].odds - pair.to_other
    return pair.gain / (max(one, 1.0) * max(other, 1.0))


@called
def _sum_pairings(
    graph: Graph, weights: Floats, held: Words, nodes: Indices, work: Pairing
) -> tuple[float, int]:
    """By how much pairing lightens the members at and around those nodes; and their pairs."""
    members, pairs, size, count = work.members, work.pairs, 0, 0
    for node in nodes:
        if bit_at(held, node):
            size = _admit(node, size, work)
            continue
        for link in range(graph.link_starts[node], graph.link_starts[node + 1]):
            if bit_at(held, graph.link_nodes[link]):
                size = _admit(graph.link_nodes[link], size, work)
    at = 0
    while at < size:
        node = members[at].node
        for link in range(graph.link_starts[node], graph.link_starts[node + 1]):
            other = graph.link_nodes[link]
            if bit_at(held, other):
                size = _admit(other, size, work)
                if work.places[other] > at:
                    pair, gain = pairs[count], weights[node] + weights[other] - weights[link]
                    pair.link, pair.one, pair.other = link, at, work.places[other]
                    pair.gain = math.exp(min(gain, _LARGEST_GAIN))
                    pair.to_one = pair.to_other = 0
                    count += 1
        at += 1
    for sweep in range(min(count, 4)):
        for k in range(count):
            pair = pairs[k if sweep & 1 else count - 1 - k]
            one, two = members[pair.one], members[pair.other]
            first, second = max(one.odds - pair.to_one, 1.0), max(two.odds - pair.to_other, 1.0)
            pair.to_one, pair.to_other = pair.gain / second, pair.gain / first
            one.odds, two.odds = first + pair.to_one, second + pair.to_other
    saving, product = 0.0, 1.0
    for k in range(size + count):
        product *= members[k].odds if k < size else 1 / (1 + _odds(pairs[k - size], members))
        if not 1e-200 < product < 1e200:
            saving, product = saving + math.log(product), 1.0
    for k in range(size):
        work.places[members[k].node] = -1
    return saving + math.log(product) if count else 0.0, count


@inlined
def _admit(node: int, size: int, work: Pairing) -> int:
    if work.places[node] >= 0:
        return size
    member, work.places[node] = work.members[size], size
    member.node, member.odds, member.favourite = node, 1.0, -1
    return size + 1
