"""One iteration of layered min-sum with memory, in every lane at once.

The memory is that of Relay-BP (Müller and others, arXiv 2506.01779): a node's prior is mixed with
its last belief, by a strength that is drawn anew for each *leg* of a shot. Strengths are hashed
from the seed, the node and the leg, so an answer does not depend on its lane.
"""

from typing import Any

import numpy as np

from mod2vqls.gf2 import lanes
from mod2vqls.gf2.decoding.graph import LARGEST_MESSAGE, Graph
from mod2vqls.gf2.lanes import (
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

# Strengths, times 2^14: 0.125 in the first leg, and later from -0.24 to 0.66.
_FIRST_STRENGTH = 2048
_MEAN_STRENGTH = 3441
_STRENGTH_RANGE = 14746


@inlined
def remember(
    salts: Any,
    levels: Any,
    own_levels: Any,
    beliefs: Any,
    biases: Any,
    keys: Any,
    old_leg: Any,
    old_shot: Any,
) -> None:
    """Swap each belief's old bias for a new one. A new leg keeps nothing else of the belief.

    `keys` is 0 in a first leg. The priors are `own_levels`, a lane each, or else `levels`.
    """
    first = lanes.below(lanes.least_unsigned(keys, splat(keys, 1)), splat(keys, 1))
    mean = xor(
        splat(keys, _MEAN_STRENGTH), both(first, splat(keys, _MEAN_STRENGTH ^ _FIRST_STRENGTH))
    )
    for j in range(np.uint64(len(salts))):
        prior = load(keys, own_levels, j) if len(own_levels) else splat(keys, levels[j])
        drawn = lanes.times(splat(keys, salts[j]), keys)
        strength = add(high_product(drawn, splat(keys, _STRENGTH_RANGE)), mean)
        belief = load(keys, beliefs, j)
        gap = both(subtract(belief, prior), old_shot)
        gap = add(gap, gap)
        bias = add(prior, high_product(add(gap, gap), strength))
        store(beliefs, j, add(bias, both(subtract(belief, load(keys, biases, j)), old_leg)))
        store(biases, j, bias)


@inlined
def exchange(graph: Graph, syndromes: Any, beliefs: Any, messages: Any, old_leg: Any) -> None:
    """Check by check, replace its last messages in its nodes' beliefs."""
    starts, nodes, top = graph.row_starts, graph.row_nodes, splat(old_leg, 15)
    for i in range(np.uint64(len(syndromes))):
        start, stop = np.uint64(starts[i]), np.uint64(starts[i + np.uint64(1)])
        lowest = second = splat(old_leg, LARGEST_MESSAGE)
        sign = lanes.from_bits(old_leg, syndromes[i])
        for edge in range(start, stop):
            heard = subtract(
                load(top, beliefs, nodes[edge]), both(load(top, messages, edge), old_leg)
            )
            store(messages, edge, heard)
            size = lanes.magnitude(heard)
            second = lanes.least_unsigned(second, lanes.most_unsigned(lowest, size))
            lowest, sign = lanes.least_unsigned(lowest, size), xor(sign, heard)
        pair = xor(lowest, second)
        for edge in range(start, stop):
            heard = load(top, messages, edge)
            size = xor(pair, lanes.least_unsigned(lanes.magnitude(heard), second))
            minus = lanes.shift_down(xor(sign, heard), top)
            reply = subtract(xor(size, minus), minus)
            store(messages, edge, reply)
            store(beliefs, nodes[edge], add(heard, reply))


@inlined
def decide(like: Any, graph: Graph, syndromes: Any, beliefs: Any, ones: Any, sums: Any) -> Any:
    """List in `ones` the nodes that are 1 in some lane, each with its lanes.

    Returns their count, and the lanes that violate a check. Few nodes are listed, so testing them
    costs far less than another pass over the edges.
    """
    count = np.uint64(0)
    for j in range(np.uint64(len(beliefs))):
        mask = lanes.sign_bits(load(like, beliefs, j))
        ones[count] = mask << 32 | np.int64(j)
        count += np.uint64(mask != 0)
    for i in range(len(sums)):
        sums[i] = syndromes[i]
    for k in range(count):
        node, mask = np.uint32(ones[k]), ones[k] >> 32
        for at in range(np.uint64(graph.node_starts[node]), np.uint64(graph.node_starts[node + 1])):
            sums[graph.node_rows[at]] ^= mask
    violated = 0
    for i in range(len(sums)):
        violated |= sums[i]
    return np.int64(count), violated
