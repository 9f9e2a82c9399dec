"""Matrix Market, SMS, alist and CADO-NFS files."""

import io

import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp
from reference import dense

import mod2vqls as mv
from mod2vqls.formats.text import kernels

MTX = "%%MatrixMarket matrix coordinate integer general\n"
ALIST = "3 2\n2 2\n1 2 1\n2 2\n1 0\n1 2\n2 0\n1 2\n2 3\n"


@pytest.fixture(autouse=True, params=[2**30, 0], ids=["interpreted", "compiled"])
def both_scanners(request, monkeypatch):
    monkeypatch.setattr(kernels, "COMPILE_FROM_BYTES", request.param)


@pytest.mark.parametrize("symmetry", ["general", "symmetric", "skew-symmetric"])
@pytest.mark.parametrize("layout", [np.asarray, sp.coo_array])
@pytest.mark.parametrize("kind", [int, float])
def test_reads_what_scipy_writes(load, symmetry, layout, kind):
    M = np.random.default_rng(3).integers(-150, 150, (7, 7))
    M = {"general": M[:5], "symmetric": M + M.T + np.eye(7, dtype=int), "skew-symmetric": M - M.T}
    stream = io.BytesIO()
    scipy.io.mmwrite(stream, layout(M[symmetry].astype(kind)), symmetry=symmetry)
    assert np.array_equal(dense(load(stream.getvalue()).A), M[symmetry] % 2)


@pytest.mark.parametrize(
    "text",
    [
        MTX + "2 3 4\n1 1 1\n1 2 -3\n2 2 1\n2 3 12345678901234567890123",
        MTX.upper() + "%% note\n\n2 3 5\n\n2 3 1\n% late\n1 1 1.000e+00\n1 2 +1\n2 2 1.5E1\n2 1 0",
        MTX + "2 3 4\n1 1 1,0\n1 2 1,0\n2 2 1,0\n2 3 1,0",
        MTX.replace(" ", ",") + "2,3,4,,\n1,1,1,,\n,,,,\n1,2,1,,\n2,2,1,,\n2,3,1,,",
        MTX + '"2";"3";"4"\n"1";"1";"1,0"\n"1";"2";"1"\n"2";"2";"1"\n"2";"3";"1"',
        "%MatrixMarket matrix coordinate pattern general\n2\t3\t4\n1\t1\n1\t2\n2\t2\n2\t3",
        "2 3 M\n2 3 1\n1 1 1\n1 2 1\n2 1 1\n2 2 3\n2 1 -1\n0 0 0",
        "2 3 r\n1 1 1.0\n1 2 1\n2 2 1\n2 3 1\n0 0 0\n\n",
        ALIST,
        ALIST.replace(" 0", ""),
        ALIST.replace(" ", ","),
        "# made by a tool\n" + ALIST.replace("\n", " \n\n") + "# end\ngirth 6\n",
        "# 2 3 3\n-1a,2:0,1\n3,4f:1,2,0,0\n",
        "-1A,2:0,1\n3,4F:2,1",
    ],
)
def test_forms_of_one_matrix(spell, text):
    assert spell(text) == "110/011"
    assert spell(text.replace("\n", "\r\n").encode("utf-16")) == "110/011"


def test_duplicates_add_and_warn(spell):
    with pytest.warns(mv.InputWarning, match="duplicate"):
        assert spell(MTX + "1 2 5\n1 1 1\n1 2 1\n1 1 1\n1 2 2\n1 2 0") == "01"


def test_complex_entries_are_two_columns(spell):
    assert spell(MTX.replace("integer", "complex") + "1 2 2\n1 1 0 1\n1 2 -1 0") == "0110"


def test_alist_with_an_empty_column_and_no_padding(spell):
    assert spell("3 2\n2 2\n1 0 2\n2 1\n1\n\n1 2\n1 3\n3") == "101/001"


def test_hexadecimal_indices(load):
    assert load("# 1 256 2\n1,2:1e,ff").A.indices.tolist() == [30, 255]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (MTX + "% Field: GF(2^3)\n1 1 0", "line 2: the matrix is over GF(2^3)"),
        (MTX + "2 2 2\n1 1 1\n", "line 3: the file is truncated"),
        (MTX + "2 2 1\n1 1 1\n2 2 1", "line 4: more entries"),
        (MTX + "2 2 2\n1 1\n2 2 1 1", "line 3: expected 3 numbers"),
        (MTX + "2 2 1\n0 1 1", "line 3: the row must be from 1 to 2"),
        (MTX + "2 2 1\n1 4294967297 1", "line 3: the column must be"),
        (MTX + "2 2 1\n1 1 1.5", "line 3: '1.5' is not a whole number"),
        (MTX + "2 2 1\n1 1 1.0e-01", "not a whole number"),
        (MTX + "2 2 1\n1 1 1,000", "line 3"),
        (MTX + "2 2 1\n1 1 nan", "line 3: 'nan'"),
        (MTX + "2 2 1\n1 1 8.8888888888888893e+18", "rounded"),
        (MTX + "2 2\n", "line 2: expected the numbers"),
        (MTX, "ends before"),
        (MTX.replace("general", "symmetric") + "2 3 0", "cannot be 2 x 3"),
        (MTX.replace("integer", "rational") + "2 3 0", "line 1: the banner has 'rational'"),
        ("2 2 M\n1 1 1\n", "line 2: the file is truncated"),
        ("2 2 M\n1 1 1/2\n0 0 0", "line 2: '1/2'"),
        (ALIST[:-4] + "2 9", "line 9: a column must be from 1 to 3"),
        (ALIST[:-4] + "1 3", "line 9: the list of row 2 disagrees"),
        (ALIST[:-4] + "3 3", "line 9: a column is listed twice"),
        (ALIST[:-4] + "2 3 1", "line 9: the list of row 2 does not have its weight"),
        (ALIST[:-4], "line 8: the file is truncated"),
        (ALIST.replace("3 2", "2 3", 1), "line "),
        ("# 3 4 2\n1,2:0,1\n1,3:1", "truncated"),
        ("# 1 4 2\n1,2:0,4", "line 2: an index is not below 0x4: '1,2:0,4'"),
        ("1,2:0,1\n0,1", "line 2: expected a relation"),
    ],
)
def test_refusals(refusal, text, message):
    assert message in refusal(text)
