"""A file that calls its matrix a generator."""

import numpy as np
import pytest

import mod2vqls as mv

ROWS = "1 0 1 1\n0 1 1 0\n"


@pytest.mark.parametrize(
    "text",
    [
        f"# generator matrix\n{ROWS}",
        f"Generator of a [4, 2] code\n{ROWS}",
        f"# G\n{ROWS}",
        f"G =\n\n{ROWS}",
        "G = [1 0 1 1; 0 1 1 0]",
        "G := Matrix(GF(2), 2, 4, [1,0,1,1,0,1,1,0]);",
        "generator_matrix = np.array([[1, 0, 1, 1], [0, 1, 1, 0]])",
        '{"G": [[1, 0, 1, 1], [0, 1, 1, 0]]}',
        "%%MatrixMarket matrix coordinate pattern general\n% the generator\n1 2 2\n1 1\n1 2\n",
    ],
)
def test_distance_warns_until_it_is_told(load, text, recwarn):
    system = load(text)
    for generator in True, False:
        mv.distance(system, generator=generator)
    assert not recwarn
    with pytest.warns(mv.InputWarning, match="--generator"):
        mv.distance(system)


@pytest.mark.parametrize(
    "text",
    [
        ROWS,
        f"# parity-check matrix, orthogonal to the generator matrix\n{ROWS}",
        f"# a cyclic code with generator polynomial 1 + x\n{ROWS}",
        f"# generated with a random generator\n{ROWS}",
        "# the dual of the generator\nH = [1 0 1 1; 0 1 1 0]",
        f"E F G H\n{ROWS}",
        "G = a + b",
        '{"G": [[1, 1]], "H": [[1, 1]]}',
    ],
)
def test_other_words_mean_nothing(load, text):
    assert load(text).kind is None


def test_the_name_of_an_array_or_of_the_file(tmp_path):
    np.savez(tmp_path / "code.npz", G=[[1, 1]])
    (tmp_path / "golay_G.txt").write_text(ROWS)
    assert {mv.read(tmp_path / name).kind for name in ("code.npz", "golay_G.txt")} == {"generator"}
