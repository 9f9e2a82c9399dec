"""The work that a decoder is given, and when a shot has had enough of it."""

from typing import Any, NamedTuple

import numpy as np

from mod2vqls.gf2.bits import word_count
from mod2vqls.gf2.decoding.graph import Graph
from mod2vqls.gf2.decoding.splice import Scratch, splice
from mod2vqls.support.jit import inlined
from mod2vqls.support.types import Floats, Indices, Words

LEGS, HANDED, _FOUND, _RETURNS, _FIRST = range(5)
"""A shot's tally: its legs counted, and handed to lanes; its solutions, their returns to the
lightest, and the leg of the first."""


class Effort(NamedTuple):
    """A shot ends at the first of four limits."""

    solutions: int
    returns: int
    """Legs that came back to the weight of the lightest solution."""
    legs: int
    patience: int
    """Legs after the first solution."""
    doubt: int
    """Each leg that did not come back asks for so many more returns."""
    steps: int
    """The most iterations of a leg."""


class Batch(NamedTuple):
    syndromes: Words
    """Packed, a row a shot, with the flipped columns' share taken out."""
    offsets: Indices
    """Added to a shot's leg numbers, for a different course on the same syndrome."""
    answers: Words
    """Packed nodes, a row a shot, zero at first."""
    solved: Any
    tallies: Any
    beliefs: Any
    """If it has rows, it receives each shot's last beliefs."""


def empty_batch(syndromes: Words, nodes: int, *, with_beliefs: bool = False) -> Batch:
    shots = len(syndromes)
    answers = np.zeros((shots, word_count(nodes)), np.uint64)
    beliefs = np.zeros((shots * with_beliefs, nodes), np.int16)
    return Batch(
        syndromes,
        np.zeros(shots, np.int64),
        answers,
        np.zeros(shots, np.bool_),
        np.zeros((shots, 5), np.int32),
        beliefs,
    )


@inlined
def count_leg(
    graph: Graph,
    weights: Floats,
    batch: Batch,
    shot: int,
    solves: bool,
    candidate: Words,
    effort: Effort,
    scratch: Scratch,
) -> bool:
    """Take in the shot's next leg. Returns whether the shot has ended."""
    tally = batch.tallies[shot]
    tally[LEGS] += 1
    if solves and tally[_FOUND]:
        verdict = splice(graph, weights, batch.answers[shot], candidate, scratch)
        tally[_RETURNS] = 0 if verdict > 0 else tally[_RETURNS] + (verdict == 0)
    elif solves:
        batch.solved[shot], tally[_FIRST] = True, tally[LEGS]
        for word in range(len(candidate)):
            batch.answers[shot, word] = candidate[word]
    tally[_FOUND] += solves
    misses = tally[LEGS] - 1 - tally[_RETURNS]
    return bool(
        tally[_FOUND] >= effort.solutions
        or tally[_RETURNS] >= effort.returns + effort.doubt * misses
        or tally[LEGS] >= effort.legs
        or (tally[_FOUND] > 0 and tally[LEGS] >= tally[_FIRST] + effort.patience)
    )
