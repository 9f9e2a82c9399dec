"""Files of named arrays: MATLAB's, Octave's and JSON."""

import io
import json

import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp
from reference import bits, dense

import mod2vqls as mv

pytestmark = pytest.mark.filterwarnings("error")

A = bits("101/011")
OCTAVE = "# Created by Octave 8.4.0, Mon Jan 01 10:00:00 2024 UTC <user@host>\n"
FULL = "matrix\n# rows: 2\n# columns: 3\n 1 0 1\n 0 1 1"
SPARSE = "sparse matrix\n# nnz: 4\n# rows: 2\n# columns: 3\n1 1 1\n2 2 1\n1 3 1\n2 3 1"
COLUMN = "matrix\n# rows: 2\n# columns: 1\n 1\n 0"
STRING = "string\n# elements: 1\n# length: 5\nhello"


def mat(variables, **options):
    scipy.io.savemat(stream := io.BytesIO(), variables, **options)
    return stream.getvalue()


def octave(**variables):
    return OCTAVE + "".join(f"# name: {k}\n# type: {v}\n\n\n" for k, v in variables.items())


@pytest.mark.parametrize("options", [{}, {"do_compression": True}, {"format": "4"}])
@pytest.mark.parametrize(
    "matrix", [A, A * 1.0, A == 1, sp.csc_array(A * 1.0), sp.csc_array(A == 1)]
)
def test_matlab_files(spell, matrix, options):
    assert spell(mat({"code": matrix, "n": 3, "note": "text"}, **options)) == "101/011"
    assert spell(mat({"G": A.T, "H": matrix, "b": [1, 0]}, **options)) == "101/011=10"


@pytest.mark.parametrize(
    "saved",
    [
        FULL,
        "global " + FULL,
        SPARSE,
        SPARSE.replace("sparse", "sparse bool"),
        "bool matrix\n# ndims: 2\n 2 3\n 1\n 0\n 0\n 1\n 1\n 1",
        "uint8 matrix\n# ndims: 2\n 2 3\n  1\n  0\n  0\n  1\n  1\n  1",
    ],
)
def test_octave_files(spell, saved):
    assert spell(octave(M=saved)) == spell(octave(M=saved), format="mat") == "101/011"
    assert spell(octave(b=COLUMN, n="scalar\n3", A=saved, s=STRING, G=FULL)) == "101/011=10"


def test_octaves_special_kinds(spell):
    assert spell(octave(E="diagonal matrix\n# rows: 2\n# columns: 3\n1\n1")) == "100/010"
    turn = "permutation matrix\n# size: 3\n# orient: {}\n2\n3\n1"
    assert spell(octave(P=turn.format("r"))) == "010/001/100"
    assert spell(octave(P=turn.format("c"))) == "001/100/010"
    struct = f"scalar struct\n# ndims: 2\n 1 1\n# length: 1\n# name: A\n# type: {COLUMN}"
    cell = f"cell\n# rows: 1\n# columns: 1\n# name: <cell-element>\n# type: {COLUMN}"
    assert spell(octave(s=struct, c=cell, H=FULL)) == "101/011"
    assert spell(octave(s=struct, H=FULL), variable="s.A") == "1/0"


@pytest.mark.parametrize(
    "text",
    [
        '{"A": [[1, 0, 1], [0, 1, 1]], "b": [1, 0], "names": ["p", "q", "r"]}',
        json.dumps({"b": [True, False], "H": (A == 1).tolist(), "n": 3, "names": None}, indent=2),
        '// a comment\n{"A": ["101", "011"], "b": "10", "field": "GF(2)"}',
        '{"matrix": [[1.0, 0, 1], [0, 1, 1]], "rhs": [[1], [0]]}',
        str({"A": A.tolist(), "b": [1, 0]}),
    ],
)
def test_json_objects(spell, text):
    assert spell(text) == "101/011=10"


def test_json_lists(spell):
    for text in json.dumps(A.tolist()), json.dumps((A == 1).tolist(), indent=1):
        assert spell(text) == spell(text, format="json") == "101/011"
    assert spell(f"[[{'9' * 5000}, 2]]", format="json") == "10"


def npz(**arrays):
    np.savez(stream := io.BytesIO(), **arrays)
    return stream.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        mat({"Hx": A, "Hz": [[1], [0]]}),
        npz(Hx=A, Hz=[[1], [0]]),
        octave(Hx=FULL, Hz=COLUMN),
        json.dumps({"Hx": A.tolist(), "Hz": [[1], [0]]}),
    ],
    ids=["mat", "npz", "octave", "json"],
)
def test_two_variables_are_never_stacked(spell, refusal, content):
    assert "--variable" in refusal(content)
    assert "Hx, Hz" in refusal(content, variable="G")
    assert (spell(content, variable="Hx"), spell(content, variable="Hz")) == ("101/011", "1/0")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM" + bytes(384) + b"\x89HDF", "'-v7'"),
        (b"Octave-1-L\0", "-v7"),
        (mat({"A": A})[:-9], "truncated"),
        (mat({"A": A}, do_compression=True)[:-3], "truncated"),
        (mat({"A": A, "H": A}), "--variable"),
        (mat({"A": A * 0.5}), "whole number"),
        (mat({"A": A, "b": [1, 0, 1]}), "b has 3 entries"),
        (mat({"A": A, "field": 3}), "GF(3)"),
        (mat({"A": np.zeros((2, 2, 2))}), "two dimensions"),
        (mat({"code": {"H": A}}), "none of 'code' is a matrix"),
        (mat({"A": sp.csc_array((2 * 10**9, 1))}), "limit"),
        (octave(A=FULL[:-7]), "truncated"),
        (octave(A=SPARSE.replace("2 3 1", "3 3 1")), "line 10: the row must be"),
        (octave(A=FULL.replace("rows: 2", "rows: 99999999999")), "limit"),
        ('{"A": [[1, 0],\n [1]]}', "differ in length"),
        ('{"A": [[1, 0],\n [1', "line 2: the JSON is malformed"),
        ('{"A": [[1]], "A": [[0]]}', "twice"),
        ('{"A": [[1, null]]}', "not a whole number"),
        ('{"A": [[1, 0]], "names": ["x"]}', "names must be 2"),
        ('{"A": ' + "[" * 100_000, "deeper"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_refusals(refusal, content, message):
    assert message in refusal(content)


def test_a_published_matlab_file(codes):
    system = mv.read(codes / "codec2_1024_2048.mat")
    assert (system.A.shape, mv.rank(system)) == ((1024, 2048), 1024)


def test_other_programs_read_what_is_written(tmp_path):
    for name in "a.mat", "a.json":
        mv.write(tmp_path / name, mv.System(sp.csr_array(A), "10"))
    for found in (
        scipy.io.loadmat(tmp_path / "a.mat"),
        json.loads((tmp_path / "a.json").read_text()),
    ):
        assert np.array_equal(dense(found["A"]), A)
        assert np.ravel(found["b"]).tolist() == [1, 0]
