"""Writing, against our own reader and against SciPy's, NumPy's and the csv module's."""

import csv
import warnings

import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp
from format_examples import WRITTEN
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from reference import bits, dense

import mod2vqls as mv
from mod2vqls.formats.catalogue import FORMATS
from mod2vqls.formats.sparse import sms

WITH_B = [name for name in WRITTEN if "b" in FORMATS[name].holds]
WITHOUT_B = [name for name in WITH_B if name not in ("equations", "dimacs")]
SYSTEM = mv.System(sp.csr_array(bits("101/011")), "10", ["p", "q", "r"])


def assert_same(found, expected):
    assert np.array_equal(dense(found.A), dense(expected.A))
    assert np.array_equal(found.b, expected.b)


@pytest.mark.parametrize("format", WITHOUT_B)
@settings(max_examples=20)
@given(arrays(bool, array_shapes(min_dims=2, max_dims=2, max_side=5), fill=st.nothing()))
def test_a_matrix_alone_comes_back_without_b(tmp_path, format, A):
    mv.write(tmp_path / "out", A, format=format)
    assert_same(mv.read(tmp_path / "out"), mv.System(A))
    assert_same(mv.read(tmp_path / "out", format=format), mv.System(A))


@pytest.mark.parametrize("format", WITH_B)
@given(
    names=st.lists(
        st.sampled_from(["b", "a", "id", "7", "x1", "=A1", "a b", "rhs", "p", "c"])
        | st.text(min_size=1, max_size=4),
        min_size=3,
        max_size=3,
        unique=True,
    )
)
def test_names_come_back_or_are_dropped_with_a_warning(tmp_path, format, names):
    system = mv.System(SYSTEM.A, SYSTEM.b, names)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        mv.write(tmp_path / "out", system, format=format)
    found = mv.read(tmp_path / "out")
    assert_same(found, system)
    assert found.names == system.names or "names" in str(caught[0].message)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ["a.txt", "a.CSV", "a.eq", "a.mtx.gz", "a.cnf.xz", "a.npz.bz2"])
def test_ending_chooses_the_format(tmp_path, name):
    mv.write(tmp_path / name, SYSTEM)
    assert_same(mv.read(tmp_path / name), SYSTEM)
    assert mv.read(tmp_path / name).names == SYSTEM.names


def test_other_programs_read_it(tmp_path):
    readers = {"a.mtx": scipy.io.mmread, "a.npz": sp.load_npz}
    for name, reader in readers.items():
        mv.write(tmp_path / name, SYSTEM)
        assert np.array_equal(dense(reader(tmp_path / name)), bits("101/011"))
    for name, reader in {"a.npy": np.load, "a.txt": np.loadtxt}.items():
        mv.write(tmp_path / name, mv.System(SYSTEM.A, SYSTEM.b), augmented=True)
        assert np.array_equal(reader(tmp_path / name), bits("1011/0110"))
    mv.write(tmp_path / "a.alist", bits("110/011"))
    assert (tmp_path / "a.alist").read_text() == "3 2\n2 2\n1 2 1\n2 2\n1 0\n1 2\n2 0\n1 2\n2 3\n"


def test_names_stay_text_in_csv(tmp_path):
    names = ("=SUM(A1)", "@cmd", "x, y")
    mv.write(tmp_path / "a.csv", mv.System(SYSTEM.A, SYSTEM.b, names))
    with open(tmp_path / "a.csv") as stream:
        assert next(csv.reader(stream)) == ["'=SUM(A1)", "'@cmd", "x, y", "b"]
    assert mv.read(tmp_path / "a.csv").names == names


def test_a_failure_leaves_the_old_file(tmp_path, monkeypatch):
    def fail(*_):
        yield b"half"
        raise OSError("the disk is full")

    monkeypatch.setattr(sms, "dump", fail)
    (tmp_path / "a.sms").write_text("old")
    with pytest.raises(OSError, match="full"):
        mv.write(tmp_path / "a.sms", [[1]])
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("a.sms", "old")]


@pytest.mark.parametrize(
    ("name", "system", "message"),
    [
        ("a.alist", SYSTEM, "no place for b"),
        ("a.cnf", [[1]], "needs b"),
        ("a.txt", np.zeros((0, 2)), "0 x 2"),
        ("a.txt", sp.csr_array((10**5, 10**6)), "too much"),
        ("a.dem", [[1]], "needs each column's probability"),
        ("a.doc", SYSTEM, "does not name a format"),
        ("missing/a.mtx", SYSTEM, "folder does not exist"),
    ],
)
def test_refusals(tmp_path, name, system, message):
    with pytest.raises(mv.InputError, match=message):
        mv.write(tmp_path / name, system)
    assert not list(tmp_path.iterdir())
