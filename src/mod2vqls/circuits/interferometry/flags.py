"""The decoder `flags`: an equation is in error if the syndrome flags all of its unknowns."""

import numpy as np

from mod2vqls.gf2.matrix import Matrix
from mod2vqls.support.types import Words


def all_flagged(matrix: Matrix, syndromes: Words) -> Words:
    """From a block of syndromes to a block of errors. An equation without unknowns is in none."""
    ones, used = matrix.sparse(), matrix.row_weights > 0
    errors = np.zeros((matrix.rows, syndromes.shape[1]), np.uint64)
    errors[used] = np.bitwise_and.reduceat(syndromes[ones.indices], ones.indptr[:-1][used])
    return errors
