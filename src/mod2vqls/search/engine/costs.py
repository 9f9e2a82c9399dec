"""What the searches' work costs, by which they share it out.

*Effort* is counted work, in units of about a nanosecond. It never comes from a clock, so a seed
replays a search. The figures need only be right within a small factor. The walk of information
sets, which the decoder shares, counts its own.
"""

from mod2vqls.gf2.matrix import Matrix

A_SECOND = 1e9

# Python's share of a step.
ROUND = 5e4
SETTING_UP_A_PART = 2e5
SETTING_UP_COLLISIONS = 3e5
GUIDED_SET = 7e5
RANDOM_GROUP = 3e5
SUBCODE = 5e5

# A node of each tree, and a call of the symmetry search's kernel.
GROWTH_NODE = 16
CYCLE_NODE = 15
COLLISION_NODE = 25
TRANSFORM_NODE = 10
REFINEMENT_CALL = 3e4

_LARGEST_FORM = 1 << 28
"""Bits. Making a larger one takes seconds, and each stream holds a copy."""


def form_fits(rows: int, cols: int) -> bool:
    """Whether a systematic form of that many bits is worth making."""
    return rows * cols <= _LARGEST_FORM


def form(rank: int, length: int) -> float:
    """Moving its bits about, and eliminating them."""
    return rank * length * (2 + rank / 1000)


def cluster_node(matrix: Matrix) -> float:
    """It looks at each check of a column."""
    return 8 + 3 * matrix.nonzeros / max(1, matrix.cols)


def combination_node(words: int) -> float:
    return 5 + words / 4


def combination_forms(words: int, length: int) -> float:
    """Making the disjoint forms, by an exchange for each position."""
    return words * length / 4


def iteration(matrix: Matrix) -> float:
    """Of belief propagation, in all lanes."""
    return 200 + 3 * matrix.nonzeros + 4 * matrix.cols


def decoder(matrix: Matrix) -> float:
    """A step's share of building its graph."""
    return 1e6 + 100 * matrix.nonzeros


def sweep(unknowns: int, entries: int) -> float:
    """Of annealing, in all lanes."""
    return 200 + 6 * unknowns + 0.7 * entries


def refinement(matrix: Matrix, rounds: int) -> float:
    """Of the colours of its Tanner graph."""
    return REFINEMENT_CALL + rounds * (2 * matrix.nonzeros + 10 * matrix.cols)


def symmetry_test(cols: int) -> float:
    return 5 * REFINEMENT_CALL + 100 * cols
