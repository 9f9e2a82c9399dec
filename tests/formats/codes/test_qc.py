import numpy as np
import pytest
import scipy.io
from reference import dense

import mod2vqls as mv

pytestmark = pytest.mark.filterwarnings("error")

SHIFTS = [[0, 2, -1, 1], [-1, 1, 0, 2]]
MATRIX = np.block([[np.roll(np.eye(3), s, axis=1) * (s >= 0) for s in row] for row in SHIFTS])


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("4 2 3\n0 2 -1 1\n-1 1 0 2", {}),
        ("# a code\n4\t2\t3\n\n0\t2\t-1\t1\n-1\t1\t0\t2\n\n1 1 1 0\n", {}),
        ("4,2,3,\n0,2,-1,1\n-1,1,0,2", {"lift": 3}),
        ("4.0 2.0 3.0\n0E+00 2.0 -1.0 1.0\n-1.0 1.0 0.0 2.0", {}),
        ("Rate 1/2\n4 2 3\n0 2 - 1\n- 1 0 2", {}),
        ("0 2 -1 1\n-1 1 0 2", {"lift": 3}),
        ("Base graph 2\n3;302;-1;4\n-1;1;0;5", {"lift": 3, "format": "qc"}),
        ("B = [0 2 -1 1;\n -1 1 0 2];", {"lift": 3}),
        ("np.array([[0, 2, -1, 1],\n [-1, 1, 0, 2]], dtype=int)", {"lift": 3}),
        ('{"B": [[0, 2, -1, 1], [-1, 1, 0, 2]]}', {"lift": 3}),
        (",0,1,2,3\n0,0,2,-1,1\n1,-1,1,0,2", {"lift": 3}),
        ("0.0e+00 2.0e+00 -1.0e+00 1.0e+00\n-1.0 1.0 0.0 2.0", {"lift": 3}),
    ],
)
def test_forms_of_one_code(load, text, options):
    assert np.array_equal(dense(load(text, **options).A), MATRIX)


def test_small_cases(spell):
    assert spell("2 1 2\n0 1") == "1001/0110"
    assert spell("3 1 2\n0 1 -1", format="qc") == "100100/011000"
    assert spell("0 1 -1", lift=2) == "100100/011000"


def test_shifts_in_a_binary_file(tmp_path):
    scipy.io.savemat(tmp_path / "a.mat", {"base": np.array(SHIFTS, float)})
    assert np.array_equal(dense(mv.read(tmp_path / "a.mat", lift=3).A), MATRIX)
    with pytest.warns(mv.InputWarning, match="--lift"):
        mv.read(tmp_path / "a.mat")


def test_wifi(codes, tmp_path, cli):
    system = mv.read(codes / "wifi_n648_r12.qc")
    assert (system.A.shape, mv.rank(system)) == ((324, 648), 324)
    mv.write(tmp_path / "a.alist", system)
    assert cli("convert", tmp_path / "a.alist", tmp_path / "a.qc", "--lift", 27)[0] == 0
    assert (tmp_path / "a.qc").read_text().split() == (
        codes / "wifi_n648_r12.qc"
    ).read_text().split()


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("4 3 3\n0 2 -1 1\n-1 1 0 2", {}, "line 3: the file is truncated"),
        ("4 1 3\n0 2 -1 1\n-1 1 0 2", {}, "line 3: more rows"),
        ("4 2 3\n0 2 -1 1\n-1 1 0", {"format": "qc"}, "line 3: the row has 3 shifts"),
        ("2 1 3\n0 -2", {}, "line 2: a shift is below -1"),
        ("2 1 3\n0 1", {"lift": 4}, "lift is 3, not 4"),
        ("0 1\n1 0", {"format": "qc"}, "--lift"),
        ("2 1 99999999999\n0 1", {}, "limit"),
        ("0 1", {"lift": 10**30}, "limit"),
        ("0 1", {"lift": 0}, "lift must be"),
    ],
)
def test_refusals(refusal, text, options, message):
    assert message in refusal(text, **options)


@pytest.mark.parametrize(
    ("lift", "message"), [(None, "--lift"), (4, "not fit"), (2, "block in row")]
)
def test_writing_needs_a_lift_that_fits(tmp_path, lift, message):
    with pytest.raises(mv.InputError, match=message):
        mv.write(tmp_path / "a.qc", MATRIX, lift=lift)
    assert not list(tmp_path.iterdir())
