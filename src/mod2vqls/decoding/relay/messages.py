"""A step of layered min-sum with memory, in every lane at once.

The memory is that of Relay-BP (Müller and others, arXiv 2506.01779): a node's prior is mixed with
its last belief, by a strength that is drawn anew for each *leg* of a shot. Strengths are hashed
from the seed, the node and the leg, so an answer does not depend on its lane.

The halves take turns. A node's prior is the least of its own weight and, over its links, the link's
weight plus what the checks of the other half say of its partner.
"""

from typing import NamedTuple

import numpy as np

from mod2vqls.decoding.model.graph import LARGEST_MESSAGE, Graph
from mod2vqls.gf2 import lanes
from mod2vqls.gf2.lanes import (
    Lanes,
    Shorts,
    add,
    both,
    high_product,
    load,
    splat,
    store,
    subtract,
    xor,
)
from mod2vqls.support.jit import inlined
from mod2vqls.support.types import Indices

_FIRST_STRENGTH = 2048
"""Strengths are multiplied by 2^14."""


class Style(NamedTuple):
    """How the messages are passed."""

    steps: int
    """The most of a leg. It ends sooner if it satisfies every check."""
    iterations: int = 1
    """Of a step."""
    hurried: int = 0
    """So many of the first legs take just one step."""
    weakest: float = -0.24
    strongest: float = 0.66
    """The range of the memory's strengths, after the first leg."""
    damping: float = 0.0
    """The share of each message that is dropped; below a half."""


class Field(NamedTuple):
    """Tables with a column for each lane, and what `decide` reads off them."""

    beliefs: Shorts
    biases: Shorts
    """Each node's prior, as mixed with its memory."""
    pulls: Shorts
    """What a node's checks say of it, for its partners."""
    messages: Shorts
    levels: Shorts
    """Those of `Priors`, if each shot has its own."""
    keys: Shorts
    """One row. It seeds a leg's strengths, and is 0 in a first leg."""
    old_leg: Shorts
    old_chain: Shorts
    """One row each, of all ones but in a lane whose leg, or whose chain of legs, is new."""
    syndromes: Indices
    violated: Indices
    """These two have for each check a bit for each lane."""
    ones: Indices
    """The nodes that are 1 in some lane, each with those lanes in its upper 32 bits."""


def empty_field(graph: Graph, width: int, *, own_levels: bool) -> Field:
    nodes, levels = len(graph.salts), len(graph.link_nodes)
    sizes = nodes, nodes, nodes * (levels > nodes), len(graph.row_nodes), levels * own_levels
    tables = (lanes.zeros(rows, width) for rows in (*sizes, 1, 1, 1))
    lists = (np.zeros(size, np.int64) for size in (len(graph.sweep), len(graph.sweep), nodes + 1))
    return Field._make([*tables, *lists])


@inlined
def iterate(zero: Lanes, graph: Graph, levels: Shorts, field: Field, style: Style) -> None:
    """`levels` serves unless the field has its own. Each iteration follows a block behind the one
    before, so that a long model passes through the cache once a step.
    """
    any_new = lanes.sign_bits(lanes.equal(load(zero, field.old_chain, 0), zero))
    for j in range(np.uint64(len(field.pulls) if any_new else 0)):
        store(field.pulls, j, both(load(zero, field.pulls, j), load(zero, field.old_chain, 0)))
    stages, blocks = graph.stages, graph.stages.shape[1] // 2
    for task in range(2 * style.iterations * (blocks + style.iterations - 1)):
        wave, iteration = divmod(task >> 1, style.iterations)
        stage, later = 2 * (wave - iteration) + (task & 1), splat(zero, -(iteration > 0))
        if not 0 <= stage < 2 * blocks:
            continue
        old_leg = lanes.least(load(zero, field.old_leg, 0), later)
        old_chain = lanes.least(load(zero, field.old_chain, 0), later)
        first, last = np.uint64(stages[0, stage]), np.uint64(stages[0, stage + 1])
        _remember(old_leg, old_chain, graph, levels, field, style, first, last)
        turns = np.uint64(stages[1, stage]), np.uint64(stages[1, stage + 1])
        _exchange(old_leg, graph, field, style, turns[0], turns[1])
        for j in range(first, last if len(field.pulls) else first):
            said = subtract(load(zero, field.beliefs, j), load(zero, field.biases, j))
            store(field.pulls, j, lanes.most(said, subtract(zero, _level(zero, levels, field, j))))
    store(field.old_leg, 0, splat(zero, -1))
    store(field.old_chain, 0, splat(zero, -1))


@inlined
def _level(zero: Lanes, levels: Shorts, field: Field, j: int) -> Lanes:
    level: Lanes = load(zero, field.levels, j) if len(field.levels) else splat(zero, levels[j])
    return level


@inlined
def _remember(
    old_leg: Lanes,
    old_chain: Lanes,
    graph: Graph,
    levels: Shorts,
    field: Field,
    style: Style,
    first: np.uint64,
    last: np.uint64,
) -> None:
    """Swap each belief's old bias for a new one. A new leg keeps nothing else of the belief."""
    zero, beliefs, biases = splat(old_leg, 0), field.beliefs, field.biases
    keys = load(zero, field.keys, 0)
    middle = int((style.weakest + style.strongest) * 2**13)
    spread = splat(zero, int((style.strongest - style.weakest) * 2**14))
    is_first = lanes.equal(keys, zero)
    mean = xor(splat(zero, middle), both(is_first, splat(zero, middle ^ _FIRST_STRENGTH)))
    for j in range(first, last):
        prior = _level(zero, levels, field, j)
        if len(field.pulls):
            stop = np.uint64(graph.link_starts[j + np.uint64(1)])
            for link in range(np.uint64(graph.link_starts[j]), stop):
                pull = load(zero, field.pulls, graph.link_nodes[link])
                prior = lanes.least(prior, add(_level(zero, levels, field, link), pull))
        strength = add(high_product(lanes.times(splat(zero, graph.salts[j]), keys), spread), mean)
        belief = load(zero, beliefs, j)
        gap = both(subtract(belief, prior), old_chain)
        gap = add(gap, gap)
        bias = add(prior, high_product(add(gap, gap), strength))
        store(beliefs, j, add(bias, both(subtract(belief, load(zero, biases, j)), old_leg)))
        store(biases, j, bias)


@inlined
def _exchange(
    old_leg: Lanes, graph: Graph, field: Field, style: Style, first: np.uint64, last: np.uint64
) -> None:
    """Check by check, replace its last messages in its nodes' beliefs."""
    starts, nodes, beliefs, messages = (
        graph.row_starts,
        graph.row_nodes,
        field.beliefs,
        field.messages,
    )
    zero, top = splat(old_leg, 0), splat(old_leg, 15)
    damping = splat(zero, int(style.damping * 2**16))
    for turn in range(first, last):
        start, stop = np.uint64(starts[turn]), np.uint64(starts[turn + np.uint64(1)])
        lowest = second = splat(zero, LARGEST_MESSAGE)
        sign = lanes.from_bits(zero, field.syndromes[graph.sweep[turn]])
        for edge in range(start, stop):
            heard = subtract(
                load(zero, beliefs, nodes[edge]), both(load(zero, messages, edge), old_leg)
            )
            store(messages, edge, heard)
            size = lanes.magnitude(heard)
            second = lanes.least_unsigned(second, lanes.most_unsigned(lowest, size))
            lowest, sign = lanes.least_unsigned(lowest, size), xor(sign, heard)
        usual = subtract(lowest, high_product(lowest, damping))
        other = xor(usual, subtract(second, high_product(second, damping)))
        for edge in range(start, stop):
            heard = load(zero, messages, edge)
            size = xor(usual, both(other, lanes.equal(lanes.magnitude(heard), lowest)))
            minus = lanes.shift_down(xor(sign, heard), top)
            reply = subtract(xor(size, minus), minus)
            store(messages, edge, reply)
            store(beliefs, nodes[edge], add(heard, reply))


@inlined
def decide(zero: Lanes, graph: Graph, field: Field) -> tuple[int, int]:
    """Fill `ones` and `violated`. Returns the count of the first, and the lanes in the second.

    Few nodes are listed, so testing them costs far less than another pass over the edges.
    """
    count, ones, violated = np.uint64(0), field.ones, field.violated
    for j in range(np.uint64(len(field.beliefs))):
        mask = lanes.sign_bits(load(zero, field.beliefs, j))
        ones[count] = mask << 32 | np.int64(j)
        count += np.uint64(mask != 0)
    for i in range(len(violated)):
        violated[i] = field.syndromes[i]
    for k in range(count):
        node, mask = np.uint32(ones[k]), ones[k] >> 32
        for at in range(np.uint64(graph.node_starts[node]), np.uint64(graph.node_starts[node + 1])):
            violated[graph.node_rows[at]] ^= mask
    anywhere = 0
    for i in range(len(violated)):
        anywhere |= violated[i]
    return int(np.int64(count)), anywhere
