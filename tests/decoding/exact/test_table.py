from itertools import product

import numpy as np
import pytest
from reference import times

from mod2vqls.decoding import Kinds
from mod2vqls.decoding.answers import no_choices
from mod2vqls.decoding.exact.table import Trellis
from mod2vqls.gf2.bits import pack, unpack
from mod2vqls.gf2.spanned import few_independent_rows
from mod2vqls.inputs.matrices import matrix_of


@pytest.mark.parametrize("each", [False, True])
def test_every_syndrome_gets_its_least_weight_and_its_gap(each):
    rng = np.random.default_rng(0)
    xs, syndromes = (np.array([*product((0, 1), repeat=size)], np.uint8) for size in (10, 6))
    for _ in range(10):
        effects = rng.choice(np.arange(1, 128), 10, replace=False) >> np.arange(7)[:, None] & 1
        A, L = np.vstack([effects[:5], effects[0] ^ effects[1]]), effects[5:]
        kinds = Kinds(matrix_of(A).sparse(), matrix_of(L).sparse())
        table, out = Trellis(kinds, few_independent_rows(matrix_of(A), 5)), no_choices(64, 10)
        weights = rng.uniform(0, 5, (64 if each else 1, 10))
        list(
            table.decode(pack(syndromes), weights, None if each else table.filled(weights[0]), out)
        )
        for shot, x in enumerate(unpack(out.kinds, 10)):
            possible = xs[(syndromes[shot] == times(A, xs.T).T).all(axis=1)]
            totals = possible @ weights[shot * each]
            assert out.weights[shot] == pytest.approx(totals.min(initial=np.inf))
            if len(possible):
                rivals = totals[times(L, (possible ^ x).T).any(axis=0)]
                assert np.array_equal(x, possible[totals.argmin()])
                assert out.gaps[shot] == pytest.approx(rivals.min(initial=np.inf) - totals.min())
