"""From each shot's best set of nodes to kinds, with links in the place of the pairs they join."""

import numpy as np

from mod2vqls.decoding.answers import Choices, offer
from mod2vqls.decoding.model.graph import Graph, Priors, Tanner
from mod2vqls.decoding.relay.batch import Batch
from mod2vqls.decoding.relay.pairing import Pairing, empty_pairing, pair_up
from mod2vqls.gf2.bits import ONE, bit_at, toggle
from mod2vqls.gf2.simd import trailing_zeros
from mod2vqls.support.jit import in_place
from mod2vqls.support.types import Floats, Indices


def lift(tanner: Tanner, prices: Floats, priors: Priors, batch: Batch, out: Choices) -> None:
    """Put the batch's solutions in `out`, unless it holds lighter ones. It uses the batch up."""
    nodes, links = np.empty((2, tanner.nodes), np.int64)
    pairing = empty_pairing(tanner.graph)
    _lift(tanner.graph, tanner.kind_of, prices, priors, batch, out, pairing, nodes, links)


@in_place
def _lift(
    graph: Graph,
    kind_of: Indices,
    prices: Floats,
    priors: Priors,
    batch: Batch,
    out: Choices,
    pairing: Pairing,
    nodes: Indices,
    chosen: Indices,
) -> None:
    for shot in range(len(batch.best)):
        tally, best, own = batch.tallies[shot], batch.best[shot], shot if len(prices) > 1 else 0
        if tally.violated:
            continue
        size, label, weight = 0, np.uint64(0), 0.0
        for w in range(len(best)):
            word = best[w]
            while word:
                nodes[size] = 64 * w + trailing_zeros(word)
                label ^= graph.labels[nodes[size]]
                word &= word - ONE
                size += 1
        count, saving = pair_up(graph, priors.weights[own], best, nodes[:size], pairing, chosen)
        summed = -saving
        for node in nodes[:size]:
            summed += priors.weights[own, node]
            if bit_at(best, node):
                chosen[count] = node
                count += 1
        for place in chosen[:count]:
            weight += prices[own, kind_of[place]]
        if weight == np.inf:  # A barred node found no partner.
            continue
        if label != out.labels[shot]:  # Between classes, all the pairings count.
            weight = min(weight, summed / priors.scales[own])
        gap = tally.gap / priors.scales[own] if tally.rival else np.inf
        if offer(out, shot, weight, label, gap):
            for w in range(out.kinds.shape[1]):
                out.kinds[shot, w] = 0
            for place in chosen[:count]:
                toggle(out.kinds[shot], kind_of[place])
