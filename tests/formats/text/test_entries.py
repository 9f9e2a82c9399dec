import numpy as np
import pytest
import scipy.sparse as sp

from mod2vqls.formats.text.entries import assemble


@pytest.mark.parametrize("shape", [(1, 900), (700, 1), (3000, 3000), (2**21, 50), (5, 10**8)])
def test_many_unsorted_entries_add_modulo_two(shape):
    rng = np.random.default_rng(0)
    rows, cols, values = (rng.integers(size, size=600_000, dtype=np.int32) for size in (*shape, 4))
    expected = sp.csr_array((values, (rows, cols)), shape=shape)
    positions = expected.nnz
    expected.data &= 1
    A, repeats = assemble(shape, rows, cols, values)
    assert A.has_canonical_format
    assert ((expected != A).nnz, repeats) == (0, 600_000 - positions)
