"""A panel's pivots, whether they come in order, scattered, or after many dependent rows."""

import numpy as np
import pytest
import reference

from mod2vqls.gf2.bits import pack, unpack
from mod2vqls.gf2.dense.panel import find_pivots


def product(A, B):
    return (A.astype(np.float32) @ B.astype(np.float32) % 2).astype(np.uint8)


@pytest.mark.parametrize("kind", ["dense", "sparse", "shuffled", "repeated", "gaps"])
@pytest.mark.parametrize(("rows", "cols"), [(3, 512), (200, 70), (500, 512), (1100, 512)])
def test_pivots_and_recipe(rows, cols, kind):
    rng = np.random.default_rng(rows)
    A = (rng.random((rows, cols)) < (0.005 if kind == "sparse" else 0.5)).astype(np.uint8)
    if kind == "shuffled":
        A = rng.permutation(np.triu(A))
    elif kind == "repeated":
        A = A[np.arange(rows) // 2]
    elif kind == "gaps":
        A[:, 1::3] = A[:, :1]
    found = find_pivots(np.ascontiguousarray(pack(A).T))
    rank = reference.rank(A)
    form, recipe = unpack(found.reduced.T, cols), unpack(found.recipe.T, 64 * len(found.recipe))
    assert np.array_equal(form[:, found.cols], np.eye(rank))
    assert np.array_equal(form.argmax(axis=1), found.cols)
    assert np.array_equal(product(recipe[:, :rank], A[found.rows]), form)
    assert not recipe[:, rank:].any()
    for k in range(0, rank, 50):  # Each is the first row that adds to the rank.
        assert reference.rank(A[: found.rows[k]]) == k
