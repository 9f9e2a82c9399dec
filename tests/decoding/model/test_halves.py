import numpy as np
import pytest
import scipy.sparse as sp
import stim

import mod2vqls as mv
from mod2vqls.decoding.model.halves import find_halves
from mod2vqls.inputs.matrices import matrix_of


def surface():
    """The matrix, and from the coordinates which detectors are of the first round's kind."""
    circuit = stim.Circuit.generated(
        "surface_code:rotated_memory_x", distance=5, rounds=3, after_clifford_depolarization=0.01
    )
    places = circuit.get_detector_coordinates().values()
    first = {(x, y) for x, y, t in places if t == 0}
    kinds = np.array([(x, y) in first for x, y, _ in places])
    return mv.System(circuit.detector_error_model()).A, kinds


def halves_of(A):
    return find_halves(matrix_of(A).sparse().transposed())


@pytest.mark.parametrize("copies", [1, 3])
def test_the_sides_are_the_x_and_the_z_detectors(copies):
    A, kinds = surface()
    A, rng = sp.block_diag([A] * copies).toarray(), np.random.default_rng(0)
    order = rng.permutation(len(A))
    A = A[order][:, rng.permutation(A.shape[1])]
    sides, parts = halves_of(A)
    for block in sides[np.argsort(order)].reshape(copies, -1):
        assert len(set(block ^ kinds)) == 1
    on_both = A[sides == 0].any(axis=0) & A[sides == 1].any(axis=0)
    assert np.array_equal(parts[:, 0] >= 0, on_both)
    for side in 0, 1:
        assert np.array_equal(A[:, parts[on_both, side]], A[:, on_both] * (sides == side)[:, None])


def test_one_sector_has_no_halves():
    A, kinds = surface()
    assert halves_of(A[kinds]) is None
    assert halves_of(np.random.default_rng(0).integers(2, size=(30, 50))) is None
    assert halves_of(np.zeros((3, 2), int)) is None
